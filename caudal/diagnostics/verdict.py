"""What a statistical test returns, and the checks that every test makes on its input."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError

LEVEL = 0.05


@dataclass(frozen=True)
class Verdict:
    """A test's statistic and p-value.

    `passed` is true if, at the 5% level, the test finds nothing for a model to repair.
    """

    statistic: float
    p_value: float = np.nan
    passed: bool | None = None

    @classmethod
    def passing_if_rejected(cls, statistic: float, p_value: float) -> "Verdict":
        """For a null that is the defect, such as a unit root."""
        return cls(float(statistic), float(p_value), bool(p_value < LEVEL))

    @classmethod
    def passing_unless_rejected(cls, statistic: float, p_value: float) -> "Verdict":
        """For a null that is the healthy state, such as no autocorrelation."""
        return cls(float(statistic), float(p_value), bool(p_value >= LEVEL))


def standardize(values: ArrayLike, minimum: int) -> Floats:
    """The values with mean 0 and variance 1, or an error if they cannot be tested.

    No test depends on scale, and this keeps the arithmetic accurate in any unit.
    """
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise UnsuitableDataError("A test needs one series with no missing or infinite values")
    if len(array) < minimum:
        raise UnsuitableDataError(f"This test needs {minimum} values and has {len(array)}")
    if array.min() == array.max():
        raise UnsuitableDataError("A constant series cannot be tested")
    array = array / np.abs(array).max()
    return (array - array.mean()) / array.std()
