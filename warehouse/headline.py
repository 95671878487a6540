"""Read the stored headline forecast, and what tells one issue of it from another.

No query here takes parameters: binding one makes DuckDB import pandas, which would take longer than
the rest of `caudal forecast`. Only numbers and dates from the warehouse enter a query's text.
"""

from datetime import date, datetime
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from caudal.models.registry import HEADLINE

_CURRENT = f"""
SELECT
    issues.fit_id, issues.run_id, market, purpose, issues.series_id, unit, timezone,
    publication_lag_days, issues.origin, issue_day, issue, issued_at, as_of IS NOT NULL,
    predispatch_through, lacks_predispatch
FROM forecast_issues AS issues JOIN fits USING (fit_id)
JOIN series ON series.series_id = issues.series_id
WHERE issues.model = '{HEADLINE}' AND is_current
ORDER BY issues.origin DESC
"""


class Issue(NamedTuple):
    """One headline forecast: a row of `forecast_issues`, with its series' facts."""

    fit_id: int
    run_id: int
    market: str
    purpose: str
    series_id: str
    unit: str
    timezone: str
    publication_lag_days: int
    origin: date
    issue_day: date
    number: int
    issued_at: datetime
    is_replay: bool
    predispatch_through: date | None
    lacks_predispatch: bool


def read_issues(connection: DuckDBPyConnection) -> list[Issue]:
    """The current issue from every origin of every series, newest origin first."""
    return [Issue(*row) for row in connection.execute(_CURRENT).fetchall()]


def read_rows(connection: DuckDBPyConnection, issue: Issue, *, hours: bool) -> list[dict[str, Any]]:
    """The issue's daily or hourly targets, in order."""
    result = connection.execute(
        f"SELECT day, {'hour, start_utc,' if hours else ''} lead, horizon, "
        "q05, q25, median, q75, q95, mean FROM forecasts "
        f"WHERE fit_id = {issue.fit_id:d} AND hour IS {'NOT' if hours else ''} NULL "
        "ORDER BY day, start_utc"
    )
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def has_newer_prices(connection: DuckDBPyConnection, issue: Issue) -> bool:
    """Whether the last hour of a day after the origin is stored, or a whole such day."""
    query = f"""
    SELECT 1 FROM observations
    WHERE series_id = (SELECT series_id FROM fits WHERE fit_id = {issue.fit_id:d})
        AND start_local >= DATE '{issue.origin:%Y-%m-%d}' + 1
        AND (hour(start_local) = 23 OR minutes > 60)
    LIMIT 1
    """
    return bool(connection.execute(query).fetchall())
