"""The exact Gaussian likelihood of an ARIMA mean, for comparison with other software."""

import math

import numpy as np
from scipy import linalg

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.filters import recur
from caudal.estimation.mean import MeanEquation


def exact_log_likelihood(equation: MeanEquation, parameters: Floats, residuals: Floats) -> float:
    """Integrate the unknown state before the sample out of residuals that were started from rest.

    That state adds a fixed pattern to the residuals for each of its few dimensions, so the exact
    likelihood is the conditional one with a low-rank correction. The variance is solved for.
    """
    if equation.memory.names:
        raise UsageError("The exact likelihood is for means without long memory")
    ar, ma = _expanded(equation, parameters)
    rank, length = max(len(ar) - 1, len(ma)), len(residuals)
    transition, loading = np.eye(rank, k=1), np.zeros(rank)
    transition[: len(ar) - 1, 0], loading[: len(ma)] = -ar[1:], ma
    shock = np.outer(loading, loading)
    prior = linalg.solve_discrete_lyapunov(transition, shock) - shock
    pattern = np.zeros(length)
    pattern[0] = 1.0
    recur(pattern, ma[1:].copy(), 1, -1.0)
    patterns = linalg.toeplitz(pattern, np.zeros(rank))
    overlap = residuals @ patterns
    widening = np.eye(rank) + prior @ (patterns.T @ patterns)
    squares = residuals @ residuals - overlap @ np.linalg.solve(widening, prior @ overlap)
    fit = length * (math.log(2 * math.pi * squares / length) + 1)
    return -0.5 * float(fit + np.linalg.slogdet(widening)[1])


def _expanded(equation: MeanEquation, parameters: Floats) -> list[Floats]:
    """The AR and MA polynomials, each with its factors multiplied out."""
    products = [np.ones(1), np.ones(1)]
    for first, end, period, moving in equation.factors:
        factor = np.zeros((end - first) * period + 1)
        factor[0], factor[period::period] = 1.0, parameters[first:end] * (1 if moving else -1)
        products[moving] = np.convolve(products[moving], factor).astype(float)
    return products
