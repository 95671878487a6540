"""Store a model's outcome: its fits, and the rows of every table that hangs from them."""

import json
from collections import defaultdict
from datetime import date
from typing import Any, Literal

import pandas as pd

from caudal.models.results import Fit, Outcome
from caudal.sources.rows import day_starts
from warehouse.alerts import raise_alerts
from warehouse.forecasts import store_forecast
from warehouse.month_forecasts import store_month_forecasts
from warehouse.writer import Writer

Purpose = Literal["daily", "manual", "backtest"]

_TIMED = ("fitted", "components")
_NEWEST_ONLY = (*_TIMED, "curves", "scenario_quantiles", "scenario_correlations")
_COLUMNS = (
    "variant", "sample_start", "sample_end", "n_obs", "status", "selected", "transform",
    "log_likelihood", "aic", "bic", "seconds",
)  # fmt: skip

# The newest is the one at the latest origin, so that a run with --as-of takes nothing from it.
_PRUNE = """
WITH own AS (FROM fits WHERE model = $1 AND series_id = $2 AND purpose = 'daily'),
newest AS (
    SELECT run_id FROM own WHERE selected AND status IN ('ok', 'not_converged')
    ORDER BY origin DESC, fit_id DESC LIMIT 1
)
DELETE FROM {table} WHERE fit_id IN (
    SELECT fit_id FROM own WHERE run_id <> $3 AND run_id NOT IN (FROM newest)
)
"""

_REVALUED = """
DELETE FROM valuations WHERE series_id = $1 AND origin = $2
AND fit_id IN (SELECT fit_id FROM fits WHERE purpose = 'daily' AND model = $4 AND fit_id <> $3)
"""
_FIRST_SEEN = """
UPDATE change_points SET first_seen_run_id = first_seen.run_id
FROM (
    SELECT change_id, min(run_id) AS run_id
    FROM change_points JOIN fits USING (fit_id)
    WHERE series_id = $1 GROUP BY change_id
) AS first_seen
WHERE fit_id = $2 AND change_points.change_id = first_seen.change_id
"""


def store_outcome(
    writer: Writer, outcome: Outcome, timezone: str, purpose: Purpose, preset: str | None = None
) -> int:
    """Store an outcome within the caller's transaction, and return the selected fit's id."""
    first_id = writer.next_id("fits", "fit_id")
    fits = dict(enumerate(outcome.estimate.fits, first_id))
    selected_id = next(fit_id for fit_id, fit in fits.items() if fit.selected)
    shared = {"run_id": writer.run_id, "purpose": purpose, "preset": preset}
    writer.insert("fits", [_row(outcome, fit) | shared | {"fit_id": i} for i, fit in fits.items()])

    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    attached = [(fit_id, fit.tables) for fit_id, fit in fits.items()]
    for fit_id, frames in (*attached, (selected_id, outcome.forecast.tables)):
        for name, frame in frames.items():
            if len(frame):
                timed = _with_day_and_instant(frame, timezone) if name in _TIMED else frame
                tables[name].append(timed.assign(fit_id=fit_id))
    alerts = tables.pop("alerts", [])
    for rows in tables.pop("month_forecasts", []):
        store_month_forecasts(writer, outcome, rows, by_hand=purpose == "manual")
    for name, parts in tables.items():
        writer.insert(name, pd.concat(parts, ignore_index=True))
    if "change_points" in tables:
        writer.execute(_FIRST_SEEN, outcome.series_id, selected_id)
    store_forecast(writer, outcome, selected_id, by_hand=purpose == "manual")
    if purpose == "daily":
        if "valuations" in tables:
            writer.execute(_REVALUED, outcome.series_id, outcome.origin, selected_id, outcome.model)
        for rows in alerts:
            raise_alerts(writer, rows.assign(series_id=outcome.series_id))
        for table in _NEWEST_ONLY:
            writer.execute(
                _PRUNE.format(table=table), outcome.model, outcome.series_id, writer.run_id
            )
    return selected_id


def _row(outcome: Outcome, fit: Fit) -> dict[str, Any]:
    remembered = fit.selected and fit.usable and outcome.estimate.memory
    return {name: getattr(fit, name) for name in _COLUMNS} | {
        "model": outcome.model,
        "series_id": outcome.series_id,
        "origin": None if outcome.origin == date.max else outcome.origin,
        "message": fit.message or None,
        "options": json.dumps(outcome.options) if fit.selected else None,
        "memory": json.dumps(outcome.estimate.memory) if remembered else None,
    }


def _with_day_and_instant(frame: pd.DataFrame, timezone: str) -> pd.DataFrame:
    if "start_utc" not in frame:
        return frame.assign(start_utc=day_starts(pd.DatetimeIndex(frame["day"]), timezone))
    instants = pd.DatetimeIndex(frame["start_utc"]).tz_localize("UTC")
    return frame.assign(day=instants.tz_convert(timezone).tz_localize(None).normalize())
