"""A made-up hourly market whose price is led by a made-up wind forecast, with a known noise."""

from datetime import timedelta

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from caudal.catalog import SeriesSpec
from caudal.markets import Market
from caudal.models.context import Context
from tests.builders import hourly_data

ZONE = "Europe/Berlin"
PRICE = SeriesSpec("my.price", "EUR/MWh", ZONE, "intraday", "price")
WIND = SeriesSpec("my.wind", "MW", ZONE, "intraday", "other", -1)
NOISE = 2.0
"""The price's standard deviation, given the wind. The best possible MAE is 0.8 of it."""


def hours(first="2023-01-01", days=480):
    """Price and wind by UTC hour. The wind forgets itself within a day, so it must be told."""
    index = pd.date_range(first, periods=24 * days, freq="h", tz=ZONE)
    random = np.random.default_rng(0)
    wind = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], random.standard_normal(len(index)))
    cycle = 12 * np.sin(2 * np.pi * index.hour / 24) - 6 * (index.day_of_week == 6)
    price = 30 + cycle - 10 * wind + random.normal(0, NOISE, len(index))
    return pd.DataFrame({"price": price, "wind": 5000 + 1000 * wind}).set_axis(
        index.tz_convert(None)
    )


def dataset():
    table = hours()
    return {
        "my.price": hourly_data(PRICE, table["price"]),
        "my.wind": hourly_data(WIND, table["wind"]),
    }


def context_at(data, origin, inputs=("my.wind",), **more):
    market = Market(code="my", name="my", timezone=ZONE, roles={"price": "my.price"}, inputs=inputs)
    more = {"horizon": 2, "detail": False} | more
    return Context("my.price", origin, market, market.with_input_lags(data), **more)


def days_from(first, count):
    return [first + timedelta(days=day) for day in range(count)]
