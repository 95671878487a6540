"""The demo's market as models receive it."""

import pandas as pd

from caudal.dataset import SeriesData
from caudal.sources.simulated import simulated_market
from tests.builders import hourly_data


def simulated_dataset(last_day, seed=0):
    dataset = {}
    for payload in simulated_market(last_day, seed):
        (batch,) = payload.batches
        spec, values = batch.series, batch.rows.set_index("start_utc")["value"]
        if spec.step == "intraday":
            dataset[spec.series_id] = hourly_data(spec, values)
        else:
            days = pd.DatetimeIndex(values.index).normalize().as_unit("us").rename("day")
            dataset[spec.series_id] = SeriesData(spec, values.set_axis(days))
    return dataset
