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
    writer: Writer, series_id: str, origins: Sequence[date], frames: Sequence[pd.DataFrame]
) -> None:
    """Replace every model's rows from these origins."""
    with writer.transaction():
        writer.execute(
            "DELETE FROM backtest_month_forecasts WHERE series_id = ? AND origin BETWEEN ? AND ?",
            *(series_id, origins[0], origins[-1]),
        )
        if frames:
            rows = pd.concat(frames, ignore_index=True)
            writer.insert("backtest_month_forecasts", rows.assign(run_id=writer.run_id))
