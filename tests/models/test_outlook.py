from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, special, stats

from caudal.errors import UnsuitableDataError
from caudal.markets import find_market
from caudal.models.common.months import month_forecast_rows
from caudal.models.context import Context, Job
from caudal.models.outlook import MODEL, calibration
from caudal.models.outlook.features import Features
from caudal.models.outlook.model import OutlookOptions
from caudal.models.outlook.regression import Samples
from caudal.models.results import QUANTILES, Estimate, Fit, Forecast, Outcome
from caudal.models.targets import daily_targets, with_distribution
from caudal.settings import Settings
from caudal.valuation.months import summarise_months
from caudal.valuation.pricing import Pricer, Terms
from caudal.valuation.quotes import Quote, Quotes
from caudal.valuation.scenarios import delivery_months
from tests.builders import daily_data
from tests.valuation import real_market

COLOMBIA = find_market("co", Settings())
CRISIS = date(2024, 10, 20)


@pytest.fixture(scope="module")
def real(reference):
    return real_market.dataset()


def at(origin, dataset, **inputs):
    return Context("co.price", origin, COLOMBIA, dataset, **inputs)


def simulated(context, **settings):
    options = OutlookOptions(**settings)
    state = MODEL.fit(context, options).state
    return state, MODEL.scenarios(state, context, options, delivery_months(context.origin)[-1])


def months_of(context, **settings):
    rows = month_forecast_rows("outlook", simulated(context, **settings)[1], context)
    return rows.set_index("months_ahead")


def reverting(days, seed=0):
    """Log prices that revert with a time constant of 180 days."""
    noise = np.random.default_rng(seed).normal(0, 0.03, days)
    prices = 200 * np.exp(signal.lfilter([1], [1, -np.exp(-1 / 180)], noise))
    return {"co.price": daily_data(prices, "co.price", start="2000-01-01")}


def test_the_scenarios_hours_average_to_the_forecast_quantiles(real):
    state, scenarios = simulated(at(CRISIS, real))
    shares = [0.05, 0.25, 0.5, 0.75, 0.95]
    for ahead in (1, 6, 24):
        means = scenarios.spot(scenarios.months[ahead]).mean(axis=(1, 2))
        wanted = state.quantiles[ahead, np.isin(state.probabilities, shares)]
        # The paths' values are evenly spaced quantiles, so only their spacing is an error.
        assert np.quantile(means, shares) == pytest.approx(wanted, rel=0.003)
        assert means.mean() == pytest.approx(calibration.expected(state.quantiles[ahead]), rel=1e-3)


def test_months_move_together_as_they_did_in_history(real):
    """History is how months departed from the week before each origin, with no model in it."""
    scenarios = simulated(at(date(2024, 12, 31), real))[1]
    drawn = pd.DataFrame(
        {h: scenarios.daily(scenarios.months[h]).mean(axis=1) for h in range(1, 25)}
    )
    prices = real["co.price"].values["2002":]
    monthly = prices.resample("ME").mean()
    past = pd.DataFrame({h: monthly.shift(-h) / prices.rolling(7).mean() for h in range(1, 25)})
    ours, theirs = drawn.corr("spearman"), past.corr("spearman")
    # The model explains part of each departure, which is common to neighbours: 0.1 allows for it.
    for ahead in (1, 3, 6, 12, 23):
        assert ours.loc[ahead, ahead + 1] == pytest.approx(theirs.loc[ahead, ahead + 1], abs=0.1)
    assert ours.loc[1, 2] > ours.loc[1, 4] > ours.loc[1, 12]


def test_the_copula_recovers_a_known_correlation_and_extends_it_where_errors_run_out():
    truth = 0.8 ** np.abs(np.subtract.outer(np.arange(6), np.arange(6)))
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(6), truth, 5000) ** 3
    errors[10:, 4:] = np.nan
    # Three standard errors of a correlation from 5,000 pairs.
    np.testing.assert_allclose(calibration.error_correlation(errors), truth, atol=0.04)


def test_no_hour_settles_above_the_scarcity_price_and_parity_holds(real):
    scenarios = simulated(at(CRISIS, real), paths=1000)[1]
    months = scenarios.months[[0, 1, 24]]
    outcomes = summarise_months(scenarios, months)
    for row, month in enumerate(months):
        settled = scenarios.settled(month)
        assert settled.max() <= 945 < scenarios.spot(month).max()
        assert outcomes.means["daytime"][row] == pytest.approx(settled[..., 7:17].mean(axis=(1, 2)))
    rows = Pricer(outcomes, "base", Terms(risk_premium=0.05, discount_rate=0.1)).prices(700)
    found = rows.pivot(index="month", columns="measure", values="value")
    discount = 1.1 ** (-np.array([11, 41, 741]) / 365.25)
    np.testing.assert_allclose(found["call"] - found["put"], discount * (found["forward"] - 700))


def test_the_first_weeks_follow_the_headline_and_known_days_are_real(real):
    medians = np.linspace(2000, 500, 30)
    quantiles = np.exp(0.2 * special.ndtri(list(QUANTILES.values())))[:, None] * medians
    levels = with_distribution(daily_targets(CRISIS, 30), medians * np.exp(0.02), quantiles)
    outcome = Outcome("ensemble", "co.price", CRISIS, {}, Estimate([Fit("")]), Forecast(levels))
    scenarios = simulated(at(CRISIS, real, upstream={Job("ensemble", "co.price"): outcome}))[1]
    october, november = (scenarios.spot(month) for month in scenarios.months[:2])
    days = np.hstack([october[:, 20:], november[:, :19]]).mean(axis=2)
    np.testing.assert_allclose(
        np.quantile(days, list(QUANTILES.values()), 0), quantiles, rtol=0.003
    )
    np.testing.assert_allclose(days.mean(axis=0), levels["mean"], rtol=0.003)
    assert stats.spearmanr(days[:, 20], days[:, 21]).statistic > 0.8
    hours = real["co.price"].hourly.query("'2024-10-01' <= day <= '2024-10-20'")["value"]
    assert (october[:, :20].reshape(-1, 480) == hours.to_numpy()).all()


def test_widening_moves_neither_mean_nor_median(real):
    usual, wide = (months_of(at(CRISIS, real), widen=factor).loc[1:] for factor in (1, 1.5))
    assert (wide["q05"] < 0.9 * usual["q05"]).all()
    assert (wide["q95"] > usual["q95"]).all()
    np.testing.assert_allclose(wide[["mean", "median"]], usual[["mean", "median"]], rtol=1e-3)


def test_a_close_draws_its_month_halfway_unless_the_workbook_has_ended(real):
    origin = date(2023, 6, 30)
    quotes = {
        ("ELM", date(2023, 12, 1)): Quote("ELM", 445.26, origin, 3),
        ("ELM", date(2024, 1, 1)): Quote("ELM", 445.26, date(2023, 5, 31), 40),
    }
    alone, pulled = (months_of(at(origin, real, quotes=q))["mean"] for q in (None, Quotes(quotes)))
    assert pulled[6] == pytest.approx(np.sqrt(alone[6] * 445.26), rel=1e-3)
    assert pulled.drop(6).equals(alone.drop(6))


def test_a_close_that_agrees_with_the_capped_value_leaves_the_plain_mean_alone(real):
    context, month = at(CRISIS, real), pd.Timestamp("2025-01-01")
    scenarios = simulated(context)[1]
    plain = scenarios.daily(month).mean(axis=1)
    quotes = Quotes({("ELM", month.date()): Quote("ELM", plain.clip(max=917.85).mean(), CRISIS, 0)})
    pulled = months_of(replace(context, quotes=quotes))
    assert pulled.loc[3, "mean"] == pytest.approx(plain.mean(), rel=1e-3)


def test_the_mean_does_not_chase_the_crisis_of_2016(real):
    march = months_of(at(date(2016, 3, 31), real)).loc[12]
    # That week averaged over 500, and March 2017 averaged 120.
    assert march["mean"] < 0.6 * real["co.price"].values["2016-03-25":"2016-03-31"].mean()
    assert march["q05"] < 120 < march["q95"]


def test_the_coefficients_minimise_the_penalised_huber_loss(real):
    samples = Samples.of(Features.of(at(CRISIS, real)), np.array([11, 30]), date(2005, 1, 1))
    found, known = samples.coefficients()[1], np.isfinite(samples.changes[:, 1])
    features, changes = samples.features[known], samples.changes[known, 1]
    corner = np.abs(changes - features @ found).mean()

    def loss(trial):
        fit = special.huber(corner, changes - features @ trial).sum()
        return fit + 40 / 2 * np.sum((trial - samples.prior[1]) ** 2)

    np.testing.assert_allclose(found, optimize.minimize(loss, samples.prior[1]).x, atol=0.002)


def test_past_errors_use_no_outcome_that_came_after_their_forecast():
    dataset, lengths = reverting(2000), np.array([30, 335])
    samples = Samples.of(Features.of(at(date(2005, 6, 1), dataset)), lengths, date(2000, 1, 1))
    row = len(samples.days) - 4 * 26
    late = (
        samples.days.to_numpy()[:, None] + samples.ends * np.timedelta64(1, "D") > samples.days[row]
    )
    late[row] = False
    changed = replace(samples, changes=samples.changes + late)
    assert (changed.errors()[row] == samples.errors()[row]).all()
    assert (changed.errors()[row + 1] != samples.errors()[row + 1]).all()


def test_intervals_on_a_known_process_have_its_true_width():
    dataset = reverting(9000)
    months = months_of(at(date(2024, 6, 30), dataset, start=date(2000, 1, 1)))
    for ahead in (3, 12):
        days = 30.4 * (ahead - 0.5)
        true = 0.03 * np.sqrt(90 * (1 - np.exp(-days / 90)))
        width = np.log(months.loc[ahead, "q95"] / months.loc[ahead, "q05"]) / (2 * 1.645)
        # The last year's turbulence, which sets the scale, is itself known to about a fifth.
        assert width == pytest.approx(true, rel=0.3)


def test_two_years_of_prices_are_enough_and_what_is_missing_is_said():
    dataset, origin = reverting(800), date(2002, 2, 10)
    message = MODEL.fit(at(origin, dataset), OutlookOptions()).selected.message
    assert "no recent co.reservoir, co.inflow, co.demand, enso.nino34" in message
    assert "poorly calibrated" in message
    months = months_of(at(origin, dataset))
    assert len(months) == 25
    assert (np.diff(months[["q05", "q25", "median", "q75", "q95"]], axis=1) > 0).all()
    with pytest.raises(UnsuitableDataError, match="at least 730"):
        MODEL.fit(at(date(2001, 12, 1), dataset), OutlookOptions())
