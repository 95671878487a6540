"""The engine against figures that others have published or computed independently."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from caudal import Lags, Mean, Specification, Variance, fit
from caudal.estimation.transform import Transform

GARCH = ["mu", "omega", "alpha1", "beta1"]


@pytest.fixture(scope="module")
def pound(reference):
    return pd.read_csv(reference.ROOT / "benchmarks" / "dmbp.csv")["rate"]


def test_dem_gbp_gives_fiorentini_calzolari_and_panattonis_estimates(pound):
    fitted = fit(pound, Specification(variance=Variance(1, 1)))
    # A log relative error of 5 for the coefficients, and of 3 for their errors.
    assert fitted.parameters[GARCH].tolist() == pytest.approx(
        [-0.00619041, 0.0107613, 0.153134, 0.805974], rel=1e-5
    )
    assert fitted.hessian_std_errors[GARCH].tolist() == pytest.approx(
        [0.00846212, 0.00285271, 0.0265228, 0.0335527], rel=1e-3
    )
    assert fitted.std_errors[GARCH].tolist() == pytest.approx(
        [0.00918935, 0.00649319, 0.0535317, 0.0724614], rel=1e-3
    )
    assert fitted.log_likelihood == pytest.approx(-1106.6079, abs=5e-5)


@pytest.mark.parametrize(
    ("law", "expected", "log_likelihood"),
    [
        ("t", [0.0022486, 0.0023190, 0.124438, 0.884653, 4.11843], -989.4084),
        ("ged", [0.0016929, 0.0044789, 0.130835, 0.859287, 1.14940], -1002.6702),
    ],
)
def test_dem_gbp_with_heavy_tails_matches_fgarch(pound, law, expected, log_likelihood):
    fitted = fit(pound, Specification(Mean(), Variance(1, 1, stationary=False), law))
    # The smallest figures are printed to five digits, so rounding alone can be 3e-5 of them.
    assert fitted.parameters.tolist() == pytest.approx(expected, rel=5e-5)
    # One unit of the last printed digit: the t likelihood lies halfway, at -989.40835.
    assert fitted.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)


def test_whittle_gives_the_niles_memory(reference):
    minima = pd.read_csv(reference.ROOT / "benchmarks" / "nile_min.csv")["level"]
    fitted = fit(minima, Specification(Mean(fractional=True)), method="whittle")
    assert fitted.parameters["d"] == pytest.approx(0.399, abs=5e-4)


def test_three_gegenbauer_factors_on_german_prices(reference):
    prices = reference.german_clock_hours()
    known, later = prices[:"2016-01-03"].iloc[-20_856:], prices["2016-01-04":]
    transform = Transform.choose(known)
    seasonal = (Lags(1, 24), Lags(1, 168))
    mean, values = Mean(seasonal, seasonal, gegenbauer=(168, 24, 12)), transform.forward(known)
    fitted = fit(values, Specification(mean, fixed={"mu": values.mean()}), standard_errors=False)
    check = {"d_168": 0.33, "d_24": 0.07, "d_12": 0.12, "ar24": 0.96, "ma24": -0.84, "ma168": -0.93}
    # The check is printed to two decimals, and ar168 to three.
    assert fitted.parameters[list(check)].to_dict() == pytest.approx(check, abs=0.005)
    assert fitted.parameters["ar168"] == pytest.approx(0.996, abs=0.0005)

    # A forecast from midnight is the day's values less the effect of the day's own shocks.
    scaled = transform.forward(later).reshape(-1, 24)
    shocks = fitted.absorb(scaled.ravel()).residuals.to_numpy()[-scaled.size :].reshape(-1, 24)
    ahead = scaled - shocks @ linalg.toeplitz(fitted.impulse_response(24), np.zeros(24)).T
    for day in (0, 400):
        direct = fitted.absorb(scaled[:day].ravel()).forecast(24)["mean"]
        np.testing.assert_allclose(direct, ahead[day], atol=1e-9)
    error = np.abs(transform.inverse(ahead).ravel() - later).mean()
    # Rounding the coefficients as the check prints them moves the error by 0.007.
    assert error == pytest.approx(5.43, abs=0.01)
    assert error / prices.diff(168)[later.index].abs().mean() == pytest.approx(0.595, abs=0.0005)
