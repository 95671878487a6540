"""What the annual cycle is worth to `sarfima-garch`'s inflow forecast, out of sample."""

from datetime import date

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.forecasts import colombia
from benchmarks.harness import Figure, publish
from caudal.dataset import Dataset
from caudal.forecasting.backtest import Backtest, roll
from caudal.forecasting.runner import plan
from caudal.markets import market_of
from caudal.models.context import Job
from caudal.settings import Settings

INFLOW, MODEL = "co.inflow", "sarfima-garch"
FIRST_ORIGIN, LAST_ORIGIN = date(2019, 1, 1), date(2024, 12, 1)
WEEKLY = {"season": 7}
"""The release's specification: a weekly season and no annual cycle."""


def scores(dataset: Dataset, options: dict[str, int]) -> pd.DataFrame:
    """By horizon, the median's mean absolute error and the 90% interval's coverage."""
    market = market_of(dataset[INFLOW].spec, Settings())
    setting = Backtest(INFLOW, market, FIRST_ORIGIN, LAST_ORIGIN)
    steps = plan([Job(MODEL, INFLOW)], market, {MODEL: options})
    blocks = setting.blocks(dataset, steps)
    rows = pd.concat(roll(setting, steps, dataset, origins)[0].levels for origins in blocks)
    actual = dataset[INFLOW].values[rows["day"]].to_numpy()
    held = (rows["q05"] <= actual) & (actual <= rows["q95"])
    rows = rows.assign(mae=(rows["median"] - actual).abs(), coverage=held)
    return rows.groupby("horizon")[["mae", "coverage"]].mean()


if __name__ == "__main__":
    inflows = {INFLOW: colombia()[INFLOW]}
    with threadpool_limits(1):
        annual, weekly = scores(inflows, {}), scores(inflows, WEEKLY)
    figures = [
        Figure(
            f"Day {day}: MAE in GWh, and coverage of the 90% interval",
            "{:.2f} and {:.1%}, against {:.2f} and {:.1%}".format(
                *annual.loc[day], *weekly.loc[day]
            ),
            *(("a lower MAE", annual["mae"][day] < weekly["mae"][day]) if day == 30 else ()),
        )
        for day in (1, 7, 30)
    ]
    publish("inflows", "Inflows: the annual cycle against a weekly season", figures)
