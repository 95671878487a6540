"""Whatever the series, the engine's models end in a right fit or in a row that gives the reason."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from tests.builders import daily_data, run

MODELS = {
    "sarfima-garch": {"ar": 1, "ma": 0, "fractional": False, "paths": 200},
    "garch-selection": {"orders": [(1, 1)], "distributions": ["t"], "paths": 200},
    "gigarch": {"compare": False, "paths": 200},
}
_SHOCKS = np.random.default_rng(0).standard_t(5, 500)
SERIES = pd.Series(signal.lfilter([10], [1, -0.7], _SHOCKS), pd.date_range("2020", periods=500))

pytestmark = pytest.mark.parametrize("model", MODELS)


def outcome_of(model, values):
    return run(model, {"test.price": daily_data(values)}, "test.price", **MODELS[model])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (SERIES * 0 + 50, "constant"),
        (SERIES[:20], "has 20 usable days"),
        (SERIES[::2], "lacks 249 of 499 days"),
        (SERIES.drop(SERIES.index[400:490]), "after a gap of over 7 days"),
    ],
    ids=["constant", "short", "sparse", "long gap"],
)
def test_an_unsuitable_series_is_skipped_with_the_reason(model, values, reason):
    fit = outcome_of(model, values).estimate.selected
    assert fit.status == "skipped"
    assert reason in fit.message


def test_a_short_gap_is_bridged_and_reported(model):
    fit = outcome_of(model, SERIES.drop(SERIES.index[200:203])).estimate.selected
    assert fit.status == "ok"
    assert "bridged 3 missing day(s)" in fit.message


def test_a_wild_scale_changes_only_the_unit(model):
    plain, *others = (outcome_of(model, SERIES * scale) for scale in (1, 1e-9, 1e12))
    for other, scale in zip(others, (1e-9, 1e12), strict=True):
        assert other.estimate.selected.status == "ok"
        if plain.forecast.levels is None:
            ours, expected = (each.forecast.volatility["volatility"] for each in (other, plain))
        else:
            ours, expected = other.forecast.levels["q95"] / scale, plain.forecast.levels["q95"]
        np.testing.assert_allclose(ours, expected, rtol=1e-4)
