"""A specification, checked and resolved into its three parts."""

import math
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral, Real

import numpy as np

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.distributions import find_law
from caudal.estimation.garch import Garch
from caudal.estimation.mean import MeanEquation
from caudal.estimation.specification import Lags, Mean, Specification, Variance


class Equations:
    """The mean, the variance process and the law, and where each one's parameters lie."""

    def __init__(
        self,
        specification: Specification,
        regressors: Sequence[str] = (),
        variance_regressors: Sequence[str] = (),
    ) -> None:
        _check_types(specification)
        _check_mean(specification.mean)
        self.specification = specification
        self.mean = MeanEquation(specification.mean, regressors)
        self.process = _find_process(specification.variance, variance_regressors)
        self.law = find_law(specification.distribution)
        self.names = [*self.mean.names, *self.process.names, *self.law.names]
        if len(set(self.names)) < len(self.names):
            twice = sorted({name for name in self.names if self.names.count(name) > 1})
            raise UsageError(f"Two parameters would share the name {', '.join(twice)}")
        self.of_mean = slice(0, len(self.mean.names))
        self.of_variance = slice(self.of_mean.stop, self.of_mean.stop + len(self.process.names))
        self.of_law = slice(self.of_variance.stop, len(self.names))
        self.check_values(specification.fixed)

    def check_values(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            if name not in self.names:
                raise UsageError(
                    f"No parameter is named {name}. There are: {', '.join(self.names)}"
                )
            if not math.isfinite(value):
                raise UsageError(f"{name} must be a finite number, not {value}")
            if name in self.law.names and not self.law.admits(name, value):
                raise UsageError(f"No {self.specification.distribution} law has {name} {value}")
            if name in self.process.names and not self.process.admits(name, value):
                raise UsageError(f"With {name} at {value} the variance would not stay positive")

    def vector(self, values: Mapping[str, float]) -> Floats:
        """In the order of `names`, with NaN for those not given."""
        return np.array([values.get(name, np.nan) for name in self.names], dtype=float)


def _check_types(specification: Specification) -> None:
    """Other libraries take a bare order where these fields take a tuple, so say what is wanted."""
    if not isinstance(specification, Specification):
        raise UsageError(f"A Specification is needed, not {specification!r}")
    mean = specification.mean
    if not isinstance(mean, Mean) or not isinstance(specification.variance, Variance):
        raise UsageError("A Specification takes a Mean and then a Variance")
    for name, kind, example in (
        ("ar", Lags, "factors, such as (Lags(1),)"),
        ("ma", Lags, "factors, such as (Lags(1),)"),
        ("differences", Integral, "lags, such as (1,) or (1, 7)"),
        ("gegenbauer", Real, "periods, such as (24,)"),
    ):
        given = getattr(mean, name)
        if not isinstance(given, Collection) or not all(isinstance(one, kind) for one in given):
            raise UsageError(
                f"Mean's {name} takes a tuple of {example}, not {given!r}. "
                "For plain orders, use Mean.arima(ar, differences, ma)"
            )


def _check_mean(mean: Mean) -> None:
    if any(lags.order < 0 or lags.period < 1 for lags in (*mean.ar, *mean.ma)):
        raise UsageError("An ARMA factor needs an order of 0 or more and a period of 1 or more")
    if any(lag < 1 for lag in mean.differences):
        raise UsageError("The lag of a difference must be 1 or more")
    if mean.fractional_season is not None and mean.fractional_season < 2:
        raise UsageError("A fractional season must be 2 or more")
    if not all(2 <= period < math.inf for period in mean.gegenbauer):
        raise UsageError("A Gegenbauer period must be finite, and 2 or more")


def _find_process(variance: Variance, regressors: Sequence[str]) -> Garch:
    if min(variance.arch_order, variance.garch_order) < 0:
        raise UsageError("The variance's orders cannot be negative")
    if variance.garch_order and not variance.arch_order and variance.process != "figarch":
        raise UsageError("Lags of the variance need at least one lag of squared shocks")
    if not 0 < variance.max_persistence <= 1:
        raise UsageError("The largest persistence must be above 0 and at most 1")
    if variance.process == "garch":
        return Garch(variance, regressors)
    # These import arch, which takes a second.
    if variance.process == "figarch":
        from caudal.estimation.figarch import Figarch

        return Figarch(variance, regressors)
    from caudal.estimation.asymmetric import Egarch, Gjr

    if variance.process not in ("gjr", "egarch"):
        raise UsageError(f"Unknown variance {variance.process}: use garch, figarch, egarch or gjr")
    if regressors or not variance.arch_order:
        raise UsageError(f"{variance.process} needs a lag of shocks, and takes no regressors")
    return Gjr(variance) if variance.process == "gjr" else Egarch(variance)
