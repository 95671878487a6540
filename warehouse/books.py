"""Read the hourly series that books name, and store books' figures."""

from datetime import date
from typing import TYPE_CHECKING

import pandas as pd
from duckdb import DuckDBPyConnection

if TYPE_CHECKING:
    from warehouse.writer import Writer

# A rate, such as MW, is averaged over its hour. An amount of energy is summed.
_HOURS = """
SELECT
    date_trunc('hour', start_utc) AS start_utc,
    sum(value * CASE WHEN $2 THEN minutes / 60 ELSE 1 END) AS value
FROM observations WHERE series_id = $1
GROUP BY 1 HAVING sum(minutes) = 60 ORDER BY 1
"""


def read_energy(
    connection: DuckDBPyConnection, series_id: str, timezone: str, last: date, *, is_rate: bool
) -> pd.DataFrame:
    """A series' whole days up to `last`, on the market's clock, with a column per hour."""
    rows = connection.execute(_HOURS, [series_id, is_rate]).df()
    local = pd.DatetimeIndex(rows["start_utc"]).tz_localize("UTC").tz_convert(timezone)
    clock = local.tz_localize(None)
    table = rows["value"].groupby([clock.normalize(), clock.hour]).sum().unstack()
    return table.reindex(columns=range(24)).dropna().loc[: pd.Timestamp(last)]


def clear_book_risk(writer: "Writer", origin: date) -> None:
    """Remove an origin's figures, so that a book since broken or taken away leaves none."""
    writer.execute("DELETE FROM book_risk WHERE origin = ?", origin)


def store_book_risk(
    writer: "Writer", book: str, sha256: str, origin: date, figures: pd.DataFrame
) -> None:
    """Store one book's rows of month, measure and value."""
    labels = {"book": book, "origin": origin, "run_id": writer.run_id, "book_sha256": sha256}
    writer.insert("book_risk", figures.assign(**labels))
