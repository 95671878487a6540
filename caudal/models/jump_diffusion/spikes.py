"""Recursive spike filters: the paper's, on deviations, and the default's, on shocks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Flags, Floats

_MOST_PASSES = 100  # A guard against cycling.
_LARGEST_SHARE = 0.15  # More than a day a week is no longer a jump.


def replace_spikes(deviation: pd.Series, threshold: float) -> tuple[Flags, pd.Series]:
    """Replace each day outside the band by the median of its weekday in its month, and repeat.

    A median can itself lie outside the band, so the passes end when nothing changes.
    """
    days = deviation.index
    groups = (days.year * 12 + days.month) * 7 + days.day_of_week
    flagged = np.zeros(len(days), dtype=bool)
    for _ in range(_MOST_PASSES):
        outside = (deviation - deviation.mean()).abs() > threshold * deviation.std()
        flagged |= outside.to_numpy()
        replaced = deviation.mask(outside, deviation.groupby(groups).transform("median"))
        if np.allclose(replaced, deviation, rtol=0, atol=1e-12 * deviation.std()):
            break
        deviation = replaced
    return flagged, deviation


@dataclass(frozen=True)
class JumpFilter:
    """Tells jumps from diffusion: a shock farther than `reach` from `centre` is a jump."""

    centre: float = 0.0
    reach: float = np.inf

    @classmethod
    def fit(cls, shocks: Floats, threshold: float) -> "JumpFilter":
        """Narrow the band to `threshold` deviations of the shocks inside it, until none leaves.

        Where most days are flat the band would close on nothing, so it stops before jumps
        become commonplace.
        """
        band, inside = cls(float(shocks.mean())), shocks
        for _ in range(_MOST_PASSES):
            narrower = cls(float(inside.mean()), threshold * float(inside.std()))
            kept = shocks[~narrower.flags(shocks)]
            if len(kept) < (1 - _LARGEST_SHARE) * len(shocks):
                break
            band = narrower
            if len(kept) == len(inside):
                break
            inside = kept
        return band

    def flags(self, shocks: Floats) -> Flags:
        """Which shocks are jumps."""
        return np.abs(shocks - self.centre) > self.reach
