"""The section of `garch-selection`."""

from caudal.language import Language
from report.blocks import Table
from report.fits import StoredFit
from report.models.common import Content, acf, periodogram, qq, volatility


def content(fit: StoredFit, t: Language) -> Content:
    """The ranking of the candidates, and the checks of the one in use."""
    about = t("GARCH orders and distributions, ranked on the price's returns, after Ganczarek.")
    pictures = [
        volatility(fit, t("Volatility of the returns"), t),
        acf(fit, "squared returns", t("ACF of the squared returns"), t),
        acf(fit, "squared residuals", t("ACF of the squared residuals"), t),
        periodogram(fit, "returns", t),
        qq(fit, "residuals", t),
    ]
    return Content([about], pictures, [_ranking(fit, t)])


def _ranking(fit: StoredFit, t: Language) -> Table:
    rows = fit.candidates().sort_values("bic")
    best = rows[["aic", "bic"]].min()
    return Table(
        t("The candidates, in sample"),
        [t("Model"), "Δ BIC", "Δ AIC"],
        [
            [
                row.variant if row.status == "ok" else f"{row.variant} *",
                t.number(row.bic - best["bic"]),
                t.number(row.aic - best["aic"]),
            ]
            for row in rows.itertuples()
        ],
        t("Distance from the lowest. The marked one is in use; * did not converge or failed."),
        marked=rows["selected"].tolist(),
    )
