import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron, ZivotAndrews
from scipy.signal import lfilter
from statsmodels.tsa.stattools import coint

from caudal.diagnostics import unit_roots
from caudal.diagnostics.battery import series_tests
from caudal.errors import UnsuitableDataError

# R 4.2 with urca 1.3-3 and fracdiff 1.5-2, on 2000-01-01 to 2013-05-31: log price, inflow.
R_RESULTS = {
    "adf": (-5.981415, -11.336626),
    "dfgls": (-2.698722, -7.105741),
    "kpss": (56.324264, 12.157385),
    "phillips_perron": (-7.481202, -16.713216),
    "schmidt_phillips_urca": (-5.676684, -27.178925),
    "gph_d": (0.797832, 0.607125),
    "sperio_d": (0.720036, 0.535065),
}
SIX_DECIMALS = 5.1e-7


def walk(seed, length=500):
    return np.random.default_rng(seed).standard_normal(length).cumsum()


@pytest.mark.parametrize("column", [0, 1], ids=["log price", "inflow"])
def test_stored_statistics_match_r_to_every_printed_digit(reference, column):
    series = (np.log(reference.price().values), reference.inflow().values)[column]
    rows = series_tests(series["2000-01-01":"2013-05-31"], "series", lags=3)
    statistics = rows.set_index("test")["statistic"][list(R_RESULTS)].to_dict()
    expected = {test: values[column] for test, values in R_RESULTS.items()}
    assert statistics == pytest.approx(expected, abs=SIX_DECIMALS)


def test_zivot_andrews_matches_r(reference):
    verdict, before = unit_roots.zivot_andrews(np.log(reference.price().values["2000":][:1500]), 3)
    assert verdict.statistic == pytest.approx(-6.457540, abs=SIX_DECIMALS)
    assert before == 486


@pytest.mark.parametrize(("seed", "lags"), [(0, 0), (1, 2), (2, 5), (3, 1)])
def test_zivot_andrews_matches_a_regression_at_every_date(seed, lags):
    series = walk(seed, 200)
    verdict, _ = unit_roots.zivot_andrews(series, lags)
    peer = ZivotAndrews(series, lags=lags)
    assert (verdict.statistic, verdict.p_value) == pytest.approx((peer.stat, peer.pvalue))


@pytest.mark.parametrize("lags", [0, 4])
@pytest.mark.parametrize("peer_type", [ADF, DFGLS, KPSS])
def test_statistics_and_p_values_match_arch(peer_type, lags):
    series = lfilter([1], [1, -0.97], np.diff(walk(8)))
    verdict = getattr(unit_roots, peer_type.__name__.lower())(series, lags)
    peer = peer_type(series, lags=lags, trend="c")
    assert (verdict.statistic, verdict.p_value) == pytest.approx((peer.stat, peer.pvalue))


def test_zivot_andrews_dates_a_shift():
    series = np.random.default_rng(0).standard_normal(400) + 8 * (np.arange(400) >= 150)
    verdict, before = unit_roots.zivot_andrews(series, 1)
    assert verdict.passed
    assert before == 150


def test_phillips_perron_agrees_with_hamiltons_form():
    # The two forms differ by the first and last values' share of the variance.
    series = lfilter([1, 0.5], [1, -0.98], np.random.default_rng(4).standard_normal(3000))
    verdict, peer = unit_roots.phillips_perron(series, 8), PhillipsPerron(series, lags=8)
    assert verdict.statistic == pytest.approx(peer.stat, rel=1e-3)
    assert verdict.p_value == pytest.approx(peer.pvalue, rel=0.05)


def test_schmidt_phillips_keeps_its_size_where_urcas_weights_do_not():
    shocks = np.random.default_rng(0).standard_normal((400, 1000))
    walks = lfilter([1, 0.5], [1, -1], shocks)
    ours = np.mean([unit_roots.schmidt_phillips(series, 21).passed for series in walks])
    # Schmidt and Phillips' 5% point is -3.02.
    urca = np.mean([unit_roots.schmidt_phillips(s, 21, "urca").statistic < -3.02 for s in walks])
    assert 0.02 < ours < 0.08
    assert urca > 0.15


@pytest.mark.parametrize("name", ["adf", "dfgls", "kpss", "phillips_perron", "schmidt_phillips"])
def test_a_pass_means_stationary(name):
    test = getattr(unit_roots, name)
    assert np.mean([test(np.diff(walk(seed)), 3).passed for seed in range(40)]) > 0.8
    assert np.mean([test(walk(seed), 3).passed for seed in range(40)]) < 0.2


def test_engle_granger_matches_statsmodels():
    common = walk(5)
    tied = 2 * common + np.random.default_rng(6).standard_normal(len(common))
    verdict = unit_roots.engle_granger(tied, common, 2)
    assert verdict.statistic == pytest.approx(coint(tied, common, maxlag=2, autolag=None)[0])
    assert verdict.passed
    assert not unit_roots.engle_granger(walk(7), common, 2).passed


@pytest.mark.parametrize(
    "name", ["adf", "dfgls", "phillips_perron", "schmidt_phillips", "zivot_andrews"]
)
def test_a_straight_line_is_refused(name):
    with pytest.raises(UnsuitableDataError):
        getattr(unit_roots, name)(np.arange(100.0), 2)
