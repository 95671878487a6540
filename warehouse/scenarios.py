"""Read what fixes a day's scenarios."""

from datetime import date

from duckdb import DuckDBPyConnection

from caudal.errors import UnsuitableDataError
from caudal.valuation.periods import PeriodForecast

_FIT = """
SELECT fit_id, message FROM fits
WHERE series_id = ? AND origin = ? AND purpose = 'daily'
    AND fit_id IN (SELECT fit_id FROM scenario_quantiles)
ORDER BY fit_id DESC LIMIT 1
"""


def last_complete_day(connection: DuckDBPyConnection, series_id: str, as_of: date | None) -> date:
    """The origin of a valuation: the series' newest complete day, up to `as_of`."""
    query = "SELECT max(day) FROM daily WHERE series_id = ? AND day <= ?"
    if day := connection.execute(query, [series_id, as_of or date.max]).fetchall()[0][0]:
        return day
    until = f" up to {as_of}" if as_of else ""
    raise UnsuitableDataError(f"There is no complete day of {series_id}{until}")


def read_period_forecast(
    connection: DuckDBPyConnection, series_id: str, origin: date
) -> tuple[PeriodForecast, str] | None:
    """What the daily run stored at this origin, with its fit's message. None if nothing is kept."""
    found = connection.execute(_FIT, [series_id, origin]).fetchone()
    if found is None:
        return None
    fit_id, message = found
    quantiles, correlations = (
        connection.execute(f"FROM {table} WHERE fit_id = ? ORDER BY ALL", [fit_id]).df()
        for table in ("scenario_quantiles", "scenario_correlations")
    )
    return PeriodForecast.from_tables(quantiles, correlations), message or ""
