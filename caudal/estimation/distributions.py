"""Innovation laws with mean 0 and variance 1: normal, Student t, GED and normal inverse Gaussian.

NIG `skew` is beta / alpha and its `shape` is delta * sqrt(alpha^2 - beta^2).
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.compilers import compiled, vectorised
from caudal.estimation.constraints import Constraint, Logarithmic, Reciprocal
from caudal.estimation.specification import Distribution

Shape = Sequence[float] | Floats

_TABLE_START, _TABLE_END, _TABLE_STEPS = -12, 20, 64


class Normal:
    """The standard normal law, and the base class of the others. `shape` holds their `names`."""

    names: ClassVar[tuple[str, ...]] = ()
    start: ClassVar[tuple[float, ...]] = ()
    least_shape = 0.0

    def constraints(self) -> list[Constraint]:
        return []

    def admits(self, name: str, value: float) -> bool:
        return abs(value) < 1 if name == "skew" else value > self.least_shape

    def score(self, z: Floats, shape: Shape, out: Floats) -> float:
        """The summed log density. Fills `out` with derivatives: by z, then by each of `names`."""
        return _normal(z, out)

    def draw(self, shape: Shape, size: tuple[int, ...], generator: np.random.Generator) -> Floats:
        return generator.standard_normal(size)

    def quantile(self, probabilities: ArrayLike, shape: Shape) -> Floats:
        return special.ndtri(probabilities)


class StudentT(Normal):
    """Student's t with `shape` degrees of freedom, scaled to variance 1 (Bollerslev, 1987)."""

    names = ("shape",)
    start = (6.0,)
    least_shape = 2.0

    def constraints(self) -> list[Constraint]:
        return [Reciprocal("shape", 2.05, 500.0)]

    def score(self, z: Floats, shape: Shape, out: Floats) -> float:
        nu = shape[0]
        constant = -special.betaln(nu / 2, 0.5) - 0.5 * np.log(nu - 2)
        slope = 0.5 * (special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / (nu - 2))
        np.multiply(z, z, out=out[0])
        out[0] += nu - 2
        np.log(out[0], out=out[1])
        return len(z) * constant + _student(z, nu, slope, out)

    def draw(self, shape: Shape, size: tuple[int, ...], generator: np.random.Generator) -> Floats:
        return generator.standard_t(shape[0], size) * math.sqrt(1 - 2 / shape[0])

    def quantile(self, probabilities: ArrayLike, shape: Shape) -> Floats:
        return special.stdtrit(shape[0], probabilities) * math.sqrt(1 - 2 / shape[0])


class GeneralisedError(Normal):
    """The GED, with density proportional to exp(-|z / width|^shape) (Nelson, 1991)."""

    names = ("shape",)
    start = (1.4,)

    def constraints(self) -> list[Constraint]:
        return [Logarithmic("shape", 0.25, 20.0)]

    def score(self, z: Floats, shape: Shape, out: Floats) -> float:
        nu = shape[0]
        log_width = self._log_width(nu)
        width_slope = (3 * special.digamma(3 / nu) - special.digamma(1 / nu)) / (2 * nu**2)
        constant = np.log(nu / 2) - log_width - special.gammaln(1 / nu)
        slope = 1 / nu - width_slope + special.digamma(1 / nu) / nu**2
        logs = np.log(np.maximum(np.abs(z), 1e-150)) - log_width
        powers = np.exp(nu * logs)
        out[0] = -nu * powers / np.where(z == 0, np.inf, z)
        out[1] = slope - powers * (logs - nu * width_slope)
        return float(len(z) * constant - powers.sum())

    def draw(self, shape: Shape, size: tuple[int, ...], generator: np.random.Generator) -> Floats:
        # A uniform scaled by a power of a gamma variable has this law, sign included.
        nu = shape[0]
        radius = generator.standard_gamma(1 + 1 / nu, size) ** (1 / nu)
        return math.exp(self._log_width(nu)) * radius * generator.uniform(-1, 1, size)

    def quantile(self, probabilities: ArrayLike, shape: Shape) -> Floats:
        centred = 2 * np.asarray(probabilities) - 1
        size = special.gammaincinv(1 / shape[0], np.abs(centred)) ** (1 / shape[0])
        return np.sign(centred) * size * math.exp(self._log_width(shape[0]))

    @staticmethod
    def _log_width(nu: float) -> float:
        return 0.5 * (special.gammaln(1 / nu) - special.gammaln(3 / nu))


class NormalInverseGaussian(Normal):
    """The NIG law: a normal whose variance is inverse Gaussian (Barndorff-Nielsen, 1997)."""

    names = ("skew", "shape")
    start = (0.0, 1.5)

    def constraints(self) -> list[Constraint]:
        return [Constraint(["skew"], -0.99, 0.99), Logarithmic("shape", 0.01, 500.0)]

    def score(self, z: Floats, shape: Shape, out: Floats) -> float:
        return _nig(z, float(shape[0]), float(shape[1]), _bessel_table(), out)

    def draw(self, shape: Shape, size: tuple[int, ...], generator: np.random.Generator) -> Floats:
        skew, zeta = shape
        mixing = generator.wald(1.0, zeta, size)
        noise = generator.standard_normal(size)
        return skew * math.sqrt(zeta) * (mixing - 1) + np.sqrt((1 - skew**2) * mixing) * noise

    def quantile(self, probabilities: ArrayLike, shape: Shape) -> Floats:
        """By summing the density on a grid that is fine at the peak and wide in the tails."""
        skew, zeta = shape
        alpha, delta = math.sqrt(zeta) / (1 - skew**2), math.sqrt(zeta * (1 - skew**2))
        reach = math.asinh((40 / (alpha * (1 - abs(skew))) + 10 + math.sqrt(zeta)) / delta)
        angles = np.linspace(-reach, reach, 20_001)
        radius = alpha * delta * np.cosh(angles)
        mass = special.k1e(radius) * np.exp(zeta + skew * alpha * delta * np.sinh(angles) - radius)
        below = np.cumsum(mass) - mass / 2
        angle = np.interp(np.asarray(probabilities, dtype=float), below / mass.sum(), angles)
        return delta * np.sinh(angle) - skew * math.sqrt(zeta)


_LAWS = {"normal": Normal, "t": StudentT, "ged": GeneralisedError, "nig": NormalInverseGaussian}


def find_law(name: Distribution) -> Normal:
    """The innovation law of this name."""
    if name not in _LAWS:
        raise UsageError(f"Unknown distribution {name}. Choose from: {', '.join(_LAWS)}")
    return _LAWS[name]()


@vectorised
def _normal(z: Floats, out: Floats) -> float:
    total, by_z = 0.0, out[0]
    for t in range(len(z)):
        total += z[t] * z[t]
        by_z[t] = -z[t]
    return -0.5 * (total + len(z) * math.log(2 * math.pi))


@vectorised
def _student(z: Floats, nu: float, slope: float, out: Floats) -> float:
    """`out` arrives holding nu - 2 + z^2 and its log."""
    total, by_z, by_shape, offset = 0.0, out[0], out[1], math.log(nu - 2)
    for t in range(len(z)):
        log_term = by_shape[t] - offset
        total += log_term
        by_z[t] = -(nu + 1) * z[t] / by_z[t]
        by_shape[t] = slope - 0.5 * log_term - by_z[t] * z[t] * (0.5 / (nu - 2))
    return -0.5 * (nu + 1) * total


@cache
def _bessel_table() -> Floats:
    """Cubic pieces of log(r K1(r) e^r) against log r, good to 1e-10 and linear beyond the ends."""
    radius = np.exp(
        np.arange(_TABLE_START * _TABLE_STEPS, _TABLE_END * _TABLE_STEPS) / _TABLE_STEPS
    )
    level = np.log(radius * special.k1e(radius))
    slope = radius * (1 - special.k0e(radius) / special.k1e(radius)) / _TABLE_STEPS
    rise, left, right = np.diff(level), slope[:-1], slope[1:]
    table = np.column_stack(
        [level[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise]
    )
    table[0, 2:] = table[-1, 2:] = 0
    return table


@compiled
def _nig(z: Floats, skew: float, zeta: float, table: Floats, out: Floats) -> float:
    root, squeeze = math.sqrt(zeta), 1 - skew * skew
    alpha, delta = root / squeeze, root * math.sqrt(squeeze)
    beta, log_alpha = skew * alpha, math.log(alpha)
    total = len(z) * (2 * log_alpha + math.log(delta / math.pi) + zeta)
    for t in range(len(z)):
        x = z[t] + skew * root
        square = delta * delta + x * x
        if not square < math.inf:
            return math.nan
        radius, log_radius = alpha * math.sqrt(square), log_alpha + 0.5 * math.log(square)
        place = (log_radius - _TABLE_START) * _TABLE_STEPS
        row = min(max(int(place), 0), len(table) - 1)
        u, c1, c2, c3 = place - row, table[row, 1], table[row, 2], table[row, 3]
        total += beta * x - radius - 2 * log_radius + table[row, 0] + u * (c1 + u * (c2 + u * c3))
        by_log_radius = (c1 + u * (2 * c2 + 3 * u * c3)) * _TABLE_STEPS - radius - 2
        pull = by_log_radius / square
        by_x, by_log_alpha = beta + pull * x, 2 + by_log_radius + beta * x
        by_log_delta = 1 + pull * delta * delta
        out[0, t] = by_x
        out[1, t] = (2 * by_log_alpha - by_log_delta) * (skew / squeeze) + alpha * x + by_x * root
        out[2, t] = 1 + (by_log_alpha + by_log_delta + by_x * skew * root) * (0.5 / zeta)
    return total
