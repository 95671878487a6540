"""Whether one effect holds in every part of the sample, by circular block bootstrap.

The lag shape and the noise's filter stay as fitted on the whole sample. Only the size of the
effect is estimated again, which is a regression of one filtered series on another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from caudal.arrays import Flags, Floats
from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.shapes import shifted

Selection = slice | Flags

BLOCK = 30  # Days resampled together: longer than a burst of volatility.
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
    """The transfer as a regression of the filtered output on the filtered input.

    response = weight * signal + the fit's residual, on the rows of those residuals.
    """

    signal: Floats
    response: Floats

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

    def effect(self, rows: Selection, generator: np.random.Generator) -> Effect:
        """The slope on these rows, with its block-bootstrap error and interval."""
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

    def equal_effects(
        self, parts: Sequence[Selection], generator: np.random.Generator
    ) -> tuple[float, float] | None:
        """Cochran's Q across parts that do not overlap, and its p-value. Needs two parts.

        A few large days carry the effect, so Q is far from chi-squared. Its null distribution
        comes from filling each part with blocks drawn from the whole sample.
        """
        products = np.array([self.signal * self.response, self.signal**2])
        chosen = [rows for part in parts if (rows := products[:, part])[1].any()]
        if len(chosen) < 2:
            return None
        blocks = [np.array([_block_sums(row)[: -BLOCK + 1 : BLOCK] for row in c]) for c in chosen]
        pool = np.array([_block_sums(row) for row in products])
        draws = [
            pool[:, generator.integers(pool.shape[1], size=(_RESAMPLES, part.shape[1]))]
            for part in blocks
        ]
        statistic = float(_cochran(blocks))
        return statistic, float((1 + np.sum(_cochran(draws) >= statistic)) / (1 + _RESAMPLES))


def _cochran(parts: Sequence[Floats]) -> Floats:
    """Each part has cross products, then squares, summed by block along the last axis."""
    estimates, precisions = [], []
    with np.errstate(all="ignore"):  # An exact fit has no error, and so no statistic.
        for cross, squares in parts:
            total = squares.sum(axis=-1)
            estimates.append(cross.sum(axis=-1) / total)
            left_over = cross - np.expand_dims(estimates[-1], -1) * squares
            precisions.append(total**2 / np.sum(left_over**2, axis=-1))
        values, weights = np.array(estimates), np.array(precisions)
        common = np.sum(weights * values, axis=0) / weights.sum(axis=0)
        return np.sum(weights * (values - common) ** 2, axis=0)


def _block_sums(values: Floats) -> Floats:
    return np.convolve(np.concatenate([values, values[: BLOCK - 1]]), np.ones(BLOCK), "valid")
