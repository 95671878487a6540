"""The six indicators by which Arbeláez and Trespalacios compare point predictions."""

import math

import numpy as np
from numpy.typing import ArrayLike

INDICATORS = ("mae", "rmse", "mape", "theil", "bias_proportion", "variance_proportion")


def point_scores(actual: ArrayLike, predicted: ArrayLike) -> dict[str, float]:
    """Scores of values paired by position. Smaller is better; an undefined score is NaN.

    mae, rmse            in the unit of the values
    mape                 percent of the actual value's size; undefined if any actual value is zero
    theil                rmse / (root mean square of actual + that of predicted), from 0 to 1
    bias_proportion      share of the mean squared error due to unequal means
    variance_proportion  share due to unequal standard deviations

    No pair is dropped: if there are none, or one is not finite, every score is NaN.
    """
    truth, guess = np.asarray(actual, dtype=float), np.asarray(predicted, dtype=float)
    if truth.shape != guess.shape:
        raise ValueError(f"Cannot pair actual values {truth.shape} with predictions {guess.shape}")
    if not (truth.size and np.isfinite(truth).all() and np.isfinite(guess).all()):
        return dict.fromkeys(INDICATORS, math.nan)
    # Dividing by a power of two is exact, and keeps squares in range whatever the unit.
    unit = math.ldexp(0.5, math.frexp(max(np.abs(truth).max(), np.abs(guess).max()))[1])
    truth, guess = truth / unit, guess / unit
    errors = guess - truth
    mean_square = float(np.mean(errors**2))
    size = math.sqrt(np.mean(truth**2)) + math.sqrt(np.mean(guess**2))
    return {
        "mae": unit * float(np.abs(errors).mean()),
        "rmse": unit * math.sqrt(mean_square),
        "mape": 100 * float(np.abs(errors / truth).mean()) if truth.all() else math.nan,
        "theil": _share(math.sqrt(mean_square), size),
        "bias_proportion": _share(errors.mean() ** 2, mean_square),
        "variance_proportion": _share((guess.std() - truth.std()) ** 2, mean_square),
    }


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
