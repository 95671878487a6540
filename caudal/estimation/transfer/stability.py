"""Whether one effect holds in every part of the sample, by circular block bootstrap.

The lag shape and the noise's filter stay as fitted on the whole sample. Only the size of the
effect is estimated again, which is a regression of one filtered series on another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.shapes import Array, shifted

BLOCK = 30
FEWEST_ROWS = 6 * BLOCK

_RESAMPLES = 999


class Effect(NamedTuple):
    """The impulse weight at the watched lag, with a 95% percentile interval."""

    estimate: float
    std_error: float
    lower: float
    upper: float


@dataclass(frozen=True)
class FilteredRegression:
    """response = weight * signal + the fit's residual, on the rows of those residuals."""

    signal: Array
    response: Array

    @classmethod
    def of(cls, fit: TransferFit, lag: int) -> "FilteredRegression":
        """Free weights move one at a time. Any other shape is rescaled as a whole."""
        pair, found = fit.pair, fit.coefficients
        weight = fit.weights(lag + 1)[lag]
        if fit.shape.family == "free":
            passed = shifted(pair.input, lag)
        else:
            passed = fit.shape.respond(found.transfer, pair.input) / weight
        signal = found.whiten(passed, pair.skip)
        signal = signal - signal.mean()
        return cls(signal, weight * signal + fit.residuals)

    def effect(self, rows: slice | NDArray[np.bool_], generator: np.random.Generator) -> Effect:
        signal, response = self.signal[rows], self.response[rows]
        signal, response = signal - signal.mean(), response - response.mean()
        starts = generator.integers(len(signal), size=(_RESAMPLES, len(signal) // BLOCK))
        cross, squares = (
            _block_sums(signal * other)[starts].sum(1) for other in (response, signal)
        )
        draws = cross[squares > 0] / squares[squares > 0]
        if len(draws) < _RESAMPLES / 2:  # The input hardly moved in these rows.
            return Effect(np.nan, np.nan, np.nan, np.nan)
        lower, upper = np.quantile(draws, [0.025, 0.975])
        return Effect(signal @ response / (signal @ signal), draws.std(ddof=1), lower, upper)


def equal_effects(effects: Sequence[Effect]) -> tuple[float, float] | None:
    """Cochran's Q and its p-value, for effects from rows that do not overlap. Needs two."""
    usable = [effect for effect in effects if effect.std_error > 0]
    if len(usable) < 2:
        return None
    estimates = np.array([effect.estimate for effect in usable])
    precision = np.array([effect.std_error**-2 for effect in usable])
    statistic = float(precision @ (estimates - np.average(estimates, weights=precision)) ** 2)
    return statistic, float(stats.chi2.sf(statistic, len(usable) - 1))


def _block_sums(values: Array) -> Array:
    return np.convolve(np.concatenate([values, values[: BLOCK - 1]]), np.ones(BLOCK), "valid")
