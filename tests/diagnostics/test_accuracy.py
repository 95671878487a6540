import math

import numpy as np
import pytest
from sklearn import metrics

from caudal.diagnostics.accuracy import INDICATORS, point_scores

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def pair():
    generator = np.random.default_rng(0)
    actual = generator.normal(20, 30, 500)
    return actual, 3 + 0.7 * actual + generator.normal(0, 5, 500)


def test_a_case_worked_by_hand():
    assert point_scores([1, 7], [5, 5]) == pytest.approx(
        {
            "mae": 3,
            "rmse": math.sqrt(10),
            "mape": 100 * (4 + 2 / 7) / 2,
            "theil": math.sqrt(10) / (5 + 5),
            "bias_proportion": 1 / 10,
            "variance_proportion": 9 / 10,
        }
    )


def test_errors_agree_with_scikit_learn(pair):
    scores = point_scores(*pair)
    assert scores["mae"] == pytest.approx(metrics.mean_absolute_error(*pair))
    assert scores["rmse"] == pytest.approx(metrics.root_mean_squared_error(*pair))
    assert scores["mape"] == pytest.approx(100 * metrics.mean_absolute_percentage_error(*pair))


def test_the_proportions_leave_exactly_theils_covariance_share(pair):
    actual, predicted = pair
    scores = point_scores(actual, predicted)
    unexplained = 2 * (1 - np.corrcoef(pair)[0, 1]) * actual.std() * predicted.std()
    explained = scores["bias_proportion"] + scores["variance_proportion"]
    assert explained + unexplained / scores["rmse"] ** 2 == pytest.approx(1)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_only_mae_and_rmse_depend_on_the_unit(pair, unit):
    scaled = point_scores(pair[0] * unit, pair[1] * unit)
    scaled |= {name: scaled[name] / unit for name in ("mae", "rmse")}
    assert scaled == pytest.approx(point_scores(*pair))


@pytest.mark.parametrize(
    ("actual", "predicted", "undefined"),
    [
        ([], [], INDICATORS),
        ([1, np.nan], [1, 2], INDICATORS),
        ([1, 2], [1, np.inf], INDICATORS),
        ([0, 2], [1, 2], ("mape",)),
        ([1, 2], [1, 2], ("bias_proportion", "variance_proportion")),
        ([0, 0], [0, 0], ("mape", "theil", "bias_proportion", "variance_proportion")),
    ],
)
def test_undefined_scores_are_nan(actual, predicted, undefined):
    scores = point_scores(actual, predicted)
    assert tuple(name for name in INDICATORS if math.isnan(scores[name])) == undefined


def test_unequal_lengths_are_refused():
    with pytest.raises(ValueError, match="Cannot pair"):
        point_scores([1, 2, 3], [1])
