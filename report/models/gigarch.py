"""The section of `gigarch`."""

from caudal.language import Language
from report.blocks import Chart
from report.charts import GREY, INK, chart, line
from report.fits import StoredFit
from report.models.common import Content, acf, periodogram, qq, volatility


def content(fit: StoredFit, t: Language) -> Content:
    """The cycles, the checks of the residuals, and a forecast of days held out."""
    about = t(
        "Long memory in the price's cycles, with GARCH errors, after Diongue, Guégan and Vignal."
    )
    pictures = [
        acf(fit, "series", t("ACF of the series"), t),
        periodogram(fit, "series", t),
        acf(fit, "residuals", t("ACF of the residuals"), t),
        volatility(fit, t("Volatility of the price"), t),
        qq(fit, "residuals", t),
    ]
    return Content([about], pictures, [_held_out(fit, t)])


def _held_out(fit: StoredFit, t: Language) -> Chart | None:
    traces = [
        line(fit.component("holdout_actual"), t("Price"), INK),
        line(fit.component("holdout_naive_forecast"), "naive", GREY),
        line(fit.component("holdout_forecast"), t("Forecast")),
    ]
    note = t("Out of sample: one forecast of the whole stretch, from a fit that did not see it.")
    return chart(t("The last days, held out"), traces, fit.tables.unit(), note=note)
