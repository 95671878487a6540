"""What a notebook user may pass: a right fit, or an error that names the cause."""

import numpy as np
import pandas as pd
import pytest

from caudal import CaudalError, Mean, Specification, Variance, fit, simulate

SPECIFICATION = Specification(Mean.arima(1, 0, 1), Variance(1, 1), "t")
TRUTH = {"mu": 3, "ar1": 0.7, "ma1": 0.2, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8, "shape": 6}


@pytest.fixture(scope="module")
def series():
    values = simulate(SPECIFICATION, TRUTH, 1000, np.random.default_rng(0))
    return pd.Series(values, pd.date_range("2020-01-01", periods=1000))


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e12, 0), (1, 1e7)])
def test_the_unit_changes_nothing_but_mu_and_omega(series, scale, shift):
    plain, moved = fit(series, SPECIFICATION), fit(series * scale + shift, SPECIFICATION)
    units = pd.Series({"mu": scale, "omega": scale**2}).reindex(list(TRUTH), fill_value=1)
    back = moved.parameters.sub(pd.Series({"mu": shift}), fill_value=0) / units
    np.testing.assert_allclose(back[list(TRUTH)], plain.parameters, rtol=1e-5)
    np.testing.assert_allclose(moved.std_errors / units, plain.std_errors, rtol=1e-3)
    assert moved.log_likelihood + 1000 * np.log(scale) == pytest.approx(plain.log_likelihood)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda values: values * 0 + 5, "constant"),
        (lambda values: values[:10], "has 10 values"),
        (lambda values: values[:0], "has 0 values"),
        (lambda values: values.mask(values.index.day == 1), "33 value.* missing"),
        (lambda values: values * 1e200, "change their unit"),
        (lambda values: values.drop(values.index[100:110]), "1 gap"),
        (lambda values: values[::-1], "in order"),
        (lambda values: values.astype(str) + " COP", "is a number"),
    ],
)
def test_an_unusable_series_is_refused_with_the_reason(series, spoil, reason):
    with pytest.raises(CaudalError, match=reason):
        fit(spoil(series), SPECIFICATION)


@pytest.mark.parametrize(
    ("specification", "reason"),
    [
        (Specification(distribution="cauchy"), "Unknown distribution"),
        (Specification(fixed={"ar1": 0.5}), "No parameter is named ar1"),
        (Specification(distribution="t", fixed={"shape": 2}), "No t law"),
        (Specification(Mean(gegenbauer=(1,))), "Gegenbauer period"),
        (Specification(variance=Variance(0, 1)), "at least one lag"),
    ],
)
def test_an_impossible_specification_is_refused(series, specification, reason):
    with pytest.raises(CaudalError, match=reason):
        fit(series, specification)


def test_idle_regressors_are_reported(series):
    regressors = pd.DataFrame({"holiday": 0.0, "always": 1.0}, series.index)
    fitted = fit(series, SPECIFICATION, regressors=regressors)
    assert fitted.converged
    assert set(fitted.fixed) == {"holiday", "always"}
    assert "holiday is held at 0" in fitted.summary()


def test_absorbed_days_keep_their_dates_and_change_nothing_before_them(series):
    fitted = fit(series[:900], SPECIFICATION)
    later = fitted.absorb(series[900:].to_numpy())
    assert later.volatility.index.equals(series.index)
    np.testing.assert_allclose(later.volatility[:900], fitted.volatility)
    assert later.fitted.iloc[900] == pytest.approx(fitted.forecast(1)["mean"].item())
    with pytest.raises(CaudalError, match="must come after"):
        fitted.absorb(series[890:])
