"""Compiled lag-polynomial filters. All start from rest, so they commute with one another.

Loops run over slices from zero, which is the form that the compiler turns into vector code.
"""

import numpy as np

from caudal.estimation.arrays import Floats, Integers, compiled, vectorised

_UNROLLED = 9


@vectorised
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@vectorised
def add_multiple(target: Floats, weight: float, source: Floats) -> None:
    for t in range(len(target)):
        target[t] += weight * source[t]


@vectorised
def set_multiple(target: Floats, weight: float, source: Floats) -> None:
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


@compiled
def _multiply(x: Floats, coefficients: Floats, period: int, spare: Floats) -> None:
    """In place, multiply by the autoregressive polynomial."""
    set_multiple(spare, 1.0, x)
    for k in range(len(coefficients)):
        add_multiple(x[(k + 1) * period :], -coefficients[k], spare)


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
    """Fill `residuals`, and the rows of `slopes` for regression and ARMA coefficients.

    A factor's rows are lags of one series: the residuals divided by that factor's polynomial.
    """
    smoothed, base, spare = work[0], work[1], work[2]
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
        if factors[f, 3]:
            set_multiple(base, 1.0, residuals)
            recur(base, parameters[first:end], period, -1.0)
        else:
            set_multiple(base, 1.0, smoothed)
            _multiply_by_autoregressions(base, parameters, factors, f, spare)
        for k in range(end - first):
            set_multiple(slopes[first + k][(k + 1) * period :], -1.0, base)


@compiled
def normal_equations(
    residuals: Floats, slopes: Floats, shifts: Integers
) -> tuple[float, Floats, Floats]:
    """e'e, J e and J J'. Row i of J is row i - 1 delayed by `shifts[i]`, where that is not zero.

    The product of two delayed rows is that of the rows above less a few end terms.
    """
    size, n = slopes.shape
    gradient, gram = np.empty(size), np.empty((size, size))
    for i in range(size):
        gradient[i] = dot(slopes[i], residuals)
        for j in range(i + 1):
            if shifts[i] and shifts[i] == shifts[j]:
                end = n - shifts[i]
                gram[i, j] = gram[i - 1, j - 1] - dot(slopes[i - 1][end:], slopes[j - 1][end:])
            else:
                gram[i, j] = dot(slopes[i], slopes[j])
            gram[j, i] = gram[i, j]
    return dot(residuals, residuals), gradient, gram
