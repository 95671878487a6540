"""Find what the user should hear about. Models raise their own alerts with their fits.

Each query gives an event the same key every time it sees it, so the event is raised once. Its
other columns are the values of the message, which is worded in `caudal.alerts`.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import pandas as pd

from caudal.alerts import Severity, alert_row
from caudal.models.registry import HEADLINE
from warehouse.alerts import raise_alerts
from warehouse.freshness import Freshness
from warehouse.observations import LARGE_REVISION
from warehouse.writer import Writer

SKILL_WINDOW_DAYS = 60
"""Long enough that one missed spike does not decide the comparison with naive."""
DECAYED_RELATIVE_MAE = 1.1
"""A spell of decay begins above this and ends at 1, so that a ratio near 1 does not flap."""
RECENT_DAYS = 7
"""What is still news in a backfill, or in a series' first download."""

# Imports tell the user on screen. Earlier runs are included, in case one was killed.
# `news_from` is the first day of data that a load may raise an alert about.
_DOWNLOADS = """
WITH downloaded AS (
    SELECT
        loads.*,
        max(last_day) OVER (PARTITION BY series_id ORDER BY run_id) AS newest_day,
        CASE
            WHEN flow = 'backfill' OR run_id = min(run_id) OVER (PARTITION BY series_id)
            THEN $recent ELSE $reread
        END AS news_from
    FROM loads JOIN runs USING (run_id)
    WHERE flow IN ('daily', 'backfill')
    QUALIFY undone_at IS NULL
)
"""

# XM lists part of the next day's demand every day. Rejecting that is routine.
_QUARANTINED = f"""
{_DOWNLOADS}
SELECT run_id AS key, series_id, count(*) AS rows, min(reason) AS reason
FROM quarantine JOIN downloaded USING (series_id, load_id) LEFT JOIN series USING (series_id)
WHERE coalesce(CAST(start_utc AS DATE), last_day, news_from) >= news_from
    AND NOT coalesce(kind = 'demand' AND CAST(start_utc AS DATE) > newest_day, false)
GROUP BY series_id, run_id
"""

_REVISED = f"""
{_DOWNLOADS}
SELECT
    run_id AS key, series_id, max(largest_revision) AS share,
    arg_max(most_revised_day, largest_revision) AS day
FROM downloaded JOIN series USING (series_id)
WHERE largest_revision > {LARGE_REVISION} AND most_revised_day >= news_from
    AND step IN ('intraday', 'day')  -- Indices of weeks and months are routinely restated.
GROUP BY series_id, run_id
"""

# The key is the last fit that worked, so a model that fails for a week is one event.
_FAILED = """
WITH own AS (FROM fits WHERE purpose = 'daily' AND selected)
SELECT
    concat(model, ' after fit ', (
        SELECT coalesce(max(fit_id), 0) FROM own AS good
        WHERE (good.model, good.series_id) = (own.model, own.series_id)
            AND good.status <> 'failed' AND good.fit_id < own.fit_id
    )) AS key,
    series_id, model, message AS cause
FROM own WHERE status = 'failed' AND run_id = $run
"""

# The key is the last origin at which the model still beat naive, so one spell is one event.
_DECAYED = f"""
WITH errors AS (
    SELECT
        series_id, origin,
        sum(abs(value - own.median)) AS error, sum(abs(value - naive.median)) AS naive_error
    FROM (FROM forecasts WHERE model = $model AND hour IS NULL AND horizon <= 7) AS own
    JOIN (FROM forecasts WHERE model = 'naive') AS naive USING (series_id, origin, day)
    JOIN daily USING (series_id, day)
    WHERE series_id = $price AND day <= $origin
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
    concat('since ', max(origin) FILTER (ratio <= 1)) AS key,
    series_id, $model AS model, {SKILL_WINDOW_DAYS} AS days, arg_max(ratio, origin) AS ratio
FROM rolling GROUP BY series_id HAVING arg_max(ratio, origin) > {DECAYED_RELATIVE_MAE}
"""

# Only those that this run has just found, and only flows: a person watches the other commands.
_KILLED = """
SELECT
    concat('killed ', run_id) AS key, 'killed' AS variant, concat_ws(' ', flow, market) AS run,
    CAST(started_at AS DATE) AS day
FROM runs
WHERE status = 'crashed' AND prefect_run_id IS NOT NULL AND run_id > (
    SELECT coalesce(max(run_id), 0) FROM runs
    WHERE prefect_run_id IS NOT NULL AND status IN ('completed', 'partial')
)
"""

_LAST_GOOD_RUN = """
SELECT coalesce(max(run_id), 0) FROM runs
WHERE flow = ? AND market IS NOT DISTINCT FROM ? AND status IN ('completed', 'partial')
"""


def find_alerts(
    writer: Writer, price: str, origin: date, series: Sequence[Freshness], today: date | None = None
) -> None:
    """Raise alerts for stale data, rejected rows, large revisions, failed fits and lost skill."""
    today = today or origin
    news = {
        "recent": today - timedelta(days=RECENT_DAYS),
        "reread": today - timedelta(days=writer.settings.reread_days),
    }
    alerts = [
        *(_stale(one) for one in series if one.stale),
        *_found(writer, "quarantined_rows", "warning", _QUARANTINED, **news),
        *_found(writer, "large_revision", "warning", _REVISED, **news),
        *_found(writer, "failed_fit", "error", _FAILED, run=writer.run_id),
        *_found(
            writer, "skill_decay", "warning", _DECAYED, model=HEADLINE, price=price, origin=origin
        ),
    ]
    raise_alerts(writer, pd.DataFrame(alerts))


def alert_on_mishaps(writer: Writer) -> None:
    """Raise alerts for what a run finds as it starts: damaged files, and runs that were killed."""
    killed = _found(writer, "failed_run", "error", _KILLED)
    raise_alerts(writer, pd.DataFrame([*writer.repairs, *killed]))


def failed_run_alert(
    writer: Writer | None, flow: str, market: str | None, error: Exception
) -> dict[str, Any]:
    """The alert for a run that failed outright. Failing in one way for a week is one event."""
    run, kind = f"{flow} {market or ''}".strip(), type(error).__name__
    last_good = writer.execute(_LAST_GOOD_RUN, flow, market).fetchall()[0][0] if writer else None
    key = f"{run}: {kind} after run {last_good}"
    return alert_row("failed_run", key, "error", run=run, cause=str(error) or kind)


def _stale(one: Freshness) -> dict[str, Any]:
    values = {"series_id": one.series_id, "last_day": one.last_day, "age_days": one.age_days}
    return alert_row("stale_data", one.last_day, "error" if one.required else "warning", **values)


def _found(
    writer: Writer, kind: str, severity: Severity, query: str, **parameters: Any
) -> list[dict[str, Any]]:
    result = writer.connection.execute(query, parameters)
    names = [column[0] for column in result.description][1:]
    return [
        alert_row(kind, key, severity, **dict(zip(names, values, strict=True)))
        for key, *values in result.fetchall()
    ]
