"""The recent shape of the day: each clock hour's distance from its day's level."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.common.calendar import DAY_KINDS
from caudal.models.hydro.features.history import Columns, History, fading, trailing
from caudal.models.hydro.features.named_inputs import input_shapes
from caudal.models.hydro.features.origins import Origins

_PROFILE_DAYS, _PROFILE_HALF_LIFE = 70, 14
"""Long enough to hold ten Sundays, and fading fast enough to follow the season."""
_UNLIKE_DAY_WEIGHT = 1e-3
"""Other kinds of day count a little, for a sample that has not yet seen this one."""


@dataclass(frozen=True)
class Profiles:
    """What the hours have lately looked like, at each origin.

    shapes   by origin, days back and hour
    usual    by origin, kind of day and hour: a fading mean of the shapes of such days
    odd      by origin, hour and span (today, yesterday, the week): departures from the usual
    medians  by origin, hour and span (3, 7, 14 days): median shapes
    """

    origins: Origins
    shapes: Floats
    usual: Floats
    odd: Floats
    medians: Floats

    @classmethod
    def describe(cls, history: History, origins: Origins) -> Self:
        """Summarise the shapes up to each origin. The history must have hours."""
        assert history.shape is not None
        shapes = trailing(history.shape, origins.rows, _PROFILE_DAYS)
        kinds = trailing(history.kinds, origins.rows, _PROFILE_DAYS)
        alike = (kinds[:, None, :] == np.array(DAY_KINDS)[:, None]) + _UNLIKE_DAY_WEIGHT
        weights = alike * fading(_PROFILE_DAYS, _PROFILE_HALF_LIFE)
        usual = weights @ shapes / weights.sum(axis=2, keepdims=True)
        week = shapes[:, :7] - np.take_along_axis(usual, kinds[:, :7, None], axis=1)
        odd = np.stack([week[:, 0], week[:, 1], week.mean(axis=1)], axis=2)
        medians = np.stack([np.median(shapes[:, :days], axis=1) for days in (3, 7, 14)], axis=2)
        return cls(origins, shapes, usual, odd, medians)

    def towards(self, history: History, step: int) -> tuple[Floats, Floats, Columns]:
        """For the day `step` ahead: a baseline, each hour's own features, and the day's."""
        origins, unit = self.origins, self.origins.unit[:, None, None]
        kind = history.kinds[origins.rows + step]
        usual = self.usual[np.arange(len(kind)), kind]
        same_kind = (kind == history.kinds[origins.rows])[:, None]
        same_weekday = self.shapes[:, 7 - step : 28 : 7]
        others = np.dstack([same_weekday[:, 0], same_weekday.mean(axis=1), self.medians])
        parts = [self.odd, usual, same_kind * self.odd[:, :, 0], others - usual[:, :, None]]
        own = np.dstack([*parts, *input_shapes(history, origins.rows, step)]) / unit
        columns = {
            f"{name}{hour}": own[:, hour, i]
            for i, name in enumerate(("today", "yesterday", "week", "usual"))
            for hour in range(24)
        }
        return origins.baseline(history, step)[:, -1:] + usual, own, origins.columns | columns
