"""Find what the user should hear about. Models raise their own alerts with their fits.

Each query gives an event the same key every time it sees it, so the event is raised once.
"""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from caudal.models.registry import HEADLINE
from warehouse.alerts import raise_alerts
from warehouse.freshness import Freshness
from warehouse.writer import Writer

LARGE_REVISION = 0.1
"""The share of a day's mean by which a revision must change it to be told."""
SKILL_WINDOW_DAYS = 60
"""Long enough that one missed spike does not decide the comparison with naive."""
DECAYED_RELATIVE_MAE = 1.1
"""A spell of decay begins above this and ends at 1, so that a ratio near 1 does not flap."""

# Imports tell the user on screen. Earlier runs are included, in case one was killed.
_UNATTENDED_LOADS = "loads JOIN runs USING (run_id) WHERE flow IN ('daily', 'backfill')"

_QUARANTINED = f"""
SELECT
    'quarantined_rows' AS kind, series_id, run_id AS key, 'warning' AS severity,
    format(
        '{{}} new row(s) of {{}} are in quarantine, such as: {{}}', count(*), series_id, min(reason)
    ) AS message
FROM quarantine JOIN (SELECT load_id, run_id FROM {_UNATTENDED_LOADS}) USING (load_id)
GROUP BY series_id, run_id
"""

_REVISED = f"""
SELECT
    'large_revision' AS kind, series_id, run_id AS key, 'warning' AS severity,
    format(
        '{{}} was revised by {{:.0f}}% on {{}}',
        series_id, 100 * max(largest_revision), arg_max(most_revised_day, largest_revision)
    ) AS message
FROM {_UNATTENDED_LOADS} AND largest_revision > {LARGE_REVISION}
    AND series_id IN (SELECT series_id FROM series WHERE step <> 'month')
GROUP BY series_id, run_id
"""

# The key is the last fit that worked, so a model that fails for a week is one event.
_FAILED = """
WITH own AS (FROM fits WHERE purpose = 'daily' AND selected)
SELECT
    'failed_fit' AS kind, series_id, 'error' AS severity,
    concat(model, ' after fit ', (
        SELECT coalesce(max(fit_id), 0) FROM own AS good
        WHERE (good.model, good.series_id) = (own.model, own.series_id)
            AND good.status <> 'failed' AND good.fit_id < own.fit_id
    )) AS key,
    format('{} failed on {}: {}', model, series_id, message) AS message
FROM own WHERE status = 'failed' AND run_id = ?
"""

# The key is the last origin at which the model still beat naive, so one spell is one event.
_DECAYED = f"""
WITH errors AS (
    SELECT
        series_id, origin,
        sum(abs(value - own.median)) AS error, sum(abs(value - naive.median)) AS naive_error
    FROM (FROM forecasts WHERE model = $1 AND hour IS NULL AND horizon <= 7) AS own
    JOIN (FROM forecasts WHERE model = 'naive') AS naive USING (series_id, origin, day)
    JOIN daily USING (series_id, day)
    WHERE series_id = $2 AND day <= $3
        AND own.fit_id IN (SELECT fit_id FROM fits WHERE purpose = 'daily')
    GROUP BY series_id, origin
),
rolling AS (
    SELECT series_id, origin, sum(error) OVER recent / sum(naive_error) OVER recent AS ratio
    FROM errors
    WINDOW recent AS (ORDER BY origin RANGE INTERVAL {SKILL_WINDOW_DAYS - 1} DAYS PRECEDING)
    QUALIFY count(*) OVER recent >= {SKILL_WINDOW_DAYS // 2} AND sum(naive_error) OVER recent > 0
)
SELECT
    'skill_decay' AS kind, series_id, 'warning' AS severity,
    concat('since ', max(origin) FILTER (ratio <= 1)) AS key,
    format(
        'Over the last {SKILL_WINDOW_DAYS} days, {{}} had {{:.2f}} times naive''s error on {{}}',
        $1, arg_max(ratio, origin), series_id
    ) AS message
FROM rolling GROUP BY series_id HAVING arg_max(ratio, origin) > {DECAYED_RELATIVE_MAE}
"""


def find_alerts(writer: Writer, price: str, origin: date, series: Sequence[Freshness]) -> None:
    """Raise alerts for stale data, rejected rows, large revisions, failed fits and lost skill."""
    stale = [
        {
            "kind": "stale_data",
            "series_id": one.series_id,
            "key": str(one.last_day),
            "severity": "error" if one.required else "warning",
            "message": str(one),
        }
        for one in series
        if one.stale
    ]
    found = [
        pd.DataFrame(stale),
        writer.execute(_QUARANTINED).df(),
        writer.execute(_REVISED).df(),
        writer.execute(_FAILED, writer.run_id).df(),
        writer.execute(_DECAYED, HEADLINE, price, origin).df(),
    ]
    for alerts in found:
        raise_alerts(writer, alerts)
