"""Keep one forecast per model, series and origin, and read them back as track records."""

from collections.abc import Iterable
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.forecasting.backtest import Record, recorded_outcomes
from caudal.markets import Market
from caudal.models.context import Job
from caudal.models.registry import HEADLINE
from caudal.models.results import QUANTILES, Outcome
from caudal.models.targets import HOURLY_DAYS
from warehouse.writer import Writer

_SAME_ORIGIN = "model = $1 AND series_id = $2 AND origin = $3"
_HELD_BY_DAILY_RUN = f"""
SELECT 1 FROM fits
WHERE {_SAME_ORIGIN} AND purpose = 'daily' AND selected AND status IN ('ok', 'not_converged')
"""
_NUMBERS = ", ".join(["mean", *QUANTILES])
_SUPERSEDE = f"""
INSERT INTO superseded_forecasts
FROM forecasts WHERE {_SAME_ORIGIN} AND fit_id <> $4 AND EXISTS (
    SELECT day, start_utc, {_NUMBERS} FROM forecasts WHERE {_SAME_ORIGIN} AND fit_id <> $4
    EXCEPT
    SELECT day, start_utc, {_NUMBERS} FROM forecasts WHERE fit_id = $4
)
"""
_WANTED = f"""
series_id = $1 AND origin BETWEEN $2 AND $3
AND (hour IS NULL OR horizon <= {HOURLY_DAYS})
"""
_LIVE = f"{_WANTED} AND fit_id IN (SELECT fit_id FROM fits WHERE purpose = 'daily')"
_TRACK_RECORD = f"""
WITH live AS (FROM forecasts WHERE {_LIVE})
FROM live
UNION ALL
FROM backtest_forecasts ANTI JOIN live USING (model, origin) WHERE {_WANTED}
"""
_AWAITING = """
SELECT 1 FROM forecast_issues JOIN fits USING (fit_id, model, series_id)
WHERE model = $1 AND series_id = $2 AND issue_day = $3 AND is_current AND purpose = 'daily'
    AND lacks_predispatch
"""
_ORDER = "ORDER BY model, origin, start_utc NULLS FIRST, day"


def store_forecast(writer: Writer, outcome: Outcome, fit_id: int, *, by_hand: bool) -> None:
    """Store a forecast in place of any from the same origin. One by hand never replaces a run's."""
    levels, volatility = outcome.forecast.levels, outcome.forecast.volatility
    if levels is None and volatility is None:
        return
    key = (outcome.model, outcome.series_id, outcome.origin)
    labels = dict(zip(("model", "series_id", "origin", "fit_id"), (*key, fit_id), strict=True))
    if by_hand and writer.execute(_HELD_BY_DAILY_RUN, *key).fetchall():
        if levels is not None:
            writer.insert("superseded_forecasts", levels.assign(**labels))
        return
    if levels is not None:
        writer.insert("forecasts", levels.assign(**labels))
    if volatility is not None:
        writer.insert("volatility_forecasts", volatility.assign(**labels))
    writer.execute(_SUPERSEDE, *key, fit_id)
    for table in ("forecasts", "volatility_forecasts"):
        writer.execute(f"DELETE FROM {table} WHERE {_SAME_ORIGIN} AND fit_id <> $4", *key, fit_id)


def read_track_record(
    connection: DuckDBPyConnection, series_id: str, models: Iterable[str], first: date, last: date
) -> Record:
    """The daily runs' forecasts, and a backtest's for the origins that they missed."""
    query = f"FROM ({_TRACK_RECORD}) WHERE list_contains($4, model) {_ORDER}"
    return as_record(_frame(connection, query, series_id, first, last, list(models)))


def read_outcomes(
    connection: DuckDBPyConnection, series_id: str, origin: date
) -> dict[Job, Outcome]:
    """The daily runs' forecasts from one origin, to be combined again without their models."""
    stored = read_forecasts(connection, "forecasts", series_id, origin, origin)
    return recorded_outcomes(series_id, origin, as_record(stored))


def awaits_predispatch(connection: DuckDBPyConnection, market: Market, today: date) -> bool:
    """Whether a daily run has issued today's headline forecast without tomorrow's pre-dispatch."""
    return bool(connection.execute(_AWAITING, [HEADLINE, market.price, today]).fetchall())


def read_forecasts(
    connection: DuckDBPyConnection, table: str, series_id: str, first: date, last: date
) -> pd.DataFrame:
    """The scored targets of a backtest's table, or the daily runs' own rows of any other."""
    condition = _WANTED if table.startswith("backtest_") else _LIVE
    return _frame(connection, f"FROM {table} WHERE {condition} {_ORDER}", series_id, first, last)


def as_record(forecasts: pd.DataFrame) -> Record:
    """Split forecasts by model, as a track record."""
    return {
        str(model): rows.drop(columns="model").reset_index(drop=True)
        for model, rows in forecasts.groupby("model")
    }


def _frame(connection: DuckDBPyConnection, query: str, *parameters: object) -> pd.DataFrame:
    rows = connection.execute(query, parameters).df().drop(columns=["series_id", "fit_id"])
    return rows.astype({"hour": float, "horizon": int})
