"""The section of `volatility-transfer`."""

import numpy as np
import pandas as pd

from caudal.language import Language
from report.blocks import Chart
from report.charts import BLUE, INK, ORANGE, band, chart, dots, line
from report.fits import StoredFit
from report.models.common import Content, about_zero
from report.water import phase_names


def content(fit: StoredFit, t: Language) -> Content:
    """The transfer found, its weights by lag, and how stable it is."""
    about = t("How the volatility of the inflows reaches that of the price, after Galeano.")
    correlation = chart(
        t("Cross-correlation, prewhitened"),
        about_zero(fit.curve("transfer", "ccf"), t),
        t("Correlation"),
        t("Days by which the input leads"),
    )
    fitted = fit.rows("impulse_responses").set_index("lag")["weight"].sort_index()
    raw = fit.curve("transfer", "impulse_weights")
    weights = chart(
        t("Impulse weights"),
        [*about_zero(raw, t), dots(fitted[fitted.index.isin(raw.index)], t("Fitted"), ORANGE, 7)],
        t("Weight"),
        t("Lag, days"),
    )
    pictures = [_pair(fit, t), correlation, weights, _rolling(fit, t), _by_phase(fit, t)]
    return Content([about, *_finding(fit, t)], pictures)


def _finding(fit: StoredFit, t: Language) -> list[str]:
    row = fit.tables.row("FROM volatility_transfer WHERE fit_id = ?", int(fit.row["fit_id"]))
    if row is None:
        return []
    chance = t.p_value(row["p_value"])
    if pd.isna(row["gain"]) or pd.isna(row["significant"]) or not row["significant"]:
        return [t("No significant transfer was found (p: {p}).", p=chance)]
    finding = t(
        "In sample, a transfer is found (p: {p}). Delay in days: {delay}. "
        "Gain: {gain}, with standard error {error}.",
        p=chance,
        delay=t.number(row["delay_days"], 0),
        gain=t.number(row["gain"], 2),
        error=t.number(row["gain_std_error"], 2),
    )
    return [finding]


def _pair(fit: StoredFit, t: Language) -> Chart | None:
    if fit.row["transform"] != "log variance":
        return None
    output, source = (np.exp(fit.component(name) / 2) for name in ("output", "input"))
    traces = [line(output, t("Price"), INK), line(source, t("Inflows"), BLUE)]
    return chart(t("The two volatilities"), traces, t("Standard deviation, own scale"), wide=True)


def _rolling(fit: StoredFit, t: Language) -> Chart | None:
    rows = fit.curve("stability", "rolling_effect")
    return chart(
        t("The effect over time"),
        [*band(rows["lower"], rows["upper"], t("95% interval")), line(rows["value"], t("Weight"))],
        t("Weight"),
        t("End of the window"),
        xaxis={"tickformat": "d", "hoverformat": ".1f"},
        yaxis={"rangemode": "tozero"},
    )


def _by_phase(fit: StoredFit, t: Language) -> Chart | None:
    rows = fit.curve("stability", "enso_effect").dropna(subset=["lower", "upper"])
    rows = rows.rename(index=dict(enumerate(phase_names(t).values())))
    reach = {
        "array": (rows["upper"] - rows["value"]).round(4).tolist(),
        "arrayminus": (rows["value"] - rows["lower"]).round(4).tolist(),
        "color": BLUE,
    }
    return chart(
        t("The effect by ENSO phase"),
        [dots(rows["value"], size=9) | {"error_y": reach}],
        t("Weight, with its 95% interval"),
        t("Phase"),
        yaxis={"rangemode": "tozero"},
    )
