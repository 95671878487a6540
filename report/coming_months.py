"""The coming months: the headline forecast, Derivex's closes and the scarcity price."""

import pandas as pd

from caudal.language import BLANK, Language
from caudal.models.registry import MONTH_HEADLINE
from caudal.valuation.contracts import DERIVEX_SERIES
from caudal.valuation.quotes import quote_day
from report.blocks import Answer, Table
from report.queries import Tables

_MONTHS_SHOWN = 4
_HEADLINE = """
FROM latest_month_forecasts WHERE series_id = ?
QUALIFY dense_rank() OVER (ORDER BY origin DESC, model = ? DESC) = 1 ORDER BY month
"""
_CLOSES = """
SELECT month, arg_max(close, day) AS close, $1 - max(changed_on) AS age
FROM quote_ages WHERE $2 AND contract = 'ELM' AND day <= $1 GROUP BY month
"""
# The lower scarcity price binds only some plants, and real hours pass it every month.
_SCARCITY = """
SELECT max(strike) FROM latest_valuations WHERE series_id = ? AND scarcity_id <> ?
"""


def closes(origin: pd.Timestamp, tables: Tables) -> pd.DataFrame:
    """By month, the newest close of the future on all hours, and the days since it last moved."""
    day = quote_day(origin.date(), tables.as_of and tables.as_of.date())
    return tables.frame(_CLOSES, day, tables.market.price in DERIVEX_SERIES).set_index("month")


def coming_months(tables: Tables) -> pd.DataFrame:
    """By month from the reader's own: the forecast of its mean, `close`, `age` and `scarcity`."""
    rows = tables.frame(_HEADLINE, tables.market.price, MONTH_HEADLINE).set_index("month")
    rows = rows.join(closes(max(rows["origin"], default=tables.today), tables))
    lower = tables.market.roles.get("scarcity_lower", "")
    rows["scarcity"] = tables.frame(_SCARCITY, tables.market.price, lower).iloc[0, 0]
    return rows[rows.index >= tables.today.replace(day=1)]


def answer(tables: Tables, t: Language) -> Answer:
    """The next few months, for the first screen."""
    months = coming_months(tables).head(_MONTHS_SHOWN)
    if months.empty:
        return Answer(t("The coming months"), lines=[t("There is no forecast by month yet.")])
    quoted = bool(months["close"].count())
    header = [t("Month"), t("Mean"), t("90% range"), *(["Derivex"] if quoted else [])]
    rows = [
        [
            t.month(month),
            t.number(row["mean"], 0),
            t.span(row["q05"], row["q95"], 0),
            *([_close(row, t)] if quoted else []),
        ]
        for month, row in months.iterrows()
    ]
    lines = []
    if pd.notna(scarcity := months["scarcity"].iloc[0]):
        lines.append(t("Scarcity price: {price}.", price=t.number(scarcity, 0)))
    if quoted:
        lines.append(t("In brackets, the days since each close last moved."))
    elif tables.market.price in DERIVEX_SERIES:
        lines.append(t("No close of Derivex is stored for these months."))
    title = t("The coming months, in {unit}", unit=tables.unit())
    return Answer(title, lines=[" ".join(lines)], table=Table(title, header, rows))


def _close(row: pd.Series, t: Language) -> str:
    if pd.isna(row["close"]):
        return BLANK
    return f"{t.number(row['close'], 0)} ({t.number(row['age'], 0)})"
