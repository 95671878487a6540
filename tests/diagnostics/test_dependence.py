import numpy as np
import pytest
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa import stattools

from caudal.diagnostics import correlation, long_memory, spectrum
from caudal.diagnostics.battery import residual_tests

SERIES = signal.lfilter([1], [1, -0.1], np.random.default_rng(0).standard_t(12, 800))


def fractional_noise(order, length, seed):
    steps = np.arange(1, length)
    weights = np.append(1, np.cumprod((steps - 1 + order) / steps))
    return signal.fftconvolve(np.random.default_rng(seed).standard_normal(length), weights)[:length]


def test_autocorrelations_match_statsmodels():
    assert correlation.acf(SERIES, 30) == pytest.approx(stattools.acf(SERIES, nlags=30)[1:])
    assert correlation.pacf(SERIES, 30) == pytest.approx(stattools.pacf(SERIES, 30, "ldb")[1:])


def test_ljung_box_matches_statsmodels():
    verdict = correlation.ljung_box(SERIES, 20, fitted_terms=3)
    expected = acorr_ljungbox(SERIES, [20], model_df=3).iloc[0]
    assert [verdict.statistic, verdict.p_value] == pytest.approx(list(expected))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arch_lm_matches_statsmodels():
    verdict = correlation.arch_lm(SERIES, 7)
    assert (verdict.statistic, verdict.p_value) == pytest.approx(het_arch(SERIES, nlags=7)[:2])


def test_moments_match_scipy():
    rows = residual_tests(SERIES, "x").set_index("test")
    found = rows.loc["jarque_bera", ["statistic", "p_value"]].tolist()
    assert found == pytest.approx(list(stats.jarque_bera(SERIES)))
    assert rows["statistic"]["skewness"] == pytest.approx(stats.skew(SERIES))
    assert rows["statistic"]["excess_kurtosis"] == pytest.approx(stats.kurtosis(SERIES))


@pytest.mark.parametrize(
    "test",
    [
        lambda series: long_memory.lo_rescaled_range(series, 5),
        lambda series: long_memory.rescaled_variance(series, 5),
        long_memory.gph,
    ],
    ids=["R/S", "V/S", "GPH"],
)
def test_long_memory_tests_have_size_and_power(test):
    # With 400 series, a 5% rate has a standard error of 1.1 points.
    false_alarms = np.mean([not test(fractional_noise(0, 2000, s)).passed for s in range(400)])
    found = np.mean([not test(fractional_noise(0.4, 2000, s)).passed for s in range(50)])
    assert 0.02 < false_alarms < 0.085
    assert found > 0.85


def test_rescaled_statistics_of_a_square_wave():
    # Partial sums rise to 20 and fall back to 0, and the variance is 1.
    wave = np.repeat([1.0, -1.0], 20)
    sums = np.r_[1:21, 19:-1:-1]
    assert long_memory.lo_rescaled_range(wave, 0).statistic == pytest.approx(20 / np.sqrt(40))
    assert long_memory.rescaled_variance(wave, 0).statistic == pytest.approx(sums.var() / 40)


@pytest.mark.parametrize("estimate", [long_memory.gph, long_memory.sperio])
def test_the_order_of_fractional_noise_is_recovered(estimate):
    orders = [estimate(fractional_noise(0.3, 4000, seed)).statistic for seed in range(60)]
    assert np.mean(orders) == pytest.approx(0.3, abs=0.04)


def test_peaks_are_distinct_cycles_in_order_of_height():
    hours = np.arange(5000)
    waves = [size * np.sin(2 * np.pi * hours / p) for size, p in ((3, 24), (2, 168), (0.3, 12))]
    series = sum(waves) + np.random.default_rng(1).standard_normal(len(hours))
    assert spectrum.peak_periods(series, 3) == pytest.approx([24, 168, 12], rel=0.01)
    assert spectrum.peak_periods(series, 2, longest=100) == pytest.approx([24, 12], rel=0.01)
