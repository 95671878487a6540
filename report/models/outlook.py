"""The section of `outlook`."""

from caudal.language import Language
from report.charts import PALETTE, chart, line
from report.fits import StoredFit
from report.models.common import Content


def content(fit: StoredFit, t: Language) -> Content:
    """How much each input moves the forecast, by months ahead."""
    about = t("Each coming month's mean, from the price level, the season, water and El Niño.")
    rows = fit.rows("parameters")
    named = (
        rows["name"].str.extract(r"^(?P<input>.+)_(?P<ahead>\d+)$").assign(effect=rows["estimate"])
    )
    effects = (
        named.dropna().astype({"ahead": int}).pivot(index="ahead", columns="input", values="effect")
    )
    traces = [
        line(100 * effects[name], name, colour)
        for name, colour in zip(effects, PALETTE, strict=False)
    ]
    title = t("Effect on the price of a usual change in each input")
    return Content([about], [chart(title, traces, "%", t("Months from now"))])
