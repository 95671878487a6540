"""Score stored forecasts against the values that have since arrived."""

from datetime import date
from typing import Literal

from caudal.dataset import SeriesData
from caudal.forecasting.scorecard import scorecard
from warehouse.forecasts import read_forecasts
from warehouse.writer import Writer


def score_forecasts(
    writer: Writer,
    data: SeriesData,
    enso: SeriesData | None,
    evidence: Literal["backtest", "live"],
    first: date,
    last: date,
) -> None:
    """Replace the series' scores of this kind with those of the origins from `first` to `last`."""
    series_id = data.spec.series_id
    prefix = "backtest_" if evidence == "backtest" else ""
    levels, volatility = (
        read_forecasts(writer.connection, prefix + table, series_id, first, last)
        for table in ("forecasts", "volatility_forecasts")
    )
    scores = scorecard(levels, volatility, data, enso, with_confidence_set=evidence == "backtest")
    with writer.transaction():
        writer.execute(
            "DELETE FROM score_details WHERE series_id = ? AND evidence = ?", series_id, evidence
        )
        labels = {"series_id": series_id, "evidence": evidence, "run_id": writer.run_id}
        writer.insert("score_details", scores.assign(**labels))
