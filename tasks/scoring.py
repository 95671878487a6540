"""Score stored forecasts against the values that have since arrived."""

from datetime import date
from typing import Literal

import pandas as pd

from caudal.dataset import SeriesData
from caudal.forecasting.scorecard import scorecard
from warehouse.forecasts import read_forecasts
from warehouse.writer import Writer

_SCORED_LATER = """
SELECT 1 FROM score_details
WHERE series_id = $1 AND evidence = 'live' AND last_origin + horizon > $2
    AND last_origin + horizon <= (SELECT last_day FROM coverage WHERE series_id = $1)
LIMIT 1
"""


def score_forecasts(
    writer: Writer,
    data: SeriesData,
    enso: SeriesData | None,
    evidence: Literal["backtest", "live"],
    first: date,
    last: date,
    origins: pd.DataFrame | None = None,
) -> None:
    """Replace the series' scores of this kind with those of the origins from `first` to `last`.

    `origins`, with the columns `model` and `origin`, narrows them further.
    """
    series_id = data.spec.series_id
    # A run with --as-of sees less than the scores already rest on.
    if evidence == "live" and writer.execute(_SCORED_LATER, series_id, data.last_day).fetchall():
        return
    prefix = "backtest_" if evidence == "backtest" else ""
    levels, volatility = (
        read_forecasts(writer.connection, prefix + table, series_id, first, last)
        for table in ("forecasts", "volatility_forecasts")
    )
    if origins is not None:
        levels, volatility = (rows.merge(origins) for rows in (levels, volatility))
    scores = scorecard(levels, volatility, data, enso, ranked=evidence == "backtest")
    with writer.transaction():
        writer.execute(
            "DELETE FROM score_details WHERE series_id = ? AND evidence = ?", series_id, evidence
        )
        labels = {"series_id": series_id, "evidence": evidence, "run_id": writer.run_id}
        writer.insert("score_details", scores.assign(**labels))
