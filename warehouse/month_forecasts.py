"""Keep one forecast of the months per model, series and origin."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from caudal.models.results import Outcome
from warehouse.writer import Writer

_SAME_ORIGIN = "model = $1 AND series_id = $2 AND origin = $3"
_HELD_BY_DAILY_RUN = f"""
SELECT 1 FROM month_forecasts
WHERE {_SAME_ORIGIN} AND fit_id IN (SELECT fit_id FROM fits WHERE purpose = 'daily')
"""


def store_month_forecasts(
    writer: Writer, outcome: Outcome, rows: pd.DataFrame, *, by_hand: bool
) -> None:
    """Replace the origin's rows, unless these were made by hand and those by a daily run."""
    key = (outcome.model, outcome.series_id, outcome.origin)
    if not (by_hand and writer.execute(_HELD_BY_DAILY_RUN, *key).fetchall()):
        writer.execute(f"DELETE FROM month_forecasts WHERE {_SAME_ORIGIN}", *key)
        writer.insert("month_forecasts", rows)


def store_month_backtest(
    writer: Writer, series_id: str, origins: pd.DataFrame, frames: Sequence[pd.DataFrame]
) -> None:
    """Replace every model's rows from these origins, given with `inputs` and `fingerprint`."""
    span = (series_id, origins["origin"].min(), origins["origin"].max())
    with writer.transaction():
        for table in ("backtest_month_forecasts", "backtest_month_origins"):
            writer.execute(
                f"DELETE FROM {table} WHERE series_id = ? AND origin BETWEEN ? AND ?", *span
            )
        writer.insert("backtest_month_origins", origins.assign(series_id=series_id, is_valid=True))
        if frames:
            rows = pd.concat(frames, ignore_index=True)
            writer.insert("backtest_month_forecasts", rows.assign(run_id=writer.run_id))


def read_month_origins(writer: Writer, series_id: str) -> pd.DataFrame:
    """A series' rows of `backtest_month_origins`, oldest first."""
    query = "FROM backtest_month_origins WHERE series_id = ? ORDER BY origin"
    return writer.execute(query, series_id).df()


def mark_stale_month_origins(writer: Writer, series_id: str, stale: Sequence[date]) -> None:
    """Leave these origins out of the scores, and count all the series' others."""
    writer.execute(
        "UPDATE backtest_month_origins SET is_valid = NOT list_contains(?::DATE[], origin) "
        "WHERE series_id = ?",
        *(list(stale), series_id),
    )
