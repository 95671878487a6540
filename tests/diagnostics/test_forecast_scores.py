import numpy as np
import pandas as pd
import pytest
import scoringrules
import statsmodels.api as sm
from scipy import stats

from caudal.diagnostics.comparison import confidence_set, diebold_mariano
from caudal.diagnostics.coverage import christoffersen, kupiec
from caudal.diagnostics.scoring import crps, pinball, qlike
from caudal.models.results import LEVELS


@pytest.fixture
def random():
    return np.random.default_rng(8)


def test_pinball_agrees_with_scoringrules(random):
    actual, quantiles = random.normal(size=50), np.sort(random.normal(size=(50, 9)))
    theirs = scoringrules.quantile_score(actual[:, None], quantiles, LEVELS).mean(axis=1)
    assert pinball(actual, quantiles, LEVELS) == pytest.approx(theirs)


def test_crps_from_nine_quantiles_is_that_of_the_normal_they_came_from(random):
    actual = random.normal(3, 2, 2000)
    quantiles = np.tile(stats.norm.ppf(LEVELS, 3, 2), (2000, 1))
    # The integral has a hundred steps, and stops at the outer quantiles.
    exact = scoringrules.crps_normal(actual, 3, 2)
    assert crps(actual, quantiles, LEVELS) == pytest.approx(exact, rel=0.003)


def test_qlike_is_the_normal_log_score_less_a_constant(random):
    change, variance = random.normal(size=20), random.uniform(0.5, 2, 20)
    theirs = 2 * scoringrules.logs_normal(change, 0, np.sqrt(variance)) - np.log(2 * np.pi)
    assert qlike(change**2, variance) == pytest.approx(theirs)


def test_diebold_mariano_one_step_ahead_is_students_test(random):
    difference = random.normal(0.2, 1, 80)
    assert diebold_mariano(difference, 1) == pytest.approx(tuple(stats.ttest_1samp(difference, 0)))


def test_diebold_mariano_allows_for_overlap_as_statsmodels_does(random):
    difference = np.convolve(random.normal(0.05, 1, 406), np.ones(7), "valid")
    uniform = {"maxlags": 6, "kernel": "uniform", "use_correction": False}
    theirs = sm.OLS(difference, np.ones(400)).fit(cov_type="HAC", cov_kwds=uniform).tvalues[0]
    small_sample = np.sqrt((400 + 1 - 14 + 42 / 400) / 400)
    assert diebold_mariano(difference, 7)[0] == pytest.approx(theirs * small_sample)


def test_kupiec_accepts_the_counts_in_jorions_table():
    # At 1% over 1,000 days, the 95% region is 4 < N < 17 (Jorion, from Kupiec 1995).
    accepted = [n for n in range(30) if kupiec(np.arange(1000) < n, 0.01)[1] > 0.05]
    assert accepted == list(range(5, 17))


def test_christoffersen_adds_a_g_test_of_the_transitions(random):
    breached = np.repeat(random.random(250) < 0.05, 2)
    table = pd.crosstab(breached[:-1], breached[1:])
    g_test = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    statistic, p_value = christoffersen(breached, 0.05)
    assert statistic == pytest.approx(g_test + kupiec(breached, 0.05)[0])
    assert p_value < 0.001


def test_the_confidence_set_keeps_equals_and_drops_a_worse_model(random):
    losses = pd.DataFrame(random.normal(size=(300, 3)), columns=["a", "b", "worse"])
    losses = (losses - losses.mean() + [0, 0.01, 0.5]).assign(twin=lambda frame: frame["a"])
    p_values = confidence_set(losses, 1)
    assert (p_values > 0.1).to_dict() == {"a": True, "b": True, "worse": False, "twin": True}
