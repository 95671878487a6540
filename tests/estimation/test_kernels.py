"""The compiled kernels against the plain algebra that they shorten."""

import numpy as np
import pytest
from scipy import signal

from caudal import Lags, Mean
from caudal.estimation.convolution import Convolution
from caudal.estimation.mean import MeanEquation, Residuals
from caudal.estimation.normal_equations import normal_equations

MEANS = [
    Mean((Lags(7),), (Lags(2),)),
    Mean((Lags(9), Lags(2, 7)), (Lags(5), Lags(3, 7)), fractional=True),
    Mean((Lags(4), Lags(1, 24)), (Lags(2, 12),), gegenbauer=(24,)),
]


@pytest.mark.parametrize("length", [1, 2, 21, 4_900, 131_072, 131_073, 300_001])
def test_convolution_in_blocks_equals_scipys(length):
    random = np.random.default_rng(length)
    rows, found = random.normal(size=(2, length)), np.empty((2, length))
    convolution = Convolution(rows)
    for series in random.normal(size=(2, length)):
        convolution.fill(series, list(found))
        expected = signal.fftconvolve(rows, series[None], axes=1)[:, :length]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("length", [49, 503])
def test_normal_equations_equal_the_products_of_every_row(mean, length):
    random, equation = np.random.default_rng(length), MeanEquation(mean)
    size = len(equation.names)
    sample = Residuals(equation, random.normal(size=length), np.ones((1, length)), {})
    sample(random.uniform(-0.1, 0.1, size))  # Leaves stale rows, which must not be read.
    parameters = random.uniform(-0.1, 0.1, size)
    gradient, gram = np.empty(size), np.empty((size, size))
    leading = sample.with_leading_slopes(parameters)
    total = normal_equations(*leading, equation.groups, gradient, gram)
    residuals, slopes = sample(parameters)
    assert total == pytest.approx(residuals @ residuals, rel=1e-12)
    np.testing.assert_allclose(gradient, slopes @ residuals, rtol=0, atol=1e-10)
    np.testing.assert_allclose(gram, slopes @ slopes.T, rtol=0, atol=1e-10)


@pytest.mark.parametrize("order", range(1, 11))
@pytest.mark.parametrize("period", [1, 7])
def test_residuals_equal_scipys_filter(order, period):
    random = np.random.default_rng(order)
    equation = MeanEquation(Mean((Lags(order, period),), (Lags(order, period),), constant=False))
    values, parameters = random.normal(size=150), random.uniform(-0.1, 0.1, 2 * order)
    ar, ma = np.zeros((2, order * period + 1))
    ar[::period], ma[::period] = [1, *-parameters[:order]], [1, *parameters[order:]]
    found = equation.residuals(parameters, values, np.empty((0, 150)))
    np.testing.assert_allclose(found, signal.lfilter(ar, ma, values), rtol=0, atol=1e-12)
