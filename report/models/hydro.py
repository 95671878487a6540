"""The section of `hydro`."""

from report.charts import PALETTE, chart, line
from report.fits import StoredFit
from report.language import Language
from report.models.common import Content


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
    traces = [
        line(fit.curve(group, "influence")["value"], name, colour)
        for (group, name), colour in zip(groups.items(), PALETTE, strict=False)
    ]
    influence = chart(
        t("What moves the forecast"),
        traces,
        t("Mean absolute effect"),
        t("Days ahead"),
        note=t("How far each group of inputs moves the regression, on the model's scale."),
    )
    return Content([about], [influence])
