"""The coming months as people read them: the headline forecast beside the market's closes."""

from datetime import date, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from caudal.markets import Market
from caudal.valuation.contracts import DERIVEX_SERIES
from caudal.valuation.quotes import Quote, Quotes

# Prices older than this are no longer today's, and closes are then held back with them.
_CURRENT = timedelta(days=7)

_NEWEST_CLOSES = """
WITH known AS NOT MATERIALIZED (FROM futures_quotes WHERE day <= $1 AND month >= $2),
newest AS (
    SELECT contract, month, max(day) AS last_day, arg_max(close, day) AS last_close
    FROM known GROUP BY ALL
),
moved AS (
    SELECT contract, month, last_day, last_close, max(day) FILTER (close <> last_close) AS before
    FROM known JOIN newest USING (contract, month) GROUP BY ALL
)
SELECT contract, month, last_close, last_day, min(day)
FROM known JOIN moved USING (contract, month) WHERE before IS NULL OR day > before GROUP BY ALL
"""
_HEADLINE = """
SELECT month, months_ahead, mean, median, q05, q25, q75, q95, model, origin
FROM latest_month_forecasts WHERE series_id = ?
QUALIFY dense_rank() OVER (ORDER BY origin DESC, model = 'outlook' DESC) = 1
ORDER BY month
"""


def read_newest_quotes(
    connection: DuckDBPyConnection, series_id: str, day: date, first_month: date = date.min
) -> Quotes:
    """The newest close, up to a trading day, of each future on a series."""
    if series_id not in DERIVEX_SERIES:
        return Quotes({})
    rows = connection.execute(_NEWEST_CLOSES, [day, first_month]).fetchall()
    return Quotes(
        {
            (contract, month): Quote(contract, close, last_day, (day - moved_on).days)
            for contract, month, close, last_day, moved_on in rows
        }
    )


def quote_day(origin: date, as_of: date | None = None) -> date:
    """The last trading day whose closes stand beside a forecast: `as_of`, or else today."""
    return as_of or max(origin, min(date.today(), origin + _CURRENT))


def month_table(
    connection: DuckDBPyConnection, market: Market
) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The newest forecast of each month's plain mean, with ELM's close and that close's age.

    It is outlook's, or jump-diffusion's where outlook has none: the column `model` says which.
    """
    result = connection.execute(_HEADLINE, [market.price])
    columns = [*(column[0] for column in result.description), "close", "close_age_days"]
    rows = result.fetchall()
    if not rows:
        return columns, []
    first_month, *_, origin = rows[0]
    quotes = read_newest_quotes(connection, market.price, quote_day(origin), first_month)
    found = (quotes.find("base", row[0]) for row in rows)
    return columns, [
        (*row, *((quote.close, quote.age_days) if quote else (None, None)))
        for row, quote in zip(rows, found, strict=True)
    ]
