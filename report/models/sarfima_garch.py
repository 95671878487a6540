"""The section of `sarfima-garch`."""

from caudal.language import Language
from report.fits import StoredFit, selected_fit
from report.models.common import Content, acf, periodogram, qq, volatility


def content(fit: StoredFit, t: Language) -> Content:
    """The fitted volatilities, and the checks of the residuals."""
    about = t(
        "Long memory in the level and the weekly cycle, with GARCH errors, after Galeano. "
        "If the model has caught the dynamics, the residuals' bars stay within the grey band."
    )
    inflow = selected_fit(fit.tables, "sarfima-garch", "inflow")
    pictures = [
        volatility(fit, t("Volatility of the price"), t),
        volatility(inflow, t("Volatility of the inflows"), t) if inflow else None,
        acf(fit, "series", t("ACF of the series"), t),
        periodogram(fit, "series", t),
        acf(fit, "residuals", t("ACF of the residuals"), t),
        qq(fit, "residuals", t),
    ]
    return Content([about], pictures)
