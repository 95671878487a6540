"""The section of `ensemble`."""

from caudal.language import Language
from report.charts import bars, chart, model_colour
from report.fits import StoredFit
from report.models.common import Content


def content(fit: StoredFit, t: Language) -> Content:
    """Each member's weight, by horizon."""
    rows = fit.rows("parameters")
    parts = rows["name"].astype(str).str.extract(r"weight\.days?(?P<days>[^.]+)\.(?P<model>.+)")
    weights = parts.assign(percent=100 * rows["estimate"]).dropna().set_index("days")
    order = sorted(set(weights.index), key=lambda days: int(days.rstrip("+").partition("-")[0]))
    picture = chart(
        t("Each model's weight"),
        [bars(own["percent"], name, model_colour(name)) for name, own in weights.groupby("model")],
        "%",
        t("Days ahead"),
        barmode="stack",
        xaxis={"type": "category", "categoryarray": order},
    )
    return Content([t("A combination of the other models' forecasts.")], others=[picture])
