"""Systems with known impulse weights, written without Caudal's own shapes."""

import numpy as np
from scipy.signal import lfilter

_J = np.arange(200)

# Each family's delay, true parameters, and weights from that delay on.
SYSTEMS = {
    "rational": (
        2,
        {"numerator0": 1.5, "numerator1": -2.0, "denominator1": 0.6},
        lfilter([1.5, -2.0], [1, -0.6], _J == 0),
    ),
    "koyck": (4, {"alpha": 1.2, "lambda": 0.7}, 1.2 * 0.7**_J),
    "gamma": (
        0,
        {"alpha": 2.5, "delta": 0.3, "lambda": 0.5},
        2.5 * (_J + 1) ** (0.3 / 0.7) * 0.5**_J,
    ),
    "exponential": (
        1,
        {"alpha": 0.8, "p1": 0.5, "p2": -0.08},
        0.8 * np.exp(0.5 * _J - 0.08 * _J**2),
    ),
}


def true_weights(family):
    delay, _, weights = SYSTEMS[family]
    return np.pad(weights, (delay, 0))


def system(weights, length, rng):
    """Galeano's ARMA(2,2) input with t shocks, and ARMA(1,1) noise of 0.6 and 0.3."""
    shocks = np.sqrt(0.1796) * rng.standard_t(5, length + 300)
    source = lfilter([1, -0.2279, 0.2488], [1, -0.8897, 0.4858], shocks)
    noise = lfilter([1, 0.3], [1, -0.6], 0.5 * rng.standard_normal(length + 300))
    return 3 + source[300:], 10 + (lfilter(weights, [1], source) + noise)[300:]


def autoregressive(length, rng):
    return lfilter([1], [1, -0.9], rng.standard_normal(length + 100))[100:]


def random_walk(length, rng):
    return np.cumsum(rng.standard_normal(length))


def seasonally_restless(length, rng):
    """Two of these are independent, but have their large shocks in the same months."""
    size = np.exp(0.7 * np.sin(2 * np.pi * np.arange(length) / 365))
    return lfilter([1], [1, -0.9], size * rng.standard_normal(length))


def garch_log_variance(length, rng):
    """Persistent, with shocks as skewed as those of the real log variances."""
    variance, path = 1.0, []
    for draw in rng.standard_t(5, length + 100) * np.sqrt(0.6):
        variance = 0.02 + (0.13 * draw**2 + 0.85) * variance
        path.append(variance)
    return np.log(path[100:])


UNRELATED = (autoregressive, random_walk, seasonally_restless, garch_log_variance)
