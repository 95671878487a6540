import numpy as np
import pandas as pd
import pytest
from scipy import stats

from caudal.diagnostics.battery import curves, qq_curve, residual_tests, series_tests

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(3).standard_normal(3000)
AWKWARD = {
    "empty": [],
    "one value": [1.0],
    "short": NOISE[:6],
    "constant": np.full(300, 7.0),
    "line": np.arange(300.0),
    "one spike": np.eye(300)[150],
    "last spike": np.eye(300)[-1],
    "step": np.repeat([0.0, 1.0], 150),
    "alternating": np.tile([1.0, -1.0], 150),
    "all missing": np.full(50, np.nan),
    "huge": NOISE * 1e200,
}


def statistics(rows):
    return rows.set_index("test")["statistic"]


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_give_the_usual_rows_without_error(name):
    values = AWKWARD[name]
    for battery in (series_tests, residual_tests):
        rows = battery(values, "x")
        assert set(rows["test"]) - {"missing_values"} == set(battery(NOISE[:100], "x")["test"])
        assert not np.isinf(rows["statistic"]).any()
        assert rows["passed"][rows["p_value"].isna()].isna().all()
    drawn = [
        curves(values, "x", ("acf", "pacf", "periodogram", "histogram")),
        qq_curve(values, "x"),
    ]
    for points in drawn:
        assert list(points) == ["subject", "curve", "x", "value", "lower", "upper"]
        assert np.isfinite(points["value"]).all()


def test_a_constant_series_neither_passes_nor_fails():
    assert series_tests(np.ones(300), "x")["passed"].isna().all()


def test_white_noise_passes_and_a_walk_does_not():
    assert residual_tests(NOISE, "x")["passed"].dropna().tolist() == [True] * 4
    passed = series_tests(NOISE.cumsum(), "x").set_index("test")["passed"]
    assert not passed[["adf", "kpss", "lo_rs", "vs", "gph_d", "sperio_d"]].any()


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_the_unit_changes_only_location_and_spread(scale):
    plain, scaled = (statistics(series_tests((NOISE + 5) * s, "x")) for s in (1, scale))
    scaled[["mean", "median", "std"]] /= scale
    assert scaled.to_dict() == pytest.approx(plain.to_dict(), nan_ok=True)


def test_missing_values_are_counted():
    rows = statistics(residual_tests(np.r_[np.nan, np.nan, NOISE], "x"))
    assert rows["missing_values"] == 2
    assert rows["ljung_box"] == statistics(residual_tests(NOISE, "x"))["ljung_box"]


def test_hours_are_tested_over_a_week_and_thinning_keeps_the_peak():
    hours = pd.date_range("2020-01-01", periods=len(NOISE), freq="h")
    series = pd.Series(NOISE + np.sin(2 * np.pi * np.arange(len(NOISE)) / 24), hours)
    assert statistics(residual_tests(series, "x"))["ljung_box_lags"] == 168
    assert statistics(series_tests(series, "x"))["peak_period_1"] == pytest.approx(24)
    points = curves(series, "x")
    assert points.groupby("curve").size().max() <= 250
    power = points[points["curve"] == "periodogram"].set_index("x")["value"]
    assert power.idxmax() == pytest.approx(1 / 24)


def test_a_distributions_own_quantiles_lie_on_the_diagonal():
    exact = stats.t(4).ppf((np.arange(5000) + 0.5) / 5000)
    points = qq_curve(exact[::-1], "x", stats.t(4).ppf)
    assert points["value"].to_numpy() == pytest.approx(points["x"].to_numpy())
    assert points["value"].iloc[[0, -1]].tolist() == [exact[0], exact[-1]]
