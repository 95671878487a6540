"""`volatility-transfer` on Galeano's window, on the demo's market, and on series J."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA

from caudal.estimation.transfer.prewhitening import lag_matrix
from caudal.sources.simulated import PLANTED_DELAY_DAYS
from tests.builders import daily_data, run
from tests.simulated_data import simulated_dataset


def test_the_paper_preset_agrees_with_the_check(reference):
    estimate = run("volatility-transfer", reference.colombia(), "co.price", paper=True).estimate
    fit = estimate.selected
    # To one unit of the last digit that the check, made with statsmodels, prints.
    check = {"delay": 2, "weight2": 0.057, "ar1": 0.334, "ar2": 0.636, "ma1": 0.160}
    assert {name: fit.parameter(name) for name in check} == pytest.approx(check, abs=1e-3)
    ratios = [fit.diagnostic("classical", f"t_weight{lag}") for lag in range(5)]
    assert [lag for lag, ratio in enumerate(ratios) if abs(ratio) > 1.96] == [2]


def test_the_t_ratios_agree_with_the_check_and_with_statsmodels(reference):
    """The check's ratios are those of weights to lag 7, with errors from the gradients' outer
    product. Caudal's classical errors rest on the Hessian. statsmodels gives both kinds."""
    options = {"paper": True, "max_lag": 7, "questions": False}
    fit = run("volatility-transfer", reference.colombia(), "co.price", **options).estimate.selected
    both = fit.tables["components"].groupby("component")["value"]
    source, target = (both.get_group(name).to_numpy() for name in ("input", "output"))
    peer = ARIMA(target[7:], lag_matrix(source - source.mean(), 7), order=(2, 0, 1))
    weights = [f"weight{lag}" for lag in range(8)]
    values = [target.mean(), *map(fit.parameter, [*weights, "ar1", "ar2", "ma1", "omega"])]
    assert peer.filter(values).tvalues[[3, 5]] == pytest.approx([4.0, 1.3], abs=0.1)
    ratios = [fit.diagnostic("classical", f"t_{name}") for name in weights]
    assert peer.filter(values, cov_type="approx").tvalues[1:9] == pytest.approx(ratios, abs=0.1)


@pytest.mark.parametrize("last_day", [date(2021, 12, 31), date(2026, 5, 14)])
def test_the_demos_planted_delay_is_found(last_day):
    outcome = run("volatility-transfer", simulated_dataset(last_day), "co.price")
    fit, fits = outcome.estimate.selected, {fit.variant: fit for fit in outcome.estimate.fits}
    assert fit.parameter("delay") == PLANTED_DELAY_DAYS
    assert fit.parameter("gain") > 0
    assert fit.diagnostic("transfer", "any_lag", "passed")
    assert {each.status for each in fits.values()} == {"ok"}
    assert {f"{shape} from co.inflow" for shape in ("koyck", "gamma", "exponential")} < set(fits)
    assert (outcome.forecast.volatility["volatility"] > 0).sum() == 30
    # The other effects that the demo plants: shocks that scale, and 0.7 of demand's cycle.
    change = fits["input's change in the variance equation"]
    assert change.diagnostic("variance equation", "likelihood_ratio_any_lag", "passed")
    weekly = fits["demand and the weekly cycle"]
    assert abs(weekly.parameter("elasticity") - 0.7) < 3 * weekly.parameter(
        "elasticity", "std_error"
    )


def relate(source, target, **options):
    dataset = {"a.in": daily_data(source, "a.in"), "a.out": daily_data(target, "a.out")}
    return run("volatility-transfer", dataset, "a.out", **options).estimate.selected


def test_any_two_series_can_be_related_in_levels(reference):
    gas, carbon = pd.read_csv(reference.ROOT / "benchmarks" / "seriesJ.csv").to_numpy().T[-2:]
    assert relate(gas, carbon, input="a.in", mode="levels").parameter("delay") == 3


def test_no_transfer_is_a_result_and_no_input_is_a_reason():
    source, target = np.random.default_rng(0).standard_normal((2, 400))
    unrelated = relate(source, target, input="a.in", mode="levels")
    assert unrelated.status == "ok"
    assert unrelated.message.startswith("no transfer found")
    for options, reason in [({}, "has no inflow"), ({"input": "a.out"}, "both input and output")]:
        fit = relate(source, target, **options)
        assert fit.status == "skipped"
        assert reason in fit.message
