"""Whether today's forecast should be issued again when tomorrow's pre-dispatch arrives."""

from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from caudal.markets import Market
from caudal.models.registry import HEADLINE
from warehouse.forecasts import awaits_predispatch

_ORIGIN = """
SELECT max(origin) FROM forecast_issues
WHERE model = ? AND series_id = ? AND issue_day = ? AND is_current
"""
# A finished run that had the day and could not use it would do no better a second time.
_ALREADY_TRIED = """
SELECT max(run_id) <= (
    SELECT max(run_id) FROM runs
    WHERE flow IN ('daily', 'reissue') AND market = $1 AND status = 'completed' AND as_of IS NULL
)
FROM observations JOIN loads USING (load_id, series_id)
WHERE series_id = $2 AND CAST(start_local AS DATE) = $3
HAVING sum(minutes) = max(day_minutes)
"""


def origin_to_reissue(connection: DuckDBPyConnection, market: Market, today: date) -> date | None:
    """The origin of today's headline forecast, if it was issued without tomorrow's pre-dispatch."""
    if not awaits_predispatch(connection, market, today):
        return None
    tomorrow = [market.code, market.roles["predispatch"], today + timedelta(days=1)]
    if connection.execute(_ALREADY_TRIED, tomorrow).fetchone() == (True,):
        return None
    return connection.execute(_ORIGIN, [HEADLINE, market.price, today]).fetchall()[0][0]
