"""The coming months as people read them: the headline forecast beside the market's closes."""

from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from caudal.markets import Market
from caudal.valuation.contracts import DERIVEX_SERIES
from caudal.valuation.quotes import Quote, Quotes, quote_day

MONTH_SCORES = """
SELECT
    months_ahead, model, mae, relative_mae, coverage_90, mean_ratio, n_forecasts,
    first_origin AS first, last_origin AS last
FROM month_scores WHERE series_id = ? AND months_ahead IN (1, 3, 6, 12)
ORDER BY months_ahead, relative_mae, model
"""
_NEWEST_CLOSES = """
SELECT contract, month, arg_max(close, day), max(day), max(changed_on)
FROM quote_ages WHERE day <= ? AND month BETWEEN ? AND ? GROUP BY ALL
"""
_HEADLINE = """
SELECT month, months_ahead, mean, median, q05, q25, q75, q95, model, origin
FROM latest_month_forecasts WHERE series_id = ?
QUALIFY dense_rank() OVER (ORDER BY origin DESC, model = 'outlook' DESC) = 1
ORDER BY month
"""


def read_newest_quotes(
    connection: DuckDBPyConnection,
    series_id: str,
    day: date,
    first_month: date = date.min,
    last_month: date = date.max,
) -> Quotes:
    """The newest close, up to a trading day, of each future on a series for these months."""
    if series_id not in DERIVEX_SERIES:
        return Quotes({})
    rows = connection.execute(_NEWEST_CLOSES, [day, first_month, last_month]).fetchall()
    return Quotes(
        {
            (contract, month): Quote(contract, close, last_day, (day - moved_on).days)
            for contract, month, close, last_day, moved_on in rows
        }
    )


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
    quotes = read_newest_quotes(
        connection, market.price, quote_day(origin), first_month, rows[-1][0]
    )
    found = (quotes.find("base", row[0]) for row in rows)
    return columns, [
        (*row, *((quote.close, quote.age_days) if quote else (None, None)))
        for row, quote in zip(rows, found, strict=True)
    ]
