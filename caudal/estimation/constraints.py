"""Maps from a box onto the admissible parameters, so that no search can leave them."""

from collections.abc import Mapping, Sequence

import numpy as np

from caudal.arrays import Floats
from caudal.errors import UsageError
from caudal.estimation.compilers import compiled

Held = Mapping[str, float]

_MOST_PARTIAL = 1 - 1e-5


class Constraint:
    """Parameters that are their own coordinates, each between its bounds."""

    def __init__(self, names: Sequence[str], lower: float, upper: float) -> None:
        self.names = list(names)
        self.lower, self.upper = [lower] * len(names), [upper] * len(names)

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        """The parameters at this point of the box. `jacobian` arrives as the identity."""
        return point

    def contract(self, values: Floats) -> Floats:
        """The inverse of `expand`. The caller clips the result to the box."""
        return values

    def on_bound(self, point: Floats) -> list[str]:
        edges = zip(self.names, self.lower, point, self.upper, strict=True)
        return [name for name, lower, value, upper in edges if not lower < value < upper]


class Logarithmic(Constraint):
    """A positive parameter, searched by its log."""

    def __init__(self, name: str, lower: float, upper: float) -> None:
        super().__init__([name], np.log(lower), np.log(upper))

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        jacobian[0] = np.exp(point)
        return jacobian[0]

    def contract(self, values: Floats) -> Floats:
        return np.log(np.maximum(values, 1e-300))


class Reciprocal(Constraint):
    """A positive parameter, searched by its reciprocal, in which the likelihood is less flat."""

    def __init__(self, name: str, lower: float, upper: float) -> None:
        super().__init__([name], 1 / upper, 1 / lower)

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        jacobian[0] = -1 / point**2
        return 1 / point

    def contract(self, values: Floats) -> Floats:
        return 1 / np.maximum(values, 1e-300)


class StablePolynomial(Constraint):
    """Partial autocorrelations inside (-1, 1) give exactly the polynomials with no unstable root.

    `sign` is 1 for an autoregression and -1 for a moving average.
    """

    def __init__(self, names: Sequence[str], sign: float) -> None:
        super().__init__(names, -_MOST_PARTIAL, _MOST_PARTIAL)
        self.sign = sign

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        return _levinson(point, self.sign, jacobian)

    def contract(self, values: Floats) -> Floats:
        return partial_autocorrelations(self.sign * values)

    def on_bound(self, point: Floats) -> list[str]:
        return self.names if super().on_bound(point) else []


class PartlyHeldPolynomial(Constraint):
    """A lag polynomial with some coefficients fixed. An unstable point is given no value."""

    def __init__(self, names: Sequence[str], sign: float, held: Held) -> None:
        super().__init__([name for name in names if name not in held], -np.inf, np.inf)
        self.sign = sign
        self.free = np.array([name not in held for name in names])
        self.template = np.array([held.get(name, 0.0) for name in names])

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        coefficients = self.template.copy()
        coefficients[self.free] = point
        stable = np.abs(partial_autocorrelations(self.sign * coefficients)).max() < 1
        return point if stable else np.full(len(point), np.nan)


class Shares(Constraint):
    """Non-negative parameters whose sum stays within a budget: each takes a share of the rest."""

    def __init__(self, names: Sequence[str], budget: float) -> None:
        super().__init__(names, 0.0, 1.0)
        self.budget = budget

    def expand(self, point: Floats, jacobian: Floats) -> Floats:
        return _break_stick(point, self.budget, jacobian)

    def contract(self, values: Floats) -> Floats:
        taken = np.cumsum(values) - values
        return values / np.maximum(self.budget - taken, 1e-12)

    def on_bound(self, point: Floats) -> list[str]:
        return self.names if point.max() >= 1 else super().on_bound(point)


def intervals(names: Sequence[str], lower: float, upper: float, held: Held) -> Constraint:
    """Bounds on each of these parameters that is not held."""
    return Constraint([name for name in names if name not in held], lower, upper)


def polynomial(names: Sequence[str], sign: float, held: Held) -> Constraint:
    """Stability of the lag polynomial with these coefficients."""
    if any(name in held for name in names):
        return PartlyHeldPolynomial(names, sign, held)
    return StablePolynomial(names, sign)


def shares(names: Sequence[str], total: float, held: Held) -> Constraint:
    """Non-negative parameters that sum, with those held, to at most `total`."""
    budget = total - sum(held.get(name, 0.0) for name in names)
    free = [name for name in names if name not in held]
    if free and budget < 0:
        raise UsageError(f"The fixed values leave no stationary choice for {', '.join(free)}")
    return Shares(free, budget)


def require_all_or_none(names: Sequence[str], held: Held) -> None:
    """Refuse to hold only some of these parameters."""
    if 0 < sum(name in held for name in names) < len(names):
        raise UsageError(
            f"Fix all of {', '.join(names)} or none: their bounds depend on each other"
        )


class Space:
    """The box of free coordinates, and its map onto the vector of all parameters."""

    def __init__(self, names: Sequence[str], held: Held, constraints: Sequence[Constraint]) -> None:
        self.names = list(names)
        self._held = np.array([held.get(name, 0.0) for name in names])
        self._parts: list[tuple[Constraint, slice]] = []
        free: list[str] = []
        for constraint in constraints:
            if constraint.names and constraint.names[0] not in held:
                self._parts.append(
                    (constraint, slice(len(free), len(free) + len(constraint.names)))
                )
                free += constraint.names
        self.free = np.array([self.names.index(name) for name in free], dtype=np.int64)
        self.lower = np.array([edge for part, _ in self._parts for edge in part.lower], dtype=float)
        self.upper = np.array([edge for part, _ in self._parts for edge in part.upper], dtype=float)
        self._identity = np.eye(len(free))
        self._curved = [pair for pair in self._parts if type(pair[0]) is not Constraint]

    def expand(self, point: Floats) -> tuple[Floats, Floats]:
        """All parameters, and the derivatives of the free ones by each coordinate."""
        values, jacobian = point.copy(), self._identity.copy()
        for constraint, part in self._curved:
            values[part] = constraint.expand(point[part], jacobian[part, part])
        parameters = self._held.copy()
        parameters[self.free] = values
        return parameters, jacobian

    def contract(self, parameters: Floats) -> Floats:
        point = parameters[self.free]
        for constraint, part in self._curved:
            point[part] = constraint.contract(point[part])
        return np.minimum(np.maximum(point, self.lower), self.upper)

    def on_bound(self, point: Floats) -> list[str]:
        return [name for part, where in self._parts for name in part.on_bound(point[where])]


@compiled
def partial_autocorrelations(coefficients: Floats) -> Floats:
    """Levinson's recursion backwards. An unstable polynomial gives a value of size 1 or more."""
    partials = coefficients.copy()
    for k in range(len(partials) - 1, 0, -1):
        last = min(max(partials[k], -_MOST_PARTIAL), _MOST_PARTIAL)
        before = partials.copy()
        for j in range(k):
            partials[j] = (before[j] + last * before[k - 1 - j]) / (1 - last * last)
    return partials


@compiled
def _levinson(partials: Floats, sign: float, jacobian: Floats) -> Floats:
    order = len(partials)
    values = partials.copy()
    for k in range(1, order):
        for j in range((k + 1) // 2):
            mirror = k - 1 - j
            for c in range(k):
                near, far = jacobian[j, c], jacobian[mirror, c]
                jacobian[j, c] = near - partials[k] * far
                jacobian[mirror, c] = far - partials[k] * near
            near, far = values[j], values[mirror]
            jacobian[j, k], jacobian[mirror, k] = -far, -near
            values[j], values[mirror] = near - partials[k] * far, far - partials[k] * near
    for j in range(order):
        values[j] *= sign
        for c in range(order):
            jacobian[j, c] *= sign
    return values


@compiled
def _break_stick(fractions: Floats, budget: float, jacobian: Floats) -> Floats:
    values = fractions.copy()
    for i in range(len(fractions)):
        for by in range(i + 1):
            slope = budget if by == i else -budget * fractions[i]
            for earlier in range(i):
                if earlier != by:
                    slope *= 1 - fractions[earlier]
            jacobian[i, by] = slope
        values[i] = jacobian[i, i] * fractions[i]
    return values
