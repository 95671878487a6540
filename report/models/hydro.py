"""The section of `hydro`."""

from caudal.language import Language
from report.fits import StoredFit
from report.models.common import Content, influence


def content(fit: StoredFit, t: Language) -> Content:
    """How far each group of inputs moves the forecast."""
    about = t(
        "Direct forecasts from past prices and the calendar, with water, demand and climate "
        "where the market has them."
    )
    groups = {
        "days": t("Past days"),
        "hours": t("Shape of the hours"),
        "calendar": t("Calendar"),
        "inflow": t("Inflows"),
        "reservoir": t("Reservoirs"),
        "demand": t("Demand"),
        "enso": t("ENSO"),
    }
    return Content([about], [influence(fit, groups, t("Days ahead"), t)])
