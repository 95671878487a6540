"""How wide the risk is: the volatility forecast, its regime, and the value at risk."""

import numpy as np
import pandas as pd

from caudal.language import BLANK, Language
from report.blocks import Answer, Chart, Section, Table
from report.charts import BLUE, INK, ORANGE, chart, line
from report.fits import Scale, StoredFit, selected_fit
from report.queries import Tables

_MODEL = "sarfima-garch"
_DAYS_SHOWN = 365
_HORIZONS = (1, 2, 3, 7, 14, 30)


def section(tables: Tables, t: Language) -> Section:
    """The volatility forecast beside its past, and the value at risk of the coming days."""
    title, regime = t("Volatility"), _regime(tables, t)
    fit = selected_fit(tables, _MODEL)
    if fit is None or fit.rows("volatility_forecasts").empty:
        lead = [t("There is no volatility forecast. It comes from {model}.", model=_MODEL), *regime]
        return Section("volatility", title, lead, answer=Answer(title, BLANK, lines=lead))
    ahead = fit.in_time(fit.rows("volatility_forecasts"))
    scale = Scale.of(ahead["transform"].iloc[0], tables.unit(), t)
    following, past = ahead["volatility"].iloc[0], fit.fitted["volatility"]
    lines = regime
    if len(past):
        rank = t(
            "Higher than on {share} of days since {year}.",
            share=t.percent((past < following).mean()),
            year=past.index[0].year,
        )
        lines = [rank, *regime]
    unit = t("a day") if scale.unit == "%" else t("a day, {scale}", scale=scale.unit)
    answer = Answer(title, scale.figure(following, t), unit, lines)
    lead = [
        t(
            "The standard deviation of a day's price shock, by {model}, from data up to {day}.",
            model=_MODEL,
            day=t.day(fit.row["origin"]),
        ),
        *regime,
    ]
    blocks = [_chart(fit, ahead, scale, t), _at_risk(ahead, scale, t)]
    return Section("volatility", title, lead, blocks, answer=answer)


def _regime(tables: Tables, t: Language) -> list[str]:
    fit = selected_fit(tables, "change-points")
    if fit is None or fit.rows("regimes").empty:
        return []
    regimes = fit.rows("regimes").sort_values("regime")
    now, since = regimes.iloc[-1], t.day(regimes["first_day"].iloc[-1])
    if len(regimes) == 1:
        return [t("No change of regime since {day}.", day=since)]
    before, scale = regimes.iloc[-2], Scale.of(fit.row["transform"], tables.unit(), t)
    figures = {
        "day": since,
        "now": scale.figure(now["volatility"], t),
        "before": scale.figure(before["volatility"], t),
    }
    if now["detail_volatility"] > before["detail_volatility"]:
        return [t("A more volatile regime since {day}: {now}, after {before}.", **figures)]
    return [t("A calmer regime since {day}: {now}, after {before}.", **figures)]


def _chart(fit: StoredFit, ahead: pd.DataFrame, scale: Scale, t: Language) -> Chart | None:
    past = fit.fitted["volatility"]
    shown = scale.factor * past.tail(_DAYS_SHOWN)
    usual = pd.Series(scale.factor * past.median(), shown.index.union(ahead.index))
    traces = [
        line(shown, t("Fitted, in sample"), INK, width=1.2),
        line(scale.factor * ahead["volatility"], t("Forecast"), BLUE, width=2.4),
        line(usual, t("Median of the sample"), ORANGE, dash="dot", width=1.2),
    ]
    return chart(t("Daily volatility"), traces, scale.unit, yaxis={"rangemode": "tozero"})


def _at_risk(ahead: pd.DataFrame, scale: Scale, t: Language) -> Table:
    columns = ["volatility", "return_q01", "return_q05", "return_q95", "return_q99"]
    shown = ahead.loc[ahead["horizon"].isin(_HORIZONS), columns]
    note = t("Quantiles of that day's change from the day before.")
    if scale.unit == "%":
        shown[columns[1:]] = np.expm1(shown[columns[1:]])
    else:
        note += f" ({scale.name})"
    return Table(
        t("Value at risk"),
        [t("Day"), t("Volatility"), *map(t.percent, (0.01, 0.05, 0.95, 0.99))],
        [[t.day(day), *(scale.figure(v, t) for v in row)] for day, row in shown.iterrows()],
        note,
    )
