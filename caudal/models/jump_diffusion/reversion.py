"""Whether a price reverts, and how fast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from caudal.arrays import Floats

LARGEST_LEVEL_WEIGHT = 0.98  # At 1 the level is a random walk, with no long-run mean.

_SPEEDS = (0.001, 0.999)  # Outside (0, 1) there is no Ornstein-Uhlenbeck rate.
_HALVINGS = 7  # Aguiar's seven block lengths.
_SHORTEST_BLOCK = 16  # The rescaled range of a shorter block is badly biased.


@dataclass(frozen=True)
class Regression:
    """A least-squares fit with White's covariance."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats

    @classmethod
    def fit(cls, response: Floats, *columns: Floats) -> "Regression":
        """Regress `response` on `columns`. No constant is added."""
        design = np.column_stack(columns)
        inverse = np.linalg.pinv(design)
        coefficients = inverse @ response
        residuals = response - design @ coefficients
        return cls(coefficients, (inverse * residuals**2) @ inverse.T, residuals)

    def error(self, *gradient: float) -> float:
        """The standard error of a function of the coefficients that has this gradient."""
        slope = np.array(gradient)
        return float(np.sqrt(max(slope @ self.covariance @ slope, 0)))


@dataclass(frozen=True)
class Speed:
    """The speed of mean reversion: the `share` of the gap that closes each day."""

    share: float
    std_error: float
    on_bound: bool

    @classmethod
    def bounded(cls, share: float, std_error: float) -> "Speed":
        held = float(np.clip(share, *_SPEEDS))
        return cls(held, std_error, held != share)

    @property
    def rate(self) -> float:
        """The Ornstein-Uhlenbeck rate per day, which is the Gaussian likelihood's estimate."""
        return float(-np.log1p(-self.share))


@dataclass(frozen=True)
class Pull:
    """Reversion towards a moving level:

    y[t] - y[t-1] = speed * (weight * level[t-1] - y[t-1]) + shock[t]
    """

    speed: Speed
    weight: float
    estimated_weight: float
    weight_error: float

    @classmethod
    def fit(cls, values: Floats, level: Floats, caution: float) -> "Pull":
        """Least squares, with `weight` then raised by `caution` standard errors.

        A few years hold few dry spells, which makes the level seem to revert faster than it does.
        The weight is at most doubled, so a series that shows no moving level is not given one.
        """
        changes, before, level_before = np.diff(values), values[:-1], level[:-1]
        free = Regression.fit(changes, -before, level_before)
        share, loading = max(free.coefficients[0], _SPEEDS[0]), free.coefficients[1]
        estimate = float(loading / share)
        error = free.error(-estimate / share, 1 / share)
        held = float(np.clip(estimate, 0, LARGEST_LEVEL_WEIGHT))
        given = Regression.fit(changes, held * level_before - before)
        speed_error = free.error(1, 0) if held == estimate else given.error(1)
        weight = min(held + min(caution * error, held), LARGEST_LEVEL_WEIGHT)
        return cls(Speed.bounded(given.coefficients[0], speed_error), weight, estimate, error)

    def level_half_life(self, decay: float) -> float:
        """Days in which the slower of the two modes of price and level halves."""
        price = np.array([1 - self.speed.share, self.speed.share * self.weight])
        step = np.array([price, (1 - decay) * price + [0, decay]])
        return float(np.log(0.5) / np.log(np.abs(np.linalg.eigvals(step)).max()))


@dataclass(frozen=True)
class Hurst:
    """The Hurst exponent H, from log(R/S) = H log(length) + intercept. Below 0.5 it reverts."""

    exponent: float
    std_error: float
    intercept: float
    ranges: pd.Series

    @classmethod
    def fit(cls, changes: Floats) -> "Hurst":
        """Over the whole sample, its halves, its quarters, and so on to its 64ths."""
        ranges = {}
        for pieces in 2 ** np.arange(_HALVINGS):
            if (length := len(changes) // pieces) < _SHORTEST_BLOCK:
                break
            blocks = changes[: length * pieces].reshape(pieces, length)
            blocks = blocks[blocks.std(axis=1) > 0]
            walks = np.cumsum(blocks - blocks.mean(axis=1, keepdims=True), axis=1)
            ranges[length] = np.mean(np.ptp(walks, axis=1) / blocks.std(axis=1))
        points = pd.Series(ranges).sort_index()
        line = stats.linregress(np.log(points.index), np.log(points))
        return cls(line.slope, line.stderr, line.intercept, points)
