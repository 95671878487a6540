"""Put features and targets on the common scale that the learners' penalties assume."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats

_CLIP = 3.0
"""In standard deviations. Beyond it, a linear term would extrapolate from a handful of days."""
_LEAST_SPREAD = 1e-9
"""A feature that varies by less than this is constant but for rounding, and is left out."""


@dataclass(frozen=True)
class Scaler:
    """Standardises named features, and clips all but the 0-or-1 flags.

    An unknown value becomes the training mean. Column 0 of the result is the intercept.
    """

    names: tuple[str, ...]
    centre: Floats
    spread: Floats
    limit: Floats

    @classmethod
    def fit(cls, columns: Mapping[str, Floats]) -> Self:
        """Learn each feature's mean and standard deviation from its known values."""
        known = {name: values[np.isfinite(values)] for name, values in columns.items()}
        kept = {name: x for name, x in known.items() if len(x) and x.std() > _LEAST_SPREAD}
        centre = np.array([values.mean() for values in kept.values()])
        spread = np.array([values.std() for values in kept.values()])
        is_flag = np.array([((values == 0) | (values == 1)).all() for values in kept.values()])
        return cls(tuple(kept), centre, spread, np.where(is_flag, np.inf, _CLIP))

    def __call__(self, columns: Mapping[str, Floats]) -> Floats:
        raw = np.array([columns[name] for name in self.names]).T
        scaled = np.clip(np.nan_to_num((raw - self.centre) / self.spread), -self.limit, self.limit)
        return np.column_stack([np.ones(len(raw)), scaled])


def target_sizes(targets: Floats) -> Floats:
    """Each column's mean absolute value, kept above zero so that it can be divided by."""
    return np.maximum(np.nanmean(np.abs(targets), axis=0), 1e-12)
