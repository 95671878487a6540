"""The section of `jump-diffusion`."""

from caudal.language import Language
from report.charts import BLUE, GREEN, GREY, INK, ORANGE, RED, chart, dots, line
from report.fits import StoredFit
from report.models.common import Content, acf, qq, scale_of


def content(fit: StoredFit, t: Language) -> Content:
    """The spikes, and the decomposition into level, seasons and deviation."""
    lead = [t("A seasonal price that reverts to a moving level, with jumps, after Aguiar.")]
    if (half_life := fit.parameter("half_life")) is not None:
        lead.append(t("Half of a deviation fades in {days} days.", days=t.number(half_life)))
    spikes = fit.rows("spikes").set_index("day").sort_index()
    up, down = (spikes.loc[spikes["direction"] == way, "price"] for way in ("up", "down"))
    prices = fit.tables.daily("price").loc[fit.row["sample_start"] : fit.row["sample_end"]]
    scale = scale_of(fit, t).name
    seasons = [
        line(fit.component("deviation"), t("Deviation"), GREY),
        line(fit.component("weekly"), t("Weekly"), GREEN),
        line(fit.component("annual"), t("Annual"), ORANGE, width=2),
    ]
    pictures = [
        chart(
            t("The price and its spikes"),
            [
                line(prices, t("Price"), INK),
                dots(up, t("Spike up"), RED, 7),
                dots(down, t("Spike down"), BLUE, 7),
            ],
            fit.tables.unit(),
            wide=True,
            hovermode="closest",
        ),
        chart(t("Decomposition: the level"), [line(fit.component("level"))], scale),
        chart(t("Decomposition: seasons and deviation"), seasons, scale),
        acf(fit, "residuals", t("ACF of the residuals"), t),
        qq(fit, "residual_distribution", t),
    ]
    return Content(lead, pictures)
