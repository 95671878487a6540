"""Compiled lag-polynomial filters. All start from rest, so they commute with one another.

Loops run over slices from zero, which is the form that the compiler turns into vector code.
"""

import numpy as np

from caudal.arrays import Floats, Integers
from caudal.estimation.compilers import compiled, vectorised

_UNROLLED = 9


@vectorised
def dot(left: Floats, right: Floats) -> float:
    """The inner product over the length of `left`."""
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@vectorised
def add_multiple(target: Floats, weight: float, source: Floats) -> None:
    """In place, target += weight * source, over the length of `target`."""
    for t in range(len(target)):
        target[t] += weight * source[t]


@vectorised
def set_multiple(target: Floats, weight: float, source: Floats) -> None:
    """In place, target = weight * source, over the length of `target`."""
    for t in range(len(target)):
        target[t] = weight * source[t]


@compiled
def _recur_once(x: Floats, c: float) -> None:
    """Four values per turn, so that only one product in four waits for the one before."""
    c2, c3, c4 = c * c, c * c * c, c * c * c * c
    last = 0.0
    for turn in range(len(x) // 4):
        t = 4 * turn
        p0 = x[t]
        p1 = x[t + 1] + c * p0
        p2 = x[t + 2] + c * p1
        p3 = x[t + 3] + c * p2
        x[t], x[t + 1], x[t + 2] = p0 + c * last, p1 + c2 * last, p2 + c3 * last
        last = p3 + c4 * last
        x[t + 3] = last
    for t in range(len(x) - len(x) % 4, len(x)):
        last = x[t] + c * last
        x[t] = last


@compiled
def _recur_in_registers(x: Floats, coefficients: Floats, sign: float) -> None:
    """The newest value enters each sum last, so the rest of the sum need not wait for it."""
    c = np.zeros(_UNROLLED)
    set_multiple(c[: len(coefficients)], sign, coefficients)
    c1, c2, c3, c4, c5, c6, c7, c8, c9 = c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8]
    y1 = y2 = y3 = y4 = y5 = y6 = y7 = y8 = y9 = 0.0
    if len(coefficients) <= 3:
        for t in range(len(x)):
            y1, y2, y3 = x[t] + c3 * y3 + c2 * y2 + c1 * y1, y1, y2
            x[t] = y1
        return
    for t in range(len(x)):
        older = x[t] + c9 * y9 + c8 * y8 + c7 * y7 + c6 * y6 + c5 * y5
        y5, y6, y7, y8, y9 = y4, y5, y6, y7, y8
        y1, y2, y3, y4 = older + c4 * y4 + c3 * y3 + c2 * y2 + c1 * y1, y1, y2, y3
        x[t] = y1


@compiled
def recur(x: Floats, coefficients: Floats, period: int, sign: float) -> None:
    """In place, x[t] += sign * sum of coefficients[k-1] * x[t - k * period], oldest first."""
    order = len(coefficients)
    if order == 0:
        return
    if period == 1 and order == 1:
        _recur_once(x, sign * coefficients[0])
    elif period == 1 and order <= _UNROLLED:
        _recur_in_registers(x, coefficients, sign)
    else:
        for start in range(period, len(x), period):
            block = x[start : start + period]
            for k in range(min(order, start // period)):
                add_multiple(block, sign * coefficients[k], x[start - (k + 1) * period :])


@vectorised
def _subtract_four_lags(target: Floats, weights: Floats, source: Floats, period: int) -> None:
    """From `target[t]`, take `weights[k]` times `source[t + (3 - k) * period]`."""
    w0, w1, w2, w3 = weights[0], weights[1], weights[2], weights[3]
    s0, s1, s2 = source[3 * period :], source[2 * period :], source[period:]
    for t in range(len(target)):
        target[t] -= w0 * s0[t] + w1 * s1[t] + w2 * s2[t] + w3 * source[t]


@compiled
def _multiply(x: Floats, coefficients: Floats, period: int, spare: Floats) -> None:
    """In place, multiply by the autoregressive polynomial."""
    set_multiple(spare, 1.0, x)
    for first in range(0, len(coefficients), 4):
        weights, start = np.zeros(4), (first + 4) * period
        for k in range(first, min(first + 4, len(coefficients))):
            weights[k - first] = coefficients[k]
            add_multiple(x[(k + 1) * period : start], -coefficients[k], spare)
        _subtract_four_lags(x[start:], weights, spare, period)


@compiled
def _divide_by_moving_averages(x: Floats, coefficients: Floats, factors: Integers) -> None:
    for f in range(len(factors)):
        if factors[f, 3]:
            recur(x, coefficients[factors[f, 0] : factors[f, 1]], factors[f, 2], -1.0)


@compiled
def _multiply_by_autoregressions(
    x: Floats, coefficients: Floats, factors: Integers, skip: int, spare: Floats
) -> None:
    for f in range(len(factors)):
        if not factors[f, 3] and f != skip:
            _multiply(x, coefficients[factors[f, 0] : factors[f, 1]], factors[f, 2], spare)


@compiled
def whiten(x: Floats, coefficients: Floats, factors: Integers, spare: Floats) -> None:
    """In place, AR(B) / MA(B). A row of `factors` is first, end, period and whether it is MA."""
    _divide_by_moving_averages(x, coefficients, factors)
    _multiply_by_autoregressions(x, coefficients, factors, len(factors), spare)


@compiled
def arma_residuals(
    values: Floats,
    regressors: Floats,
    parameters: Floats,
    factors: Integers,
    residuals: Floats,
    slopes: Floats,
    work: Floats,
) -> None:
    """Fill `residuals`, and the rows of `slopes` for regressors and each factor's first lag.

    That row is the residuals divided by the factor's polynomial, and its other rows are delays.
    """
    smoothed, spare = work[0], work[1]
    set_multiple(smoothed, 1.0, values)
    for r in range(len(regressors)):
        add_multiple(smoothed, -parameters[r], regressors[r])
        set_multiple(slopes[r], -1.0, regressors[r])
        whiten(slopes[r], parameters, factors, spare)
    _divide_by_moving_averages(smoothed, parameters, factors)
    set_multiple(residuals, 1.0, smoothed)
    _multiply_by_autoregressions(residuals, parameters, factors, len(factors), spare)
    for f in range(len(factors)):
        first, end, period = factors[f, 0], factors[f, 1], factors[f, 2]
        row = slopes[first][period:]
        if factors[f, 3]:
            set_multiple(row, -1.0, residuals)
            recur(row, parameters[first:end], period, -1.0)
        else:
            set_multiple(row, -1.0, smoothed)
            _multiply_by_autoregressions(row, parameters, factors, f, spare[period:])


@compiled
def fill_delayed_rows(slopes: Floats, factors: Integers) -> None:
    """Fill each factor's later rows of `slopes`: the row above, delayed by the period."""
    for f in range(len(factors)):
        for row in range(factors[f, 0] + 1, factors[f, 1]):
            set_multiple(slopes[row][factors[f, 2] :], 1.0, slopes[row - 1])
