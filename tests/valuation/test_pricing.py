from datetime import date

import numpy as np
import pandas as pd
import pytest
import typer
from scipy.stats import norm
from typer.testing import CliRunner

from caudal.catalog import CATALOG
from caudal.errors import UsageError
from caudal.markets import market_of
from caudal.models.context import Context
from caudal.models.jump_diffusion import MODEL
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.settings import Settings
from caudal.valuation.months import summarise_months
from caudal.valuation.position import Position, value_position
from caudal.valuation.shapes import HourlyShapes
from cli.value import value
from tests import known_jumps
from tests.builders import daily_data, hourly_data, run

GAUSSIAN = {"jumps": False, "garch": False, "distribution": "normal", "paths": 40_000, "months": 3}
ORIGIN = date(2016, 12, 20)


def context_of(dataset, series_id, origin):
    return Context(series_id, origin, market_of(dataset[series_id].spec, Settings()), dataset)


def valued(position, context, options):
    months = pd.DatetimeIndex([position.delivery(context.origin)])
    scenarios = MODEL.scenarios(MODEL.fit(context, options).state, context, options, months[0])
    return value_position(position, summarise_months(scenarios, months), options)


def figures(rows):
    return rows.set_index("measure")


def agrees(rows, measure, truth):
    """Within four of the figure's own standard errors, which must themselves be small."""
    figure, error = figures(rows).loc[measure, ["value", "std_error"]]
    return abs(figure - truth) < 4 * error and error < 0.03 * abs(truth)


def gaussian_days(context, options, days):
    """Mean and covariance of the coming days on the model's scale, by linear algebra alone."""
    state = MODEL.fit(context, options).state
    speed, weight, decay, variance, *_ = state.process.dynamics
    known = context.target.values
    past = pd.Series(state.transform.forward(known) - state.calendar.at(known.index))
    start = [past.iloc[-1], past.ewm(alpha=1 - decay, adjust=False).mean().iloc[-1]]
    price = np.array([1 - speed, speed * weight])
    step = np.array([price, (1 - decay) * price + [0, decay]])
    powers = np.array([np.linalg.matrix_power(step, n)[0] for n in range(len(days) + 1)])
    lags = np.subtract.outer(np.arange(len(days)), np.arange(len(days)))
    loadings = np.tril((powers @ [1, 1 - decay])[np.abs(lags)])
    return powers[1:] @ start + state.calendar.at(days), variance * loadings @ loadings.T


@pytest.fixture(scope="module")
def plain():
    return {"test.price": daily_data(known_jumps.simulate(731, 3, jump_size=0.05)[0])}


@pytest.fixture(scope="module")
def colombia():
    """Evening hours cost 30% more than the rest. The scarcity price is 150."""
    daily = known_jumps.simulate(731, 4)[0]
    hours = pd.date_range("2015-01-01 05:00", periods=24 * len(daily), freq="h")
    prices = pd.Series(np.outer(daily, np.where(np.arange(24) >= 17, 1.3, 1)).ravel(), hours)
    return {
        "co.price": hourly_data(CATALOG["co.price"], prices),
        "co.scarcity": daily_data(np.full(731, 150.0), "co.scarcity"),
    }


def valued_on(dataset, origin=ORIGIN, options=None, **terms):
    context = context_of(dataset, "co.price", origin)
    return valued(Position(**terms), context, JumpOptions(**{"months": 2} | (options or {})))


def test_options_on_a_gaussian_month_match_bachelier(plain):
    context = context_of(plain, "test.price", ORIGIN)
    options = JumpOptions(transform="identity", discount_rate=0.1, **GAUSSIAN)
    days = pd.date_range("2016-12-21", "2017-02-28")
    means, covariance = gaussian_days(context, options, days)
    weights = (days.month == 2) / 28
    forward, spread = weights @ means, np.sqrt(weights @ covariance @ weights)
    strike, discount = forward + spread / 2, 1.1 ** (-70 / 365.25)
    call = spread * (norm.pdf(0.5) - 0.5 * norm.sf(0.5))

    found = valued(Position(date(2017, 2, 1), strike=strike), context, options)
    assert agrees(found.prices, "mean", forward)
    assert agrees(found.prices, "q95", forward + norm.ppf(0.95) * spread)
    assert agrees(found.prices, "call", discount * call)
    assert agrees(found.prices, "put", discount * (call + spread / 2))
    assert agrees(found.position, "value_at_risk_long", norm.ppf(0.95) * spread)
    assert agrees(found.position, "expected_shortfall_long", norm.pdf(norm.ppf(0.95)) * spread * 20)


def test_an_option_with_one_day_left_matches_black(plain):
    context = context_of(plain, "test.price", date(2016, 12, 30))
    options = JumpOptions(transform="log", **GAUSSIAN)
    (mean,), ((variance,),) = gaussian_days(context, options, pd.DatetimeIndex(["2016-12-31"]))
    forward, spread = np.exp(mean + variance / 2), np.sqrt(variance)
    day_strike = 1.02 * forward
    upper = np.log(forward / day_strike) / spread + spread / 2
    black = forward * norm.cdf(upper) - day_strike * norm.cdf(upper - spread)
    strike = (context.target.values["2016-12"].sum() + day_strike) / 31
    found = valued(Position(date(2016, 12, 1), strike=strike), context, options)
    assert agrees(found.prices, "call", black / 31)


def test_put_call_parity_holds_with_a_premium_and_discounting(colombia):
    options = {"risk_premium": 0.2, "discount_rate": 0.1}
    found = figures(valued_on(colombia, options=options, strike=110).prices)["value"]
    discount = 1.1 ** (-42 / 365.25)
    assert found["call"] - found["put"] == pytest.approx(discount * (found["forward"] - 110))
    # The middle of January is 27 days after the origin.
    assert found["forward"] == pytest.approx(found["mean"] * 1.2 ** (27 / 365.25))


def test_means_are_stable_across_seeds_and_their_errors_are_honest(reference):
    dataset = {"co.price": daily_data(reference.price().values, "co.price")}
    rows = [
        valued_on(
            dataset, date(2015, 12, 31), {"seed": seed, "paths": 2000}, month=date(2017, 12, 1)
        )
        for seed in range(12)
    ]
    means = pd.DataFrame([figures(each.prices).loc["mean"] for each in rows])
    assert means["value"].std() < 0.04 * means["value"].mean()
    # With 11 degrees of freedom, 99% of sample deviations lie between 0.49 and 1.56 of the truth.
    assert 0.49 < means["value"].std() / means["std_error"].mean() < 1.56


def test_a_finished_month_settles_on_the_first_version(colombia):
    hours = colombia["co.price"].hourly
    december = hours[hours["day"] >= "2016-12-01"]
    first = hourly_data(CATALOG["co.price_tx1"], 2 * december["value"])
    dataset, terms = colombia | {"co.price_tx1": first}, {"month": date(2016, 12, 1)}
    base = valued_on(dataset, date(2016, 12, 31), **terms)
    evening = valued_on(dataset, date(2016, 12, 31), contract="NTB", entry_price=0, **terms)

    mean = figures(base.prices).loc["mean"]
    assert mean["value"] == pytest.approx(2 * december["value"].mean())
    assert (mean["std_error"], mean["known_days"], mean["first_version_days"]) == (0, 31, 31)
    gain = figures(evening.position).loc["expected_gain", "value"]
    assert gain == pytest.approx(105_000 * 2 * december.query("hour >= 17")["value"].mean())
    excess = (2 * december["value"] - 150).clip(lower=0)
    scarcity = figures(base.scarcity)["value"]
    assert scarcity["scarcity_hours"] == (excess > 0).sum() > 0
    assert scarcity["scarcity_excess"] == pytest.approx(excess.mean())


def test_simulated_hours_take_the_shape_of_real_days(colombia):
    shapes = HourlyShapes.learn(colombia["co.price"], relative=True)
    prices = np.random.default_rng(0).uniform(100, 200, (50, 30))
    hours = shapes.spread(prices, np.arange(50)[:, None] + np.arange(30))
    shape = np.where(np.arange(24) >= 17, 1.3, 1)
    np.testing.assert_allclose(hours, prices[..., None] * shape / shape.mean())


def test_a_position_repeats_the_daily_valuation_and_scales_with_its_size(colombia):
    stored = run("jump-diffusion", colombia, "co.price", origin=ORIGIN, months=2).forecast.tables
    rows = stored["valuations"]
    daily = figures(rows[(rows["contract"] == "ELM") & (rows["month"] == "2017-01-01")])
    sold = figures(valued_on(colombia, contract="ELS", quantity=-72).position)
    assert sold.loc["value_at_risk_short", "unit"] == "COP"
    for measure in ("value_at_risk_short", "expected_shortfall_short"):
        assert sold.loc[measure, "value"] == pytest.approx(2 * daily.loc[measure, "value"])


def test_scarcity_raises_one_alert_for_an_episode_and_none_when_remote(colombia):
    def alerts(strike, origin):
        strikes = np.where(np.arange(731) >= 700, strike, 9999.0)
        dataset = colombia | {"co.scarcity": daily_data(strikes, "co.scarcity")}
        outcome = run("jump-diffusion", dataset, "co.price", origin=origin, months=1, paths=1000)
        return outcome.forecast.tables["alerts"]

    days = [alerts(20.0, date(2016, 12, day)) for day in (5, 31)]
    assert [list(rows["key"]) for rows in days] == [["co.scarcity 2016-12"]] * 2
    assert days[0]["kind"].item() == "scarcity_likely"
    assert alerts(5000.0, ORIGIN).empty
    lower = colombia | {"co.scarcity_lower": daily_data(np.full(731, 20.0), "co.scarcity_lower")}
    del lower["co.scarcity"]
    tables = run("jump-diffusion", lower, "co.price", origin=ORIGIN, months=1).forecast.tables
    assert set(tables["valuations"].query("measure == 'scarcity_probability'")["value"]) == {1}
    assert tables["alerts"].empty


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"month": date(2019, 1, 1)}, "no later than 2018-12"),
        ({"contract": "XYZ"}, "Choose from: base, morning, daytime, evening, ELM"),
        ({"strike": float("nan")}, "The strike must be a number"),
        ({"quantity": 0}, "cannot be 0"),
    ],
)
def test_bad_terms_are_refused_with_the_reason(colombia, terms, said):
    with pytest.raises(UsageError, match=said):
        valued_on(colombia, **terms)


def test_derivex_contracts_are_for_colombia_alone(plain):
    with pytest.raises(UsageError, match="has no contract ELM"):
        valued(Position(contract="ELM"), context_of(plain, "test.price", ORIGIN), JumpOptions())


def test_the_command_prints_a_settled_month(tmp_path, monkeypatch, plain):
    from cli.imports import import_files

    monkeypatch.setenv("CAUDAL_HOME", str(tmp_path / "home"))
    prices = plain["test.price"].values
    prices.rename_axis("date").rename("price").to_csv(tmp_path / "prices.csv")
    app = typer.Typer()
    app.command("import")(import_files)
    app.command("value")(value)
    series = ["--series", "test.price"]
    loading = ["import", str(tmp_path / "prices.csv"), *series, "--unit", "EUR/MWh"]
    assert CliRunner().invoke(app, loading, catch_exceptions=False).exit_code == 0

    terms = ["--month", "2016-11", "--as-of", "2016-11-30", "--strike", "50"]
    printed = CliRunner().invoke(app, ["value", *series, *terms], catch_exceptions=False).stdout
    call = next(line.split() for line in printed.splitlines() if line.startswith("call "))
    assert float(call[2]) == pytest.approx(prices["2016-11"].mean() - 50, abs=0.001)
    assert "not market quotes" in CliRunner().invoke(app, ["value", *series]).stdout
    assert CliRunner().invoke(app, ["value", *series, "--month", "March"]).exit_code == 2
    (tmp_path / "home" / "caudal.toml").write_text('[models.jump-diffusion]\nmethod = "paper"')
    assert "cannot be run forward" in str(CliRunner().invoke(app, ["value", *series]).exception)
