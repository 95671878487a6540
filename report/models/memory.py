"""The models of long memory and of conditional variance."""

from report.blocks import Chart, Table
from report.charts import GREY, INK, chart, line
from report.fits import Fit, selected_fit
from report.language import Language
from report.models.pictures import acf, periodogram, qq, volatility
from report.models.story import Story


def sarfima_garch(fit: Fit, t: Language) -> Story:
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
    return Story([about], pictures)


def garch_selection(fit: Fit, t: Language) -> Story:
    about = t("GARCH orders and distributions, ranked on the price's returns, after Ganczarek.")
    pictures = [
        volatility(fit, t("Volatility of the returns"), t),
        acf(fit, "squared returns", t("ACF of the squared returns"), t),
        acf(fit, "squared residuals", t("ACF of the squared residuals"), t),
        periodogram(fit, "returns", t),
        qq(fit, "residuals", t),
    ]
    return Story([about], pictures, [_ranking(fit, t)])


def gigarch(fit: Fit, t: Language) -> Story:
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
    return Story([about], pictures, [_held_out(fit, t)])


def _ranking(fit: Fit, t: Language) -> Table:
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


def _held_out(fit: Fit, t: Language) -> Chart | None:
    traces = [
        line(fit.component("holdout_actual"), t("Price"), INK),
        line(fit.component("holdout_naive_forecast"), "naive", GREY),
        line(fit.component("holdout_forecast"), t("Forecast")),
    ]
    note = t("Out of sample: one forecast of the whole stretch, from a fit that did not see it.")
    return chart(t("The last days, held out"), traces, fit.tables.unit(), note=note)
