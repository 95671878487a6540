"""`chronos` on the real network. It needs the extra and the weights: run `make test-chronos`."""

from datetime import date

import numpy as np
import pandas as pd
from huggingface_hub import try_to_load_from_cache

from caudal.forecasting.runner import run_model
from caudal.models.chronos import MODEL
from caudal.models.ensemble.panel import is_hourly, realised
from tests import led_price
from tests.builders import daily_data

DATA, ORIGIN = led_price.dataset(), date(2024, 3, 30)


def levels_of(data=DATA, origin=ORIGIN, inputs=("my.wind",), **options):
    context = led_price.context_at(data, origin, inputs)
    outcome = run_model(MODEL, context, MODEL.options_type(**options))
    assert outcome.usable, outcome.estimate.selected.message
    return outcome.forecast.levels


def test_an_input_that_leads_the_price_helps_unless_its_lag_hides_it():
    def error(lag):
        named = [{"series": "my.wind", "lag_days": lag}]
        rows = pd.concat(levels_of(DATA, day, named) for day in led_price.days_from(ORIGIN, 3))
        return np.abs(rows["median"] - realised(rows, DATA["my.price"]))[is_hourly(rows)].mean()

    assert error(-1) < 1.5 * led_price.NOISE < 0.6 * error(0)


def test_a_folder_gives_the_same_forecast_as_the_hubs_name():
    folder = try_to_load_from_cache("amazon/chronos-2", "config.json").removesuffix("config.json")
    pd.testing.assert_frame_equal(levels_of(weights=folder), levels_of(), check_exact=True)


def test_a_daily_series_with_no_inputs_is_forecast_by_the_day():
    days = DATA["my.price"].values
    levels = levels_of({"my.price": daily_data(days, "my.price")}, inputs=())
    assert levels["horizon"].tolist() == [1, 2]
    assert (levels["q05"] < days.mean()).all()
    assert (levels["q95"] > days.mean()).all()
