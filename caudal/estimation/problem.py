"""One estimation problem, rescaled to unit size so that no result depends on the data's unit."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.constraints import Space
from caudal.estimation.equations import Equations
from caudal.estimation.inputs import Observations
from caudal.estimation.likelihood import LeastSquares, Likelihood
from caudal.estimation.mean import Residuals
from caudal.estimation.specification import Specification

# Below these, a search still ends somewhere, but its estimates mean nothing.
_FEWEST_OBSERVATIONS = 20
_OBSERVATIONS_PER_PARAMETER = 3
_WIDEST_SCALE = 1e60
"""The variance of `omega` is in the data's unit to the fourth power, which must not overflow."""


class Problem:
    """A specification with its data, scaled to unit variance, and the objectives to minimise.

    Parameter vectors are on that internal scale, unless they are called natural.
    """

    def __init__(self, data: Observations, specification: Specification) -> None:
        self.data = data
        self.equations = equations = Equations(
            specification, data.regressor_names, data.variance_regressor_names
        )
        self.length = len(data.values) - equations.mean.lost
        self._check_length()
        self.notes = data.notes
        values = equations.mean.difference(data.values)
        self.scale = _scale_of(values, float(np.abs(data.values).max()), equations.mean.lost)
        self._units, self._offsets = np.ones(len(equations.names)), np.zeros(len(equations.names))
        if specification.mean.constant:
            self._offsets[0] = values.mean()
        self.values = (values - self._offsets[0]) / self.scale
        self.fixed = dict(specification.fixed)
        self.design = self._scaled(equations.mean.design(data.regressors), equations.mean.linear)
        self._units[: len(self.design)] *= self.scale
        self.variance_regressors = self._scaled(
            data.variance_regressors[:, equations.mean.lost :], equations.process.loadings
        )
        self._hold_redundant(self.design, equations.mean.linear)
        if equations.process.loadings:
            rows = np.vstack([np.ones(self.length), self.variance_regressors])
            self._hold_redundant(rows, ["omega", *equations.process.loadings])
        internal = zip(equations.names, self.internal(self.fixed).tolist(), strict=True)
        self.held = {name: value for name, value in internal if name in self.fixed}

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.equations.mean, self.values, self.design, self.held)

    @cached_property
    def least_squares(self) -> LeastSquares:
        return LeastSquares(self.residuals)

    @cached_property
    def likelihood(self) -> Likelihood:
        parts = self.equations
        means = len(parts.mean.names)
        return Likelihood(self.residuals, means, parts.process, parts.law, self.variance_regressors)

    def variance_likelihood(self, residuals: Floats) -> Likelihood:
        """The likelihood of the variance and the law alone, for given residuals."""
        given, parts = (residuals, np.empty((0, self.length))), self.equations
        return Likelihood(lambda _: given, 0, parts.process, parts.law, self.variance_regressors)

    @cached_property
    def mean_space(self) -> Space:
        mean = self.equations.mean
        return Space(mean.names, self.held, mean.constraints(self.held))

    def space(self, level: float, *, with_mean: bool = True) -> Space:
        """`level` is roughly the residuals' variance."""
        parts = self.equations
        rest = [*parts.process.constraints(self.held, level), *parts.law.constraints()]
        if not with_mean:
            return Space(parts.names[parts.of_mean.stop :], self.held, rest)
        return Space(parts.names, self.held, [*parts.mean.constraints(self.held), *rest])

    def internal(self, natural: Mapping[str, float]) -> Floats:
        """NaN where no value is given."""
        parts = self.equations
        vector = (parts.vector(natural) - self._offsets) / self._units
        if natural:
            own = parts.of_variance
            vector[own] = parts.process.rescaled(vector[own], 1 / self.scale)[0]
        return vector

    def natural(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The parameters in the caller's units, and their derivatives by the internal ones."""
        own = self.equations.of_variance
        vector, jacobian = parameters.copy(), np.eye(len(parameters))
        vector[own], jacobian[own, own] = self.equations.process.rescaled(vector[own], self.scale)
        vector = vector * self._units + self._offsets
        for name, value in self.fixed.items():
            vector[self.equations.names.index(name)] = value
        return vector, jacobian * self._units[:, None]

    def log_likelihood(self, value: float) -> float:
        """In the caller's units, from an objective's value."""
        return -value - self.length * math.log(self.scale)

    def _check_length(self) -> None:
        parts = self.equations
        free = len(parts.names) - len(parts.specification.fixed)
        reach = [(end - first) * period for first, end, period, _ in parts.mean.factors.tolist()]
        reach += [*parts.mean.memory.seasons, len(parts.process.names)]
        needed = max(_FEWEST_OBSERVATIONS, _OBSERVATIONS_PER_PARAMETER * free, 2 * max(reach))
        if self.length < needed:
            raise UnsuitableDataError(
                f"The series has {len(self.data.values)} values; "
                f"this specification needs at least {needed + parts.mean.lost}"
            )

    def _scaled(self, rows: Floats, names: list[str]) -> Floats:
        if not names or names == ["mu"]:
            return rows
        sizes = np.abs(rows).max(axis=1)
        sizes[sizes == 0] = 1.0
        self._units[[self.equations.names.index(name) for name in names]] = 1 / sizes
        return np.ascontiguousarray(rows / sizes[:, None])

    def _hold_redundant(self, rows: Floats, names: list[str]) -> None:
        """A regressor that earlier ones explain has no estimate of its own, so it is held at 0."""
        if names == ["mu"]:
            return
        basis = np.empty((0, self.length))
        for name, row in zip(names, rows, strict=True):
            if name in self.fixed:
                continue
            rest = row - (basis @ row) @ basis
            rest -= (basis @ rest) @ basis
            if (size := np.linalg.norm(rest)) > 1e-7 * np.linalg.norm(row):
                basis = np.vstack([basis, rest / size])
            else:
                self.fixed[name] = 0.0
                self.notes.append(
                    f"{name} is held at 0: it is constant or repeats other regressors"
                )


def _scale_of(values: Floats, magnitude: float, lost: int) -> float:
    if magnitude and not 1 / _WIDEST_SCALE < magnitude < _WIDEST_SCALE:
        raise UnsuitableDataError(
            f"Values near {magnitude:.0e} are out of range; change their unit"
        )
    scale = float(values.std())
    if scale <= 4 * np.finfo(float).eps * magnitude:
        raise UnsuitableDataError("The series is constant" + (" once differenced" if lost else ""))
    return scale
