"""Fit, search and simulate: the engine's entry points."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.covariance import covariances
from caudal.estimation.equations import Equations
from caudal.estimation.estimators import solve
from caudal.estimation.fitted import Fitted
from caudal.estimation.inputs import Observations, as_generator
from caudal.estimation.orders import Candidate, rank_orders, with_orders
from caudal.estimation.problem import Problem
from caudal.estimation.specification import Method, Specification

__all__ = [
    "Candidate",
    "Fitted",
    "Search",
    "fit",
    "refit",
    "search_arma",
    "simulate",
    "with_orders",
]

_BURN_IN = 1000
"""Steps for a simulation to forget its start: under 1% is left at a persistence of 0.995."""


@dataclass(frozen=True)
class Search:
    """The result of `search_arma`: `candidates` in order of AIC, and the first fitted in full."""

    best: Fitted
    candidates: tuple[Candidate, ...]


def fit(
    values: ArrayLike,
    specification: Specification,
    *,
    regressors: pd.DataFrame | None = None,
    variance_regressors: pd.DataFrame | None = None,
    method: Method = "joint",
    start: Mapping[str, float] | None = None,
    standard_errors: bool = True,
) -> Fitted:
    """Estimate `specification` on evenly spaced values with none missing.

    `joint` maximises the conditional likelihood. `two-step` fits the mean by least squares and
    `whittle` fits it to the periodogram; both then fit the variance to its residuals by
    likelihood. `two-step-whittle` fits the variance to the periodogram of their squares instead.
    A regressor's coefficient takes its column's name, after `variance_` if it is in the variance.
    `start` holds parameters by name, such as an earlier fit's; unknown names are ignored.

    Raises UnsuitableDataError for a short, constant, unsorted or unevenly dated series,
    EstimationError if no estimate is finite, and UsageError for an impossible specification.
    """
    data = Observations.read(values, regressors, variance_regressors)
    return _fit(data, specification, method, {} if start is None else dict(start), standard_errors)


def search_arma(
    values: ArrayLike,
    specification: Specification,
    max_ar: int,
    max_ma: int,
    *,
    min_ar: int = 0,
    min_ma: int = 0,
    regressors: pd.DataFrame | None = None,
    variance_regressors: pd.DataFrame | None = None,
    method: Method = "joint",
    start: Mapping[str, float] | None = None,
    standard_errors: bool = True,
) -> Search:
    """Choose the orders of the AR and MA factors at period 1 by AIC, keeping all other terms.

    Every pair of orders is fitted to the same values by least squares, that is with normal errors
    of constant variance. The winner is then fitted with the specification's variance and law, from
    `start` if that has the winner's parameters and no others.
    """
    data = Observations.read(values, regressors, variance_regressors)
    if not (0 <= min_ar <= max_ar and 0 <= min_ma <= max_ma):
        raise UsageError("Orders must run upward, from 0 or more")
    candidates = rank_orders(
        data, specification, range(min_ar, max_ar + 1), range(min_ma, max_ma + 1)
    )
    first = candidates[0]
    chosen = with_orders(specification, first.ar, first.ma)
    names = Equations(chosen, data.regressor_names, data.variance_regressor_names).names
    given = {} if start is None else dict(start)
    given = given if set(given) == set(names) else dict(first.parameters)
    return Search(_fit(data, chosen, method, given, standard_errors), candidates)


def refit(
    fitted: Fitted,
    specification: Specification | None = None,
    *,
    start: Mapping[str, float] | None = None,
    standard_errors: bool = True,
) -> Fitted:
    """Estimate again on all of a fit's values, absorbed ones included, from its parameters.

    Under another `specification`, only the mean's parameters carry over, and any in `start`.
    """
    known = fitted.parameters.to_dict()
    if specification is not None:
        known = {name: known[name] for name in fitted._equations.mean.names}
    known |= {} if start is None else dict(start)
    chosen = specification or fitted.specification
    return _fit(fitted._data, chosen, fitted.method, known, standard_errors)


def simulate(
    specification: Specification,
    parameters: Mapping[str, float],
    length: int,
    generator: np.random.Generator | int,
    *,
    burn_in: int = _BURN_IN,
) -> Floats:
    """Draw a series from a specification with given parameters.

    `burn_in` values are drawn first and dropped. `mu` is 0 unless given.
    """
    parts = Equations(specification)
    given = {"mu": 0.0} if specification.mean.constant else {}
    given |= dict(specification.fixed) | dict(parameters)
    parts.check_values(given)
    if missing := [name for name in parts.names if name not in given]:
        raise UsageError(f"A simulation needs a value for {', '.join(missing)}")
    if length < 1 or burn_in < 0:
        raise UsageError("A simulation needs a positive length and a burn-in of 0 or more")
    vector, steps = parts.vector(given), length + burn_in
    own, no_regressors = vector[parts.of_variance], np.empty((0, steps))
    past = np.full(len(own), parts.process.opening_variance(own))
    drawn = parts.law.draw(vector[parts.of_law], (steps, 1), as_generator(generator))
    variances = parts.process.continue_paths(own, np.sqrt(past), past, no_regressors, drawn)
    series = parts.mean.colour(vector[parts.of_mean], (drawn * np.sqrt(variances))[:, 0])
    return parts.mean.integrate(series[burn_in:] + given.get("mu", 0.0))


def _fit(
    data: Observations,
    specification: Specification,
    method: Method,
    start: Mapping[str, float],
    standard_errors: bool,
) -> Fitted:
    if method not in get_args(Method):
        raise UsageError(f"Unknown method {method}. Choose from: {', '.join(get_args(Method))}")
    started = time.perf_counter()
    problem = Problem(data, specification)
    solution = solve(problem, method, problem.internal(start))
    notes = problem.notes + ([] if solution.converged else ["the search did not converge"])
    matrices = covariances(problem, solution, method) if standard_errors else None
    if standard_errors and matrices is None:
        notes.append("no standard errors: the likelihood is flat in some direction")
    fitted = Fitted(
        specification,
        method,
        problem.log_likelihood(solution.value),
        problem.length,
        solution.converged,
        "; ".join(notes),
        time.perf_counter() - started,
        tuple(problem.fixed),
        tuple(solution.space.on_bound(solution.point)),
        problem.equations,
        problem.natural(solution.parameters)[0],
        matrices,
        data,
    )
    if method == "two-step-whittle" and matrices and not _has_eighth_moment(fitted):
        notes.append("the variance's standard errors may be too small: its tails are too heavy")
        return replace(fitted, message="; ".join(notes))
    return fitted


def _has_eighth_moment(fitted: Fitted) -> bool:
    """Whether E[(alpha z^2 + beta)^4] < 1 (Bollerslev, 1986), with the lags of each kind summed."""
    alpha = fitted.parameters[fitted._equations.process.alphas].sum()
    growth = alpha * fitted.standardized**2 + fitted.persistence - alpha
    return bool((growth**4).mean() < 1)
