"""What the calendar says of a return: whether the price moves, by how much, and which way.

    return = moves * (mean + scale * x),    x following GARCH over the steps at which it moves

Without this, GARCH would read each morning's ramp as news, and a run of equal prices would let a
heavy-tailed likelihood grow without limit by shrinking the variance to nothing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Flags, Floats, Positions
from caudal.models.common.calendar import SATURDAY, effective_weekdays

# Each slot is drawn towards the whole sample by this many imaginary observations.
_PRIOR = 5


def calendar_slots(local: pd.DatetimeIndex, per_day: int, country: str | None) -> Positions:
    """Each step's slot in the profile.

    Hours are 0-23 on working days and 24-47 on others. Days are weekdays, a holiday as Sunday.
    """
    weekday = effective_weekdays(local, country)
    return weekday if per_day == 1 else local.hour.to_numpy() + 24 * (weekday >= SATURDAY)


@dataclass(frozen=True)
class Profile:
    """The returns' mean, scale and probability of a move, for each slot of the calendar.

    `scale` has a mean square of 1, so x keeps the returns' unit.
    """

    mean: Floats
    scale: Floats
    move_probability: Floats
    sets_flats_aside: bool

    @classmethod
    def estimate(
        cls, returns: Floats, slots: Positions, per_day: int, *, seasonal: bool, flat_share: float
    ) -> "Profile":
        size = 7 if per_day == 1 else 48

        def average(values: Floats, at: Positions) -> Floats:
            if not seasonal:
                return np.full(size, values.mean())
            totals = np.bincount(at, values, size) + _PRIOR * values.mean()
            return totals / (np.bincount(at, minlength=size) + _PRIOR)

        aside = bool(np.mean(returns == 0) > flat_share)
        moves = returns != 0 if aside else np.ones(len(returns), dtype=bool)
        probability = average(moves.astype(float), slots)
        returns, slots = returns[moves], slots[moves]
        if not seasonal or np.ptp(returns) == 0:
            return cls(np.zeros(size), np.ones(size), probability, aside)
        mean = average(returns, slots)
        # Mean absolute deviation, because one spike would decide a slot's variance.
        scale = average(np.abs(returns - mean[slots]), slots)
        scale /= scale.max()
        return cls(mean, scale / np.sqrt(np.mean(scale[slots] ** 2)), probability, aside)

    def modelled(self, returns: Floats) -> Flags:
        """Which returns GARCH sees."""
        return returns != 0 if self.sets_flats_aside else np.ones(len(returns), dtype=bool)

    def remove(self, returns: Floats, slots: Positions) -> Floats:
        """The returns less their slot's mean, over its scale."""
        return (returns - self.mean[slots]) / self.scale[slots]

    def curves(self) -> pd.DataFrame:
        """The profile as rows of the `curves` table."""
        parts = {"mean": self.mean, "scale": self.scale, "move_probability": self.move_probability}
        frames = [
            pd.DataFrame({"curve": name, "x": np.arange(len(values), dtype=float), "value": values})
            for name, values in parts.items()
        ]
        return pd.concat(frames, ignore_index=True).assign(subject="profile")
