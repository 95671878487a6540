"""Which days to ask a service for: those never asked for, and holes whose next try is due.

A hole is a settled day that was asked for and still has no complete value.
"""

from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.writer import Writer

_LONGEST_WAIT_DAYS = 365

_DAYS = """
WITH span AS (SELECT CAST(unnest(generate_series($2, $3, INTERVAL 1 DAY)) AS DATE) AS day),
requests AS (
    SELECT CAST(unnest(generate_series(first_day, last_day, INTERVAL 1 DAY)) AS DATE) AS day, *
    FROM downloads WHERE series_id = $1 AND last_day >= $2 AND first_day <= $3
),
asked AS (
    SELECT day, count(DISTINCT run_id) AS tries, max(asked_on) AS asked_on
    FROM requests GROUP BY day
),
complete AS (
    SELECT CAST(start_local AS DATE) AS day, true AS is_stored
    FROM observations WHERE series_id = $1
    GROUP BY day HAVING sum(minutes) >= max(day_minutes)
)
SELECT day, coalesce(is_stored, false), coalesce(tries, 0), asked_on
FROM span LEFT JOIN asked USING (day) LEFT JOIN complete USING (day)
ORDER BY day DESC
"""

_KEEP_THE_EDGES = """
INSERT INTO downloads
SELECT * REPLACE ($2 - 1 AS last_day) FROM downloads
WHERE series_id = $1 AND first_day < $2 AND last_day >= $2
UNION ALL
SELECT * REPLACE ($3 + 1 AS first_day) FROM downloads
WHERE series_id = $1 AND first_day <= $3 AND last_day > $3
"""


@dataclass(frozen=True)
class DayRecord:
    """Whether a day of a series is stored whole, and how many runs asked for it once settled."""

    day: date
    is_stored: bool
    tries: int
    asked_on: date | None

    def is_due(self, today: date) -> bool:
        """Whether to ask. A hole is tried in the next run, then after 1, 2, 4, ... days."""
        if not self.tries:
            return True
        wait = min(2**self.tries // 4, _LONGEST_WAIT_DAYS)
        return not self.is_stored and (not self.asked_on or (today - self.asked_on).days >= wait)


def read_days(
    connection: DuckDBPyConnection, series_id: str, start: date, end: date
) -> list[DayRecord]:
    """The record of each day from `start` to `end`, newest first."""
    return [
        DayRecord(*row) for row in connection.execute(_DAYS, [series_id, start, end]).fetchall()
    ]


def record_request(
    writer: Writer, series_id: str, source: str, first: date, last: date, today: date
) -> None:
    """Note that a service was asked for these settled days."""
    if first <= last:
        values = (series_id, source, first, last, writer.run_id, today)
        writer.execute("INSERT INTO downloads VALUES (?, ?, ?, ?, ?, ?)", *values)


def forget_answered(writer: Writer, series_id: str, first: date, last: date) -> None:
    """Forget the requests for these days, so that they are asked for again, stored or not."""
    writer.execute(_KEEP_THE_EDGES, series_id, first, last)
    overlapping = "series_id = ? AND last_day >= ? AND first_day <= ?"
    writer.execute(f"DELETE FROM downloads WHERE {overlapping}", series_id, first, last)
