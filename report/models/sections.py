"""Each model's section. A model with no story of its own gets its status and its tables."""

from collections.abc import Callable
from dataclasses import replace

from caudal.models.registry import BASELINE, MODULES
from report.blocks import Notice, Section
from report.fits import Fit, selected_fit
from report.language import BLANK, Language
from report.models import drivers, memory, parts
from report.models.ensemble import ensemble
from report.models.pictures import parameters, residual_tests
from report.models.story import Story
from report.queries import Tables

_STORIES: dict[str, Callable[[Fit, Language], Story]] = {
    "sarfima-garch": memory.sarfima_garch,
    "volatility-transfer": drivers.volatility_transfer,
    "garch-selection": memory.garch_selection,
    "gigarch": memory.gigarch,
    "jump-diffusion": parts.jump_diffusion,
    "wavelet": parts.wavelet,
    "change-points": parts.change_points,
    "hydro": drivers.hydro,
    "ensemble": ensemble,
}


def model_sections(tables: Tables, t: Language) -> list[Section]:
    fits = {name: selected_fit(tables, name) for name in MODULES if name != BASELINE}
    return [_section(name, fit, t) for name, fit in fits.items() if fit]


def _section(name: str, fit: Fit, t: Language) -> Section:
    row = fit.row
    if not fit.usable:
        notice = (
            Notice("info", t("Skipped: the model does not apply to this data."), row["message"])
            if row["status"] == "skipped"
            else Notice("error", t("The fit failed."), row["message"])
        )
        return Section(name, name, notices=[notice])
    story = _STORIES[name](fit, t) if name in _STORIES else Story([])
    notices = []
    if row["status"] == "not_converged":
        text = t("The fit did not converge. Use its figures with care.")
        notices.append(Notice("warning", text, row["message"]))
    elif isinstance(row["message"], str):
        notices.append(Notice("plain", t("Notes on the fit."), row["message"]))
    blocks = [
        *(replace(picture, in_sample=True) for picture in story.in_sample if picture),
        *story.others,
        parameters(fit, t),
        residual_tests(fit, t),
    ]
    return Section(name, name, story.lead, blocks, notices, specification=_specification(fit, t))


def _specification(fit: Fit, t: Language) -> tuple[str, str]:
    first, last = t.day(fit.row["sample_start"]), t.day(fit.row["sample_end"])
    sample = t("Sample: {first} to {last}", first=first, last=last) if first != BLANK else ""
    return fit.row["variant"], sample
