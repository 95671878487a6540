"""Rank every pair of ARMA orders by the AIC of its least-squares fit."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from caudal.errors import EstimationError, UnsuitableDataError
from caudal.estimation.equations import Equations
from caudal.estimation.estimators import ROUGH, fit_mean
from caudal.estimation.inputs import Observations
from caudal.estimation.labels import label
from caudal.estimation.problem import Problem
from caudal.estimation.specification import Lags, Specification


@dataclass(frozen=True)
class Candidate:
    """One pair of ARMA orders, fitted by least squares. `parameters` are the mean's."""

    ar: int
    ma: int
    label: str
    log_likelihood: float
    aic: float
    bic: float
    n_obs: int
    converged: bool
    seconds: float
    parameters: Mapping[str, float]


def with_orders(specification: Specification, ar: int, ma: int) -> Specification:
    """The specification with these orders in place of its factors at period 1."""

    def factors(given: tuple[Lags, ...], order: int) -> tuple[Lags, ...]:
        return ((Lags(order),) if order else ()) + tuple(f for f in given if f.period != 1)

    mean = specification.mean
    mean = replace(mean, ar=factors(mean.ar, ar), ma=factors(mean.ma, ma))
    return replace(specification, mean=mean)


def rank_orders(
    data: Observations, specification: Specification, ar_orders: range, ma_orders: range
) -> tuple[Candidate, ...]:
    """Fit every pair of orders that the sample allows, and sort them by AIC.

    Each starts from the better of the two just below it, so no larger model fits worse.
    """
    names = data.regressor_names, data.variance_regressor_names
    in_mean = Equations(with_orders(specification, 0, 0), *names).mean.names
    fixed = {name: value for name, value in specification.fixed.items() if name in in_mean}
    plain = Specification(specification.mean, fixed=fixed)
    data = replace(data, variance_regressors=data.regressors[:0], variance_regressor_names=())
    found: dict[tuple[int, int], Candidate] = {}
    for ar, ma in product(ar_orders, ma_orders):
        below = [found[orders] for orders in ((ar - 1, ma), (ar, ma - 1)) if orders in found]
        nested = max(below, key=lambda candidate: candidate.log_likelihood, default=None)
        try:
            found[ar, ma] = _candidate(data, with_orders(plain, ar, ma), ar, ma, nested)
        except UnsuitableDataError:
            if not found:
                raise
    return tuple(sorted(found.values(), key=lambda candidate: candidate.aic))


def _candidate(
    data: Observations, specification: Specification, ar: int, ma: int, nested: Candidate | None
) -> Candidate:
    started = time.perf_counter()
    problem = Problem(data, specification)
    names = problem.equations.mean.names
    start = problem.internal(dict.fromkeys(names, 0.0) | dict(nested.parameters) if nested else {})
    with np.errstate(all="ignore"):
        best = fit_mean(problem, start[:-1], ROUGH)
        if (ar, ma) == (1, 1):
            start[[names.index("ar1"), names.index("ma1")]] = np.nan
            best = min(best, fit_mean(problem, start[:-1], ROUGH), key=lambda found: found.value)
    if not math.isfinite(best.value):
        raise EstimationError(f"The likelihood of {label(specification)} is not finite")
    log_likelihood = problem.log_likelihood(best.value)
    free = len(best.point) + 1
    natural = problem.natural(np.append(best.parameters, 1.0))[0]
    return Candidate(
        ar,
        ma,
        label(specification),
        log_likelihood,
        2 * free - 2 * log_likelihood,
        math.log(problem.length) * free - 2 * log_likelihood,
        problem.length,
        best.converged,
        time.perf_counter() - started,
        dict(zip(names, natural[:-1].tolist(), strict=True)),
    )
