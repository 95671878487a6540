"""Books on simulated paths whose answers are known."""

from datetime import date
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

from caudal.errors import InputError
from caudal.markets import find_market
from caudal.models.common.calendar import day_kinds
from caudal.models.context import Context
from caudal.settings import Settings
from caudal.valuation.book.hedge import best_hedge, expected_shortfall
from caudal.valuation.book.positions import Book, Entry
from caudal.valuation.book.prices import BookPrices
from caudal.valuation.book.risk import MEASURES, Hedging, book_risk
from caudal.valuation.book.volumes import Volumes
from caudal.valuation.quotes import Quote, Quotes
from caudal.valuation.scenarios import Scenarios
from tests.simulated_data import simulated_dataset

ORIGIN = date(2021, 12, 20)
DECEMBER, JANUARY, FEBRUARY = pd.date_range("2021-12-01", periods=3, freq="MS")
EVENING = tuple(range(17, 24))
KINDS = partial(day_kinds, country="CO")


@cache
def market():
    """Paths to the end of February, on which each month's level is drawn on its own."""
    data = Context("co.price", ORIGIN, find_market("co", Settings()), simulated_dataset(ORIGIN))
    random = np.random.default_rng(1)
    levels = np.repeat(random.lognormal(5.5, 0.4, (1000, 3)), [11, 31, 28], axis=1)
    return Scenarios.from_days(levels * random.lognormal(0, 0.1, levels.shape), data, random), data


def entry(kind, energy=None, first=JANUARY, last=FEBRUARY, **terms):
    return Entry("row 2", kind, first.date(), last.date(), energy, **terms)


def risk(*entries, hedge=(), quotes=None, volumes=None):
    book = Book("book", entries)
    prices, hedging = BookPrices(book, *market()), Hedging(hedge, Quotes(quotes or {}))
    rows = book_risk(book, prices, volumes or {}, hedging).itertuples(index=False)
    return {(None if pd.isna(month) else month, name): value for month, name, value in rows}


def spread(figures, month=None, prefix=""):
    return figures[month, f"{prefix}cost_q95"] - figures[month, f"{prefix}cost_q05"]


def quote(close, age_days):
    return {("ELM", JANUARY.date()): Quote("ELM", close, ORIGIN, age_days)}


def test_a_covered_load_costs_exactly_energy_times_price():
    parts = (entry("purchase", energy, price=310) for energy in (12.3e6, 7.7e6))
    figures = risk(entry("load", 20e6), *parts, hedge=["ELM"])
    assert [figures[None, name] for name in MEASURES] == [2 * 20e6 * 310] * 4
    assert figures[JANUARY, "covered_share"] == 1
    assert figures[JANUARY, "hedge_contracts"] == 0


def test_every_kind_agrees_with_a_sum_over_the_hours():
    hours = market()[0].settled(JANUARY)
    everything, evening = hours.mean(axis=(1, 2)), hours[..., 17:].mean(axis=(1, 2))
    costs = 9e6 * everything - 2e6 * evening + 1e6 * (250 - everything) + 3e6 * (evening - 300)
    costs -= 4 * 105_000 * (evening - 320)
    figures = risk(
        entry("load", 9e6),
        entry("generation", 2e6, hours=EVENING),
        entry("purchase", 1e6, price=250),
        entry("sale", 3e6, price=300, hours=EVENING),
        entry("future", price=320, contract="NTB", quantity=4),
    )
    expected = [costs.mean(), *np.quantile(costs, [0.05, 0.95]), np.sort(costs)[-50:].mean()]
    assert [figures[JANUARY, name] for name in MEASURES] == pytest.approx(expected)


def test_the_whole_book_comes_from_the_paths_and_not_from_monthly_quantiles():
    total = sum(market()[0].daily(month).mean(axis=1) for month in (JANUARY, FEBRUARY))
    figures = risk(entry("load", 1.0))
    assert figures[None, "cost_q95"] == pytest.approx(np.quantile(total, 0.95))
    assert figures[None, "cost_q95"] < 0.95 * sum(
        figures[m, "cost_q95"] for m in (JANUARY, FEBRUARY)
    )


def test_days_that_have_passed_count_at_their_prices():
    scenarios, data = market()
    november = pd.Timestamp("2021-11-01")
    figures = risk(entry("load", 1.0, november, DECEMBER))
    real = data.target.values
    assert figures[november, "cost_q95"] == pytest.approx(real["2021-11"].mean())
    assert spread(figures, november) == 0
    expected = (real["2021-12"].sum() + scenarios.future[:, :11].mean(axis=0).sum()) / 31
    assert figures[DECEMBER, "expected_cost"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [("2022-01", "2022-03", "column end: 2022-03 is after"), ("1990-01", "2022-01", "lacks 31")],
)
def test_a_month_without_prices_is_not_left_out(first, last, cause):
    with pytest.raises(InputError, match=f"row 2, .*{cause}"):
        risk(entry("load", 1.0, pd.Timestamp(first), pd.Timestamp(last)))


@pytest.mark.parametrize(("kind", "side"), [("load", 1), ("generation", -1)])
def test_a_flat_20_gwh_is_hedged_with_about_56_elm(kind, side):
    figures = risk(entry(kind, 20e6), hedge=["ELM"])
    assert {side * figures[month, "hedge_contracts"] for month in (JANUARY, FEBRUARY)} <= {55, 56}
    assert spread(figures, prefix="hedged_") < 0.02 * spread(figures)


def test_an_evening_peak_is_hedged_with_ntb():
    loads = entry("load", 10 * 360_000), entry("load", 20 * 105_000, hours=EVENING)
    figures = risk(*loads, hedge=["ELM", "NTB"])
    assert [figures[JANUARY, f"hedge_contracts_{name}"] for name in ("ELM", "NTB")] == [10, 20]


@pytest.mark.parametrize("close", [1.0, 5000.0])
def test_a_quote_prices_the_hedge_but_does_not_size_it(close):
    plain = risk(entry("load", 7.2e6), hedge=["ELM"])
    figures = risk(entry("load", 7.2e6), hedge=["ELM"], quotes=quote(close, 0))
    assert figures[JANUARY, "hedge_contracts"] == plain[JANUARY, "hedge_contracts"] == 20
    assert figures[JANUARY, "hedge_quote_ELM"] == close
    assert figures[JANUARY, "hedged_expected_cost"] == pytest.approx(7.2e6 * close)


def test_a_close_that_has_long_stood_still_is_no_price():
    figures = risk(entry("load", 7.2e6), hedge=["ELM"], quotes=quote(1.0, 80))
    assert (JANUARY, "hedge_quote_ELM") not in figures
    assert figures[JANUARY, "hedge_forward_ELM"] == pytest.approx(market()[0].daily(JANUARY).mean())


@pytest.mark.parametrize("seed", range(5))
def test_the_hedge_is_the_best_of_all_whole_numbers(seed):
    random = np.random.default_rng(seed)
    gains = random.lognormal(0, 0.5, (2, 400))
    costs = random.uniform(2, 9, 2) @ gains + random.normal(0, 1, 400)
    centred = gains - gains.mean(axis=1, keepdims=True)
    best = min(
        product(range(13), repeat=2), key=lambda x: np.sort(costs - x @ centred)[-20:].mean()
    )
    assert tuple(best_hedge(costs, gains, np.full(2, 12.0), np.full(2, 1 / 24), 0.95)) == best


def test_expected_shortfall_is_the_normal_distributions():
    draws = np.random.default_rng(0).standard_normal(400_000)
    assert expected_shortfall(draws, 0.95) == pytest.approx(2.0627, abs=0.015)


def test_a_stress_replays_its_episode_on_the_days_to_come():
    _, data = market()
    real, index = data.target.values, data.find("deflator").values
    inflation = index.iloc[-1] / index["2021-05":"2021-09"].mean()
    figures = risk(entry("load", 1.0, DECEMBER))
    december = real["2021-12"].sum() + inflation * real["2021-05-21":"2021-05-31"].sum()
    assert figures[DECEMBER, "stress_la_nina_2021"] == pytest.approx(december / 31)
    february = inflation * real["2021-07-01":"2021-07-28"].mean()
    assert figures[FEBRUARY, "stress_la_nina_2021"] == pytest.approx(february)
    assert (None, "stress_late_2024") not in figures  # It had not happened yet.


def simulated_load(tie):
    """An evening peak, lower on rest days, with monthly noise of 1% and this tie to the price."""
    prices = market()[1].target.values["2017":]
    monthly = np.log(prices.resample("MS").mean())
    noise = np.random.default_rng(2).normal(0, 0.01, len(monthly))
    level = (1 + tie * (monthly - monthly[-12:].mean()) + noise).reindex(
        prices.index, method="ffill"
    )
    days = level * np.where(KINDS(prices.index) == 2, 0.8, 1)
    known = pd.DataFrame(np.outer(days, np.where(np.arange(24) < 17, 1000, 2000)), prices.index)
    return Volumes.fit("my.load", known, prices, KINDS)


@pytest.mark.parametrize("tie", [0.0, 0.2, -0.2])
def test_a_series_gives_its_shape_noise_and_tie_to_the_price(tie):
    volumes = simulated_load(tie)
    assert volumes.monthly_tie == pytest.approx(tie, abs=0.03)
    assert 0.005 < volumes.spread < 0.025
    assert volumes.shape[0, 20] / volumes.shape[0, 3] == pytest.approx(2)
    assert volumes.shape[2, 3] / volumes.shape[0, 3] == pytest.approx(0.8, abs=0.02)


def test_a_load_that_rises_with_the_price_costs_more():
    def cost(tie):
        volumes = {"my.load": simulated_load(tie)}
        figures = risk(entry("load", 1e6, series="my.load"), volumes=volumes)
        assert figures[JANUARY, "load_kwh"] == pytest.approx(1e6)
        return figures[JANUARY, "expected_cost"]

    # With lognormal prices, the mean of energy times price rises by the tie times the variance.
    assert cost(0.2) / cost(0.0) == pytest.approx(1 + 0.2 * 0.4**2, abs=0.01)


def test_a_contract_that_follows_the_load_leaves_only_its_volume_uncertain():
    volumes = {"my.load": simulated_load(0.0)}
    entries = entry("load", series="my.load"), entry("purchase", series="my.load", price=300)
    figures = risk(*entries, volumes=volumes)
    assert figures[JANUARY, "open_kwh"] == 0
    assert figures[JANUARY, "expected_cost"] == pytest.approx(300 * figures[JANUARY, "load_kwh"])
    assert 0 < spread(figures, JANUARY) < 0.1 * figures[JANUARY, "expected_cost"]
