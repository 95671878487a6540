"""The mean equation as a filter: from values to residuals, with derivatives, and back."""

from collections.abc import Sequence

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.constraints import Constraint, Held, intervals, polynomial
from caudal.estimation.convolution import Convolution, convolve
from caudal.estimation.filters import arma_residuals, fill_delayed_rows, recur, whiten
from caudal.estimation.long_memory import LongMemory
from caudal.estimation.specification import Lags, Mean


class MeanEquation:
    """The filter e = AR(B) memory(B) (differenced y - mu - x'b) / MA(B).

    Its parameters are, in order: `mu`, regressors, memory exponents, AR factors, MA factors.
    """

    def __init__(self, mean: Mean, regressors: Sequence[str] = ()) -> None:
        self.mean = mean
        self.memory = LongMemory(mean)
        self.lost = sum(mean.differences)
        self.linear = ["mu"] * mean.constant + list(regressors)
        self.names = self.linear + self.memory.names
        self.exponents = slice(len(self.linear), len(self.names))
        rows = []
        for kind, factors in (("ar", mean.ar), ("ma", mean.ma)):
            for lags in (lags for lags in factors if lags.order):
                first = len(self.names)
                rows.append([first, first + lags.order, lags.period, kind == "ma"])
                self.names += coefficient_names(kind, lags)
        self.factors = np.array(rows, dtype=np.int64).reshape(-1, 4)
        single = [[row, row + 1, 1] for row in range(self.exponents.stop)]
        self.groups = np.array(single + [row[:3] for row in rows], dtype=np.int64).reshape(-1, 3)

    def constraints(self, held: Held) -> list[Constraint]:
        limits = zip(self.memory.names, self.memory.limits, strict=True)
        return [
            intervals(self.linear, -np.inf, np.inf, held),
            *(Constraint([name], -limit, limit) for name, limit in limits),
            *(
                polynomial(self.names[first:end], -1.0 if moving else 1.0, held)
                for first, end, _, moving in self.factors
            ),
        ]

    def difference(self, values: Floats) -> Floats:
        for lag in self.mean.differences:
            values = values[..., lag:] - values[..., :-lag]
        return values

    def design(self, regressors: Floats) -> Floats:
        """One row for each of `linear`, after differencing."""
        rows = np.ones((len(self.linear), regressors.shape[1] - self.lost))
        rows[int(self.mean.constant) :] = self.difference(regressors)
        return rows

    def residuals(self, parameters: Floats, values: Floats, regressors: Floats) -> Floats:
        """One for each value after those lost to differencing."""
        level = parameters[: len(self.linear)] @ self.design(regressors)
        series = self.difference(values) - level
        if self.memory.names:
            series = convolve(self.memory.weights(parameters[self.exponents], len(series)), series)
        whiten(series, parameters, self.factors, np.empty_like(series))
        return series

    def colour(self, parameters: Floats, shocks: Floats) -> Floats:
        """The inverse of the ARMA and memory filters."""
        series = np.array(shocks, dtype=float)
        swapped = self.factors ^ np.array([0, 0, 0, 1])
        whiten(series, -parameters, swapped, np.empty_like(series))
        if self.memory.names:
            series = convolve(self.memory.weights(-parameters[self.exponents], len(series)), series)
        return series

    def integrate(self, changes: Floats) -> Floats:
        """The inverse of differencing, from rest."""
        series = np.array(changes, dtype=float)
        for lag in self.mean.differences:
            recur(series, np.ones(1), lag, 1.0)
        return series

    def impulse_response(self, parameters: Floats, length: int) -> Floats:
        impulse = np.zeros(length)
        impulse[0] = 1.0
        return self.integrate(self.colour(parameters, impulse))


def coefficient_names(kind: str, lags: Lags) -> list[str]:
    """The names of one factor's coefficients. `kind` is `ar` or `ma`."""
    terms = range(1, lags.order + 1)
    return [f"s{kind}{k}" if lags.seasonal else f"{kind}{k * lags.period}" for k in terms]


class Residuals:
    """One sample's residuals and their derivatives. Each call overwrites the last one's arrays."""

    def __init__(self, equation: MeanEquation, values: Floats, design: Floats, held: Held) -> None:
        self.equation = equation
        self.length = length = len(values)
        self._series = np.vstack([values, design])
        self._residuals = np.empty(length)
        self._slopes = np.zeros((len(equation.names), length))
        self._work = np.empty((2, length))
        self._last_parameters: bytes | None = None
        self._last_exponents: bytes | None = None
        memory = equation.memory
        self._refilter = any(name not in held for name in memory.names)
        if self._refilter:
            self._varying = [0, *range(1 + equation.mean.constant, len(self._series))]
            self._with_series = Convolution(self._series[self._varying])
            self._with_logarithms = Convolution(memory.logarithms(length))
        elif memory.names:
            exponents = np.array([held[name] for name in memory.names])
            self._series = convolve(memory.weights(exponents, length), self._series)

    def __call__(self, parameters: Floats) -> tuple[Floats, Floats]:
        residuals, slopes = self.with_leading_slopes(parameters)
        fill_delayed_rows(slopes, self.equation.factors)
        return residuals, slopes

    def with_leading_slopes(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Of each of the equation's `groups` of slopes, only the first row is up to date."""
        # Standard errors move one parameter at a time, so most of the work is often done already.
        if (key := parameters.tobytes()) != self._last_parameters:
            self._update(parameters)
            self._last_parameters = key
        return self._residuals, self._slopes

    def _update(self, parameters: Floats) -> None:
        equation, series = self.equation, self._series
        if self._refilter:
            self._filter_series(parameters[equation.exponents])
        arma_residuals(
            series[0],
            series[1:],
            parameters,
            equation.factors,
            self._residuals,
            self._slopes,
            self._work,
        )
        if self._refilter:
            self._with_logarithms.fill(self._residuals, list(self._slopes[equation.exponents]))

    def _filter_series(self, exponents: Floats) -> None:
        if (key := exponents.tobytes()) != self._last_exponents:
            weights = self.equation.memory.weights(exponents, self.length)
            self._with_series.fill(weights, [self._series[row] for row in self._varying])
            if self.equation.mean.constant:
                np.cumsum(weights, out=self._series[1])
            self._last_exponents = key
