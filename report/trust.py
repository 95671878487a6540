"""The first screen's verdict: fresh data, a pre-dispatch or none, and the recent error."""

from collections.abc import Sequence

import pandas as pd

from caudal.language import Language
from report.blocks import Answer, Notice
from report.queries import Tables

_RECENT_DAYS = 60
FEWEST_LIVE = 20
"""With fewer daily forecasts scored than this, a backtest says more."""

_ERRORS = f"""
SELECT
    count(*) AS days, max(day) AS last_day, avg(abs(value - median)) AS error,
    avg(CAST(value BETWEEN q05 AND q95 AS INTEGER)) AS coverage
FROM (
    FROM {{table}} JOIN daily USING (series_id, day)
    WHERE series_id = ? AND model = ? AND lead = 1 AND hour IS NULL AND day <= ?
        AND fit_id IN (SELECT fit_id FROM fits WHERE purpose <> 'manual')
    QUALIFY origin = max(origin) OVER (PARTITION BY day)
    ORDER BY day DESC LIMIT {_RECENT_DAYS}
)
"""


def answer(faults: Sequence[Notice], tables: Tables, t: Language) -> Answer:
    """`faults` are the notices that stand under today's price, the gravest first."""
    prices, issue = tables.daily("price"), tables.issue
    lines = [
        t("Published prices reach {day}.", day=t.weekday(prices.index[-1]))
        if len(prices)
        else t("No prices are stored.")
    ]
    if issue is not None:
        if issue["lacks_predispatch"]:
            lines[0] += " " + t("There is no pre-dispatch for tomorrow.")
        elif pd.notna(last := issue["predispatch_through"]):
            lines[0] += " " + t("The pre-dispatch reaches {day}.", day=t.weekday(last))
        lines.append(_recent_error(tables, t))
        lines.append(
            t("Issue {number} of {day}.", number=issue["issue"], day=t.day(issue["issue_day"]))
        )
    title = t("Can today's numbers be trusted?")
    if faults:
        grave = faults[0].tone == "error"
        return Answer(
            title, t("Needs a look") if grave else t("With care"), "", lines, faults[0].tone
        )
    return Answer(title, t("In order"), "", lines)


def _recent_error(tables: Tables, t: Language) -> str:
    asked = tables.market.price, tables.forecast["model"].iloc[0], tables.forecast["origin"].iloc[0]
    live, rolled = (
        tables.frame(_ERRORS.format(table=table), *asked).iloc[0]
        for table in ("forecasts", "backtest_forecasts")
    )
    is_live = live["days"] >= min(FEWEST_LIVE, rolled["days"])
    row = live if is_live else rolled
    if not row["days"]:
        return t("No forecast has been scored yet.")
    text = t(
        "Over {days} days to {day}, the forecast for tomorrow was off by {error} on average, and "
        "its range held {coverage} of the time.",
        days=t.number(row["days"], 0),
        day=t.day(row["last_day"]),
        error=f"{t.number(row['error'])} {tables.unit()}",
        coverage=t.percent(row["coverage"]),
    )
    return text if is_live else f"{text} {t('That was a backtest.')}"
