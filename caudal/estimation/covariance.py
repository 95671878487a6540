"""Covariances of the estimates: the inverse Hessian, and the sandwich that survives a wrong law.

Coordinates on a bound are treated as known, since the usual theory does not hold for them.
"""

from collections.abc import Callable

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.estimators import Solution
from caudal.estimation.optimiser import evaluate
from caudal.estimation.problem import Problem
from caudal.estimation.specification import Method

# In standard errors. The GED's gradient has corners, which only a wide step averages over.
_STEP, _WIDE_STEP = 1e-3, 0.5


def covariances(
    problem: Problem, solution: Solution, method: Method
) -> tuple[Floats, Floats] | None:
    """Robust and Hessian covariances in the caller's units. None if the optimum is not a peak."""
    space, point = solution.space, solution.point
    inside = np.flatnonzero((space.lower < point) & (point < space.upper))
    to_parameters = np.zeros((len(solution.parameters), len(inside)))
    to_parameters[space.free] = space.expand(point)[1][:, inside]
    first = 0 if method == "joint" else len(problem.mean_space.free)
    early = inside < first
    of_squares = method == "two-step-whittle"
    with np.errstate(all="ignore"):
        scores = problem.likelihood.scores(solution.parameters)
        hessian = _jacobian(
            problem, solution, inside, _estimating_equations(problem, solution, first)
        )
        if first:
            # The second step's errors inherit the first's, through the stacked equations.
            mean = solution.parameters[problem.equations.of_mean]
            scores[: len(mean)] = problem.least_squares.scores(mean)
            if method in ("whittle", "two-step-whittle"):
                gram = evaluate(problem.least_squares, problem.mean_space, point[:first])[2]
                hessian[np.ix_(early, early)] = gram[np.ix_(inside[early], inside[early])]
        step = np.where(early, 0, 2)
        if of_squares:
            # Whittle's fit of the squares has the limit of least squares on them. Its terms are
            # martingale differences, so their outer product holds the fourth cumulants too.
            own = problem.equations.of_variance
            second = to_parameters[own].any(axis=0)
            scores[own], derivative = problem.likelihood.squares_equations(solution.parameters)
            hessian[second] = to_parameters[own, second].T @ derivative @ to_parameters[: own.stop]
            step[second] = 1
        same_step = step[:, None] == step
        hessian = np.where(same_step, (hessian + hessian.T) / 2, hessian)
        if not _is_positive_definite(hessian * same_step):
            return None
    to_natural = problem.natural(solution.parameters)[1] @ to_parameters
    influence = to_natural @ _inverse(hessian) @ to_parameters.T @ scores
    robust = influence @ influence.T
    if of_squares:  # The noise of e^2 has no constant variance, so the Hessian alone never holds.
        return robust, robust
    return robust, to_natural @ _inverse(hessian * same_step) @ to_natural.T


def _estimating_equations(
    problem: Problem, solution: Solution, first: int
) -> Callable[[Floats], Floats]:
    """The gradient that the estimator sets to zero: by least squares in the `first` coordinates."""

    def equations(point: Floats) -> Floats:
        gradient = evaluate(problem.likelihood, solution.space, point)[1]
        if first:
            gradient[:first] = evaluate(problem.least_squares, problem.mean_space, point[:first])[1]
        return gradient

    return equations


def _jacobian(
    problem: Problem, solution: Solution, inside: np.ndarray, equations: Callable[[Floats], Floats]
) -> Floats:
    """Central differences of the analytic gradient, kept within the box."""
    space, point = solution.space, solution.point
    curvature = np.diag(evaluate(problem.likelihood, space, point)[2])
    cornered = problem.equations.specification.distribution == "ged"
    linear = len(problem.mean_space.free)
    jacobian = np.empty((len(inside), len(inside)))
    for column, i in enumerate(inside):
        step = (_WIDE_STEP if cornered and i < linear else _STEP) / np.sqrt(max(curvature[i], 1e-8))
        below, above = point.copy(), point.copy()
        below[i], above[i] = (
            max(point[i] - step, space.lower[i]),
            min(point[i] + step, space.upper[i]),
        )
        jacobian[:, column] = (equations(above) - equations(below))[inside] / (above[i] - below[i])
    return jacobian


def _is_positive_definite(matrix: Floats) -> bool:
    if not np.isfinite(matrix).all() or (np.diag(matrix) <= 0).any():
        return False
    sizes = np.sqrt(np.diag(matrix))
    return bool(np.all(np.linalg.eigvalsh(matrix / np.outer(sizes, sizes)) > 1e-10))


def _inverse(matrix: Floats) -> Floats:
    sizes = np.outer(np.sqrt(np.diag(matrix)), np.sqrt(np.diag(matrix)))
    return np.linalg.inv(matrix / sizes) / sizes
