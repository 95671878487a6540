"""Tomorrow's hours regressed on earlier days' hours, as in Lago and others' LEAR.

It has no baseline shape and no volatility unit, so its errors differ from those of `Hours`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.hydro.features.history import Columns, History, trailing
from caudal.models.hydro.features.origins import Origins
from caudal.models.hydro.learners.regression import median_regression
from caudal.models.hydro.learners.scaling import Scaler

_DAYS_BACK = (0, 1, 2, 6)
"""From the origin: one, two, three and seven days before the target, as in LEAR."""
_CENTRE_DAYS = 28
"""Prices are measured from their mean over this many days, so that the level can drift."""
_CALENDAR = ("weekday", "rest_day", "half_day", "year_")
_PENALTY_DAYS = 20
"""The ridge, as days of evidence."""
_SHARES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
"""The weights tried against the rival, which always keeps at least half."""
_OVERSTATEMENT = 0.2
"""Cross-validation sees the rival without its networks, and so favours this regression."""


@dataclass(frozen=True)
class LaggedHours:
    """A median regression of each hour on four earlier days' hours and the calendar.

    `share` is its weight against a rival forecast, from their cross-validated errors.
    """

    scaler: Scaler
    coefficients: Floats
    share: float

    @classmethod
    def fit(cls, history: History, origins: Origins, weights: Floats, rival_errors: Floats) -> Self:
        """`rival_errors` are by origin and clock hour, on the model's scale."""
        centre, columns = _features(history, origins)
        scaler, targets = Scaler.fit(columns), history.hours[origins.rows + 1] - centre
        penalty = _PENALTY_DAYS / weights.sum()
        coefficients, errors = median_regression(scaler(columns), targets, weights, penalty)

        def loss(share: float) -> float:
            blended = share * errors + (1 - share) * rival_errors
            return float(np.nansum(weights[:, None] * np.abs(blended)))

        return cls(scaler, coefficients, max(0.0, min(_SHARES, key=loss) - _OVERSTATEMENT))

    def blend(self, history: History, origins: Origins, rival: Floats) -> Floats:
        """The weighted mean of the rival's medians and these, by origin and clock hour."""
        centre, columns = _features(history, origins)
        own = centre + self.scaler(columns) @ self.coefficients
        return self.share * own + (1 - self.share) * rival


def _features(history: History, origins: Origins) -> tuple[Floats, Columns]:
    hours = history.hours
    centre = trailing(hours.mean(axis=1), origins.rows, _CENTRE_DAYS).mean(axis=1, keepdims=True)
    week = trailing(hours, origins.rows, 7) - centre[:, None]
    columns = {f"{back}.{hour}": week[:, back, hour] for back in _DAYS_BACK for hour in range(24)}
    calendar = {name: x for name, x in origins.columns.items() if name.startswith(_CALENDAR)}
    return centre, columns | calendar
