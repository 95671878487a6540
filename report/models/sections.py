"""Each model's section: its status, its tables, and the `content` of the file named after it."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

from caudal.language import BLANK, Language
from caudal.models.registry import BASELINE, MODULES
from report.blocks import Notice, Section
from report.fits import StoredFit, selected_fit
from report.models.common import Content, parameters, residual_tests
from report.queries import Tables


def model_sections(tables: Tables, t: Language) -> list[Section]:
    """A section for each model that has a fit, in the order of the daily run."""
    fits = {name: selected_fit(tables, name) for name in MODULES if name != BASELINE}
    return [_section(name, fit, t) for name, fit in fits.items() if fit]


def _section(name: str, fit: StoredFit, t: Language) -> Section:
    row = fit.row
    message = t.stored(row["message"], "fits")
    if not fit.usable:
        notice = (
            Notice("info", t("Skipped: the model does not apply to this data."), message)
            if row["status"] == "skipped"
            else Notice("error", t("The fit failed."), message)
        )
        return Section(name, name, notices=[notice])
    module = f"report.models.{name.replace('-', '_')}"
    content = import_module(module).content(fit, t) if find_spec(module) else Content([])
    notices = []
    if row["status"] == "not_converged":
        text = t("The fit did not converge. Use its figures with care.")
        notices.append(Notice("warning", text, message))
    elif message:
        notices.append(Notice("plain", t("Notes on the fit."), message))
    blocks = [
        *(replace(picture, in_sample=True) for picture in content.in_sample if picture),
        *content.others,
        parameters(fit, t),
        residual_tests(fit, t),
    ]
    return Section(name, name, content.lead, blocks, notices, specification=_specification(fit, t))


def _specification(fit: StoredFit, t: Language) -> tuple[str, str]:
    first, last = t.day(fit.row["sample_start"]), t.day(fit.row["sample_end"])
    sample = t("Sample: {first} to {last}", first=first, last=last) if first != BLANK else ""
    return t.message(fit.row["variant"]) or fit.row["variant"], sample
