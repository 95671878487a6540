"""The compiled exponential against NumPy's."""

import numpy as np
import pytest

from caudal.estimation.exponential import exponential


@pytest.mark.parametrize("reach", [1e-9, 1, 20, 708])
def test_it_agrees_with_numpy_to_rounding(reach):
    values = np.random.default_rng(0).uniform(-reach, reach, (300, 401))
    for layout in (values, values.T, values[:, ::2]):
        np.testing.assert_array_max_ulp(exponential(layout), np.exp(layout), 2)


@pytest.mark.parametrize("extreme", [np.nan, np.inf, -np.inf, 709.5, 800, -740, -800])
def test_extremes_come_out_as_in_numpy(extreme):
    values = np.append(np.zeros(20_000), extreme)
    with np.errstate(over="ignore"):
        np.testing.assert_array_equal(exponential(values), np.exp(values))
