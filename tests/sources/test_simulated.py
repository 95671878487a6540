from datetime import date

import numpy as np
import pandas as pd
import pytest

from caudal.enso import phases
from caudal.sources.simulated import PLANTED_DELAY_DAYS, simulated_market
from tests.simulated_data import simulated_dataset

LAST_DAY = date(2021, 12, 31)


@pytest.fixture(scope="module")
def market():
    return simulated_dataset(LAST_DAY)


def test_the_seed_alone_decides_the_numbers():
    first, again, other = (simulated_market(LAST_DAY, seed)[0].content for seed in (0, 0, 1))
    assert first == again != other


@pytest.mark.parametrize("last_day", [LAST_DAY, date(2024, 2, 29), date(2026, 12, 18)])
def test_every_series_is_complete_labelled_and_not_from_the_future(last_day):
    end = pd.Timestamp(last_day) + pd.Timedelta(days=1, hours=5)
    for payload in simulated_market(last_day):
        (batch,) = payload.batches
        starts = batch.rows["start_utc"]
        ends = starts + pd.to_timedelta(batch.rows["minutes"], unit="min")
        assert "Simulated" in batch.credit
        assert (starts.to_numpy()[1:] == ends.to_numpy()[:-1]).all()
        public_until = end + pd.Timedelta(days=3 - batch.series.publication_lag_days)
        assert ends.iloc[-1] <= public_until
        assert batch.series.step in ("week", "month") or ends.iloc[-1] == public_until
        assert batch.series.kind == "climate" or batch.rows["value"].gt(0).all()


def test_it_has_an_el_nino_that_is_dry_and_dear(market):
    monthly = {name: data.values.resample("MS").mean() for name, data in market.items()}
    by_phase = pd.DataFrame(monthly).groupby(phases(market["enso.oni"].values)).mean()
    assert by_phase["co.inflow"].sort_values().index.tolist() == ["el_nino", "neutral", "la_nina"]
    assert by_phase["co.price"].idxmax() == "el_nino"


def test_shapes_and_sizes_are_those_of_the_real_market(market, reference):
    real = reference.colombia()

    def profiles(data):
        hours, inflow, demand = data["co.price"].hourly, data["co.inflow"], data["co.demand"]
        return (
            hours["2016":].groupby("hour")["value"].mean(),
            inflow.values.groupby(inflow.values.index.month).mean(),
            demand.values.groupby(demand.values.index.day_of_week).mean(),
        )

    for made, seen in zip(profiles(market), profiles(real), strict=True):
        assert made.corr(seen) > 0.9
    for name in ("co.price", "co.inflow", "co.demand"):
        made, seen = (np.log(data[name].values["2016":]).diff().std() for data in (market, real))
        assert made == pytest.approx(seen, rel=0.25)


def test_large_inflow_changes_are_followed_by_large_price_changes(market):
    inflow, price = (np.log(market[name].values).diff().abs() for name in ("co.inflow", "co.price"))
    assert np.argmax([price.corr(inflow.shift(lag)) for lag in range(15)]) == PLANTED_DELAY_DAYS


def test_the_predispatch_is_closer_to_the_price_than_the_day_before_is(market):
    price, predispatch = (np.log(market[name].values) for name in ("co.price", "co.predispatch"))
    assert 0.02 < (price - predispatch).abs().mean() < price.diff().abs().mean()
