from datetime import date
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import ruptures

from caudal.markets import market_of
from caudal.models.change_points import MODEL
from caudal.models.change_points.options import ChangePointOptions
from caudal.models.change_points.search import contrast, segment
from caudal.models.change_points.tracking import Change, track
from caudal.models.context import Context
from caudal.settings import Settings
from tests.builders import daily_data, run


def noise(stretches, seed=0):
    generator = np.random.default_rng(seed)
    return np.concatenate([generator.normal(0, sd, days) for days, sd in stretches])


def tables(values, **options):
    outcome = run("change-points", {"test.price": daily_data(values)}, "test.price", **options)
    return outcome.estimate.selected.tables


def test_the_preset_finds_the_papers_two_changes(reference):
    found = run("change-points", reference.colombia(), "co.price", paper=True).estimate.selected
    changes = found.tables["change_points"]
    assert list(changes["day"].dt.date) == [date(2000, 7, 24), date(2001, 3, 22)]
    assert list(changes["value"]) == pytest.approx([42.576, 51.371], abs=0.0005)
    assert list(changes["direction"]) == ["up", "down"]
    # NOAA's La Niña of 1998 lasted until February 2001.
    assert list(changes["episode"]) == ["la_nina", "neutral"]
    assert found.tables["regimes"]["days"].tolist() == [206, 241, 284]


@pytest.mark.filterwarnings("ignore:New behaviour")
@pytest.mark.parametrize("seed", range(3))
def test_planted_changes_agree_with_ruptures(seed):
    signal = noise([(70, 1), (60, 4), (70, 0.7)], seed)
    ours = segment(signal, 20, 10).tolist()
    # ruptures adds 1e-6 to each variance, as `segment` does to a standardised signal.
    search = ruptures.Pelt("normal", min_size=10, jump=1).fit(signal / signal.std())
    assert ours == search.predict(pen=20)
    assert ours == pytest.approx([70, 130, 200], abs=5)


@pytest.mark.parametrize("penalty", [0, 1, 4])
def test_the_search_is_exact(penalty):
    def total(ends):
        return contrast(signal, np.array(ends)) + penalty * len(ends)

    every = [(*cuts, 20) for count in range(5) for cuts in combinations(range(4, 17), count)]
    allowed = [ends for ends in every if np.diff(ends, prepend=0).min() >= 4]
    for seed in range(10):
        signal = noise([(20, 1)], seed)
        assert total(segment(signal, penalty, 4)) == pytest.approx(min(map(total, allowed)))


def test_the_default_finds_planted_regimes_under_a_tenfold_rise():
    steps = noise([(500, 0.02), (400, 0.08), (500, 0.02)])
    found = tables(np.exp(np.cumsum(steps)) * np.geomspace(10, 100, len(steps)))
    days = (found["change_points"]["day"] - pd.Timestamp("2015-01-01")).dt.days
    # The filter is eight days long, and local clipping blurs an edge by a few more.
    assert list(days) == pytest.approx([499, 899], abs=15)
    # A deviation from 400 values has a standard error of 3.5%.
    assert list(found["regimes"]["volatility"]) == pytest.approx([0.02, 0.08, 0.02], rel=0.15)


@pytest.mark.parametrize("tails", [1000, 4])
def test_constant_variance_gives_false_changes_in_under_5_percent_of_trials(tails):
    draws = np.random.default_rng(0).standard_t(tails, (60, 730))
    assert np.mean([len(tables(100 + row)["change_points"]) > 0 for row in draws]) < 0.05


def test_daily_runs_raise_one_alert_for_a_new_regime():
    data = daily_data(100 * np.exp(np.cumsum(noise([(500, 0.02), (200, 0.06)]))))
    market, memory, keys = market_of(data.spec, Settings()), {}, []
    for day in data.values.index[480::4]:
        context = Context("test.price", day.date(), market, {"test.price": data}, memory=memory)
        estimate = MODEL.fit(context, ChangePointOptions())
        memory = estimate.memory
        keys += list(estimate.selected.tables["alerts"]["key"])
    assert keys == [f"test.price:{estimate.selected.tables['change_points']['change_id'].item()}"]


def test_a_change_keeps_its_name_when_it_moves_or_drops_out():
    first = track([Change(date(2020, 3, 1), "up")], {"changes": {}})
    absent = track([], first.memory)
    moved = [Change(date(2020, 3, 20), "up"), Change(date(2020, 5, 1), "down")]
    later = track(moved, absent.memory)
    assert (first.new, later.new) == ([0], [1])
    assert later.ids == ["up-2020-03-01", "down-2020-05-01"]
