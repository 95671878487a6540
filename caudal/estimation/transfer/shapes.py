"""Lag shapes. Each is a delay, a few free weights, and a tail that spreads them over later lags.

v(B) = B^delay * (w0 + w1 B + ...) * tail(B)
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from scipy.signal import lfilter

from caudal.arrays import Floats

Family = Literal["rational", "koyck", "gamma", "exponential", "free", "none"]

TAIL_LAGS = 180
"""Gamma and exponential weights have no recursion, so they stop after this many lags."""

_SLOWEST_DECAY = 0.98  # A slower tail cannot be told from the noise's own persistence.
_LAGS = np.arange(TAIL_LAGS, dtype=float)


def shifted(values: Floats, lag: int) -> Floats:
    """`values` delayed along the last axis, with zeros before the start."""
    result = np.zeros_like(values)
    result[..., lag:] = values[..., : max(values.shape[-1] - lag, 0)]
    return result


def impulse(length: int) -> Floats:
    """A one followed by zeros."""
    return np.eye(1, length)[0]


def decays(coefficients: Floats, radius: float) -> bool:
    """Whether 1 / (1 - c1 B - c2 B^2 - ...) dies out faster than `radius` to the lag."""
    reduced = [value / radius**lag for lag, value in enumerate(coefficients.tolist(), 1)]
    while reduced:  # The Schur-Cohn recursion, which is far quicker than finding the roots.
        last = reduced.pop()
        if not abs(last) < 1:
            return False
        pairs = zip(reduced, reversed(reduced), strict=True)
        reduced = [(ahead + last * behind) / (1 - last**2) for ahead, behind in pairs]
    return True


class Tail(ABC):
    """A filter whose first weight is 1. `grid` has one row of starting values per point."""

    names: tuple[str, ...]
    bounds: tuple[tuple[float, float], ...]
    grid: Floats

    @abstractmethod
    def apply(self, parameters: Floats, values: Floats) -> Floats:
        """Pass `values` through the filter."""

    @abstractmethod
    def derivatives(self, parameters: Floats, values: Floats) -> list[Floats]:
        """Of `apply`, one per parameter."""

    def admits(self, parameters: Floats, margin: float = 0.0) -> bool:
        """Any limit on the parameters that `bounds` cannot express."""
        return True


class Denominator(Tail):
    """1 / (1 - d1 B - d2 B^2), of order 0, 1 or 2."""

    def __init__(self, order: int) -> None:
        self.names = tuple(f"denominator{lag}" for lag in range(1, order + 1))
        self.bounds = ((-np.inf, np.inf),) * order
        first = np.arange(-0.9, 0.95, 0.15)
        pairs = [(a * (1 - b), b) for a, b in product(first, (-0.8, -0.5, -0.25, 0.0, 0.3, 0.6))]
        points = (np.empty((1, 0)), first[:, None], np.array(pairs))[order]
        self.grid = points[[self.admits(point) for point in points]]

    def apply(self, parameters: Floats, values: Floats) -> Floats:
        return lfilter([1.0], [1.0, *-parameters], values) if len(parameters) else values

    def derivatives(self, parameters: Floats, values: Floats) -> list[Floats]:
        twice = self.apply(parameters, self.apply(parameters, values))
        return [shifted(twice, lag) for lag in range(1, len(parameters) + 1)]

    def admits(self, parameters: Floats, margin: float = 0.0) -> bool:
        return decays(parameters, _SLOWEST_DECAY + 1e-9 - margin)


class Geometric(Denominator):
    """Koyck's lambda^j."""

    def __init__(self) -> None:
        self.names = ("lambda",)
        self.bounds = ((0.0, _SLOWEST_DECAY),)
        self.grid = np.arange(10)[:, None] / 10


class _Truncated(Tail):
    @abstractmethod
    def _weights(self, parameters: Floats) -> Floats:
        """The weights in the first row, then their derivative by each parameter."""

    def apply(self, parameters: Floats, values: Floats) -> Floats:
        return _convolve(self._weights(parameters)[0], values)

    def derivatives(self, parameters: Floats, values: Floats) -> list[Floats]:
        return [_convolve(row, values) for row in self._weights(parameters)[1:]]


class Gamma(_Truncated):
    """Schmidt's (j + 1)^(delta / (1 - delta)) * lambda^j. The grid is Galeano's."""

    names = ("delta", "lambda")
    bounds = ((0.0, 0.9), (0.0, 0.95))
    grid = np.array(list(product(range(10), range(10)))) / 10

    def _weights(self, parameters: Floats) -> Floats:
        delta, decay = parameters
        rise = (_LAGS + 1) ** (delta / (1 - delta))
        weights = rise * decay**_LAGS
        by_delta = weights * np.log1p(_LAGS) / (1 - delta) ** 2
        return np.array([weights, by_delta, rise * _LAGS * shifted(decay**_LAGS, 1)])


class Exponential(_Truncated):
    """Lütkepohl's exp(p1 j + p2 j^2), whose weights never change sign."""

    names = ("p1", "p2")
    bounds = ((-8.0, 3.0), (-4.0, -1e-4))
    grid = np.array(
        list(product((-3, -1, -0.5, -0.2, 0, 0.3, 0.6, 1.2), (-0.5, -0.2, -0.05, -0.01)))
    )

    def _weights(self, parameters: Floats) -> Floats:
        weights = np.exp(parameters[0] * _LAGS + parameters[1] * _LAGS**2)
        return np.array([weights, weights * _LAGS, weights * _LAGS**2])

    def admits(self, parameters: Floats, margin: float = 0.0) -> bool:
        return bool(np.max(parameters[0] * _LAGS + parameters[1] * _LAGS**2) < 40 - margin)


def _convolve(weights: Floats, values: Floats) -> Floats:
    sizes = np.abs(weights)
    last = np.flatnonzero(sizes >= 1e-14 * sizes.max())[-1]
    return np.convolve(values, weights[: last + 1])[: len(values)]


DENOMINATORS = tuple(Denominator(order) for order in range(3))
TAILS: dict[Family, Tail] = {"koyck": Geometric(), "gamma": Gamma(), "exponential": Exponential()}


@dataclass(frozen=True)
class Shape:
    """A lag distribution: its family, delay and orders.

    Its parameters are the `terms` free weights, then those of the tail.
    """

    family: Family
    delay: int = 0
    terms: int = 1
    denominator_order: int = 0

    @classmethod
    def free(cls, max_lag: int) -> "Shape":
        return cls("free", terms=max_lag + 1)

    @property
    def tail(self) -> Tail:
        return TAILS.get(self.family, DENOMINATORS[self.denominator_order])

    @property
    def names(self) -> tuple[str, ...]:
        if self.family in TAILS:
            return ("alpha", *self.tail.names)
        stem = "weight" if self.family == "free" else "numerator"
        return (*(f"{stem}{term}" for term in range(self.terms)), *self.tail.names)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(-np.inf, np.inf)] * self.terms + list(self.tail.bounds)

    def respond(self, parameters: Floats, values: Floats) -> Floats:
        """v(B) applied to `values`, which are taken as zero before their start."""
        return self._lead(parameters, self.tail.apply(parameters[self.terms :], values))

    def derivatives(self, parameters: Floats, values: Floats) -> Floats:
        """Of `respond`, one row per parameter."""
        of_tail = parameters[self.terms :]
        spread = self.tail.apply(of_tail, values)
        rows = [shifted(spread, self.delay + term) for term in range(self.terms)]
        rows += [self._lead(parameters, row) for row in self.tail.derivatives(of_tail, values)]
        return np.array(rows).reshape(len(rows), len(values))

    def _lead(self, parameters: Floats, values: Floats) -> Floats:
        if not self.terms:
            return np.zeros_like(values)
        return shifted(np.convolve(values, parameters[: self.terms])[: len(values)], self.delay)


NO_TRANSFER = Shape("none", terms=0)
