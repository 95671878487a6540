"""The estimators, as searches over the mean alone, the variance alone, or both together.

joint             conditional maximum likelihood of all parameters (Bollerslev, 1986)
two-step          the mean by conditional least squares, then the likelihood of its residuals
whittle           the mean by Whittle's likelihood, then the likelihood of its residuals
two-step-whittle  Whittle's likelihood for the mean, and again for the squared residuals
                  (Diongue, Guégan and Vignal, section III.B)
"""

import math
from typing import NamedTuple

import numpy as np

from caudal.arrays import Floats
from caudal.errors import EstimationError, UnsuitableDataError, UsageError
from caudal.estimation.constraints import Space
from caudal.estimation.likelihood import Likelihood
from caudal.estimation.optimiser import TOLERANCE, Objective, Optimum, minimise
from caudal.estimation.problem import Problem
from caudal.estimation.specification import Method
from caudal.estimation.whittle import Whittle, WhittleOfSquares

ROUGH = 1e-2
"""The tolerance of a search whose result only starts another, or is ranked by AIC."""

_COARSE = 1.0
"""The tolerance of a search that only has to tell two peaks of the likelihood apart."""

# First coefficients of AR and MA factors that nearly cancel. Differences take some of the AR's.
_DRIFTING_AR, _DRIFTING_AR_OF_DIFFERENCES, _DRIFTING_MA = 0.97, 0.8, -0.9


class Solution(NamedTuple):
    """An estimate of all parameters, with its negative log-likelihood as `value`.

    `point` is where `parameters` lie in `space`.
    """

    parameters: Floats
    space: Space
    point: Floats
    value: float
    converged: bool


def solve(problem: Problem, method: Method, start: Floats) -> Solution:
    """Estimate by `method`. `start` has NaN wherever the caller gave no value.

    A search that does not converge from the caller's start is repeated from the default one.
    """
    # An overflow only marks a trial point as bad, and the optimiser steps back from it.
    with np.errstate(all="ignore"):
        solution = _solve(problem, method, start)
        if not solution.converged and not np.isnan(start).all():
            cold = _solve(problem, method, np.full_like(start, np.nan))
            solution = cold if cold.value < solution.value + ROUGH else solution
    if not math.isfinite(solution.value):
        raise EstimationError("The likelihood is not finite at any starting point")
    return solution


def solves_by_least_squares(problem: Problem) -> bool:
    """Whether the errors are normal with a free constant variance, so least squares suffices."""
    parts = problem.equations
    return parts.names[parts.of_mean.stop :] == ["omega"] and "omega" not in problem.held


def fit_mean(problem: Problem, start: Floats, tolerance: float = TOLERANCE) -> Optimum:
    """The mean's parameters by conditional least squares, from the best of several starts."""
    return _best(problem.least_squares, problem.mean_space, _mean_starts(problem, start), tolerance)


def _solve(problem: Problem, method: Method, start: Floats) -> Solution:
    parts = problem.equations
    plain = solves_by_least_squares(problem)
    joint = method == "joint" and not plain
    mean, point, converged = _first_step(problem, method, start[parts.of_mean], joint)
    residuals = problem.residuals(mean)[0].copy()
    level = float(residuals @ residuals) / len(residuals)
    if level < 1e-20:
        raise UnsuitableDataError("The mean explains the series exactly, so nothing is random")
    space = problem.space(level)
    if plain or not math.isfinite(level):
        value = 0.5 * len(residuals) * (math.log(2 * math.pi * level) + 1)
        return Solution(np.append(mean, level), space, np.append(point, level), value, converged)
    second, rest_space = (
        problem.variance_likelihood(residuals),
        problem.space(level, with_mean=False),
    )
    given = start[parts.of_mean.stop :]
    guesses = [np.append(guess, parts.law.start) for guess in parts.process.starts(level)]
    if method == "two-step-whittle":
        rest = _fit_squares(problem, residuals, level, guesses)
    else:
        if np.isnan(given).any():
            filled = [np.where(np.isnan(given), guess, given) for guess in guesses]
            given = _variance_start(second, rest_space, filled)
        if joint:
            best = minimise(problem.likelihood, space, np.append(mean, given))
            return Solution(best.parameters, space, best.point, best.value, best.converged)
        rest = minimise(second, rest_space, given)
    both = np.append(mean, rest.parameters), space, np.append(point, rest.point)
    return Solution(*both, rest.value, converged and rest.converged)


def _variance_start(likelihood: Likelihood, space: Space, guesses: list[Floats]) -> Floats:
    """Search from the better guess of each half, the long-lived one and the short-lived one.

    Hourly returns often have a peak of each kind, hundreds of log-likelihood apart.
    """
    inside = [space.expand(space.contract(guess))[0] for guess in guesses]
    halves = filter(None, (inside[: len(inside) // 2], inside[len(inside) // 2 :]))
    starts = [
        min(half, key=lambda guess: np.nan_to_num(likelihood.value(guess), nan=np.inf))
        for half in halves
    ]
    return _best(likelihood, space, starts, _COARSE).parameters


def _first_step(
    problem: Problem, method: Method, start: Floats, joint: bool
) -> tuple[Floats, Floats, bool]:
    """The mean's parameters, their point in its space, and whether the search converged."""
    space = problem.mean_space
    if joint and (problem.equations.mean.names == ["mu"] or not np.isnan(start[space.free]).any()):
        point = space.contract(np.nan_to_num(start))
        return space.expand(point)[0], point, True
    if method in ("whittle", "two-step-whittle"):
        found = _fit_whittle(problem, start)
        return found.parameters, found.point, found.converged
    found = fit_mean(problem, start, ROUGH if joint else TOLERANCE)
    return found.parameters, found.point, found.converged


def _fit_whittle(problem: Problem, start: Floats) -> Optimum:
    """The periodogram says nothing of regression terms, so least squares removes them first."""
    equation = problem.equations.mean
    linear = _regression(problem)
    held = problem.held | dict(zip(equation.linear, linear, strict=True))
    space = Space(equation.names, held, equation.constraints(held))
    objective = Whittle(equation, problem.values - linear @ problem.design)
    found = _best(objective, space, _mean_starts(problem, start), TOLERANCE)
    free = [name not in problem.held for name in equation.linear]
    return found._replace(point=np.append(linear[free], found.point))


def _fit_squares(
    problem: Problem, residuals: Floats, level: float, guesses: list[Floats]
) -> Optimum:
    """The variance and the law after Whittle's first step, with their likelihood as `value`.

    The periodogram of the squares gives the lags, and says nothing of their level or their law.
    So `omega` matches the mean squared residual, and the law maximises the likelihood.
    """
    parts, held = problem.equations, problem.held
    process, variance = parts.process, parts.specification.variance
    if (
        variance.process != "garch"
        or not variance.stationary
        or process.loadings
        or "omega" in held
    ):
        raise UsageError(
            "two-step-whittle needs a stationary GARCH variance with a free omega and no regressors"
        )
    names = parts.names[parts.of_mean.stop :]
    all_but_lags = {"omega": level} | dict(zip(parts.law.names, parts.law.start, strict=True))
    space = Space(names, all_but_lags | held, process.constraints(held, level))
    lags = _best(WhittleOfSquares(variance, residuals, len(names)), space, guesses, TOLERANCE)
    found = dict(zip(process.names, lags.parameters, strict=False))
    found["omega"] = level * (1 - process.persistence(lags.parameters))
    space = Space(names, held | found, parts.law.constraints())
    law = minimise(problem.variance_likelihood(residuals), space, lags.parameters)
    point = np.concatenate([[found["omega"]], lags.point, law.point])
    return Optimum(law.parameters, point, law.value, lags.converged and law.converged)


def _best(objective: Objective, space: Space, starts: list[Floats], tolerance: float) -> Optimum:
    best = minimise(objective, space, starts[0], tolerance)
    for start in starts[1:]:
        found = minimise(objective, space, start, tolerance, best)
        best = min(best, found, key=lambda optimum: optimum.value)
    return best


def _regression(problem: Problem) -> Floats:
    """Ordinary least squares for the regression terms that are free."""
    names = problem.equations.mean.linear
    linear = np.array([problem.held.get(name, 0.0) for name in names])
    free = [name not in problem.held for name in names]
    if any(free) and names != ["mu"]:
        rest = problem.values - linear @ problem.design
        linear[free] = np.linalg.lstsq(problem.design[free].T, rest)[0]
    return linear


def _mean_starts(problem: Problem, start: Floats) -> list[Floats]:
    """White noise; and, unless the caller chose, AR and MA roots that nearly cancel near 1.

    Those describe a level that drifts, whose optimum is seldom reached from white noise.
    """
    equation, free = problem.equations.mean, problem.mean_space.free
    if not np.isnan(start[free]).any():
        return [np.nan_to_num(start)]
    white = np.zeros(len(start))
    white[: len(equation.linear)] = _regression(problem)
    drifting = white.copy()
    factors = equation.factors.tolist()
    paired = {p for _, _, p, moving in factors if moving} & {p for _, _, p, m in factors if not m}
    for first, _, period, moving in factors:
        if period in paired:
            ar = _DRIFTING_AR_OF_DIFFERENCES if equation.lost and period == 1 else _DRIFTING_AR
            drifting[first] = _DRIFTING_MA if moving else ar
    guesses = [white, drifting] if paired else [white]
    return [np.where(np.isnan(start), guess, start) for guess in guesses]
