"""Fit every order under every distribution, and rank them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from caudal.diagnostics.criteria import Criterion, ganczarek_criteria
from caudal.errors import EstimationError, UnsuitableDataError
from caudal.estimation.engine import Fitted, fit
from caudal.estimation.specification import Specification, Variance
from caudal.models.garch_selection.options import SelectionOptions

Starts = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Ranking:
    """Fits and failures, by variant."""

    fits: dict[str, Fitted]
    failures: dict[str, str]
    best: str


def criteria(fitted: Fitted) -> dict[Criterion, float]:
    """Ganczarek's four criteria, whose count of parameters leaves out the mean."""
    return ganczarek_criteria(fitted.log_likelihood, fitted.n_parameters - 1, fitted.n_obs)


def rank(returns: pd.Series, options: SelectionOptions, starts: Starts, *, detail: bool) -> Ranking:
    """Fit every candidate and name the best. One that did not converge wins only if none did."""
    fits: dict[str, Fitted] = {}
    failures: dict[str, Exception] = {}
    for variant, specification in _specifications(options):
        try:
            fits[variant] = _fit(returns, specification, starts.get(variant), fits, detail)
        except (EstimationError, UnsuitableDataError) as error:
            failures[variant] = error
    if not fits:
        raise next(iter(failures.values()))
    best = min(fits, key=lambda v: (not fits[v].converged, criteria(fits[v])[options.criterion]))
    return Ranking(fits, {variant: str(error) for variant, error in failures.items()}, best)


def _specifications(options: SelectionOptions) -> Iterator[tuple[str, Specification]]:
    for law in dict.fromkeys(options.distributions):
        for variances, shocks in sorted(set(options.orders)):
            order = f"GARCH({variances},{shocks})" if variances else f"ARCH({shocks})"
            specification = Specification(variance=Variance(shocks, variances), distribution=law)
            yield f"{order}-{law}", specification


def _fit(
    returns: pd.Series,
    specification: Specification,
    start: Mapping[str, float] | None,
    earlier: Mapping[str, Fitted],
    detail: bool,
) -> Fitted:
    """A model can do no worse than one that it contains; if it did, search again from there."""
    fitted = fit(returns, specification, start=start, standard_errors=detail)
    names = fitted.parameters.index
    nested = [
        other
        for other in earlier.values()
        if other.specification.distribution == specification.distribution
        and other.parameters.index.isin(names).all()
        and other.log_likelihood > fitted.log_likelihood + 1e-3
    ]
    if not nested:
        return fitted
    inner = max(nested, key=lambda other: other.log_likelihood).parameters
    start = inner.reindex(names, fill_value=0.0).to_dict()
    again = fit(returns, specification, start=start, standard_errors=detail)
    better = max(fitted, again, key=lambda found: found.log_likelihood)
    return replace(better, seconds=fitted.seconds + again.seconds)
