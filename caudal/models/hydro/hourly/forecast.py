"""The 24 clock hours of each of the next few days."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.transform import Transform
from caudal.models.hydro.features.history import History
from caudal.models.hydro.features.origins import Origins
from caudal.models.hydro.hourly.lagged import LaggedHours
from caudal.models.hydro.hourly.pooled import PooledHours, pooled_columns
from caudal.models.hydro.hourly.profiles import Profiles
from caudal.models.hydro.learners.networks import HOURLY_TRAINING, Networks
from caudal.models.hydro.learners.regression import median_regression
from caudal.models.hydro.learners.scaling import Scaler
from caudal.models.hydro.learners.spread import Spread
from caudal.models.results import MEDIAN

_TRAINING_DAYS = 2191
"""Six years. The shape of the day changes with the plants, so older hours say little."""
_PENALTY_DAYS, _SPREAD_PENALTY_DAYS, _SHARED_PENALTY_HOURS = 300, 1500, 10
"""Ridge penalties for day 1, as days (or hours) of evidence. Later days get more."""


@dataclass(frozen=True)
class Hours:
    """The forecast of the 24 clock hours of the day `step` ahead.

        median(h) = baseline(h) + unit * (own(h) . shared + x . coefficients(h))

    `own` are features of an hour's own past, whose slopes all hours share, and x those of the
    day. For the first day this is averaged with `networks`, `lagged` and `pooled`.
    """

    step: int
    shared: Floats
    scaler: Scaler
    coefficients: Floats
    networks: Networks | None
    lagged: LaggedHours | None
    pooled: PooledHours | None
    spread: Spread

    @classmethod
    def fit(
        cls, history: History, profiles: Profiles, weights: Floats, step: int, seed: int
    ) -> Self:
        """Fit on the profiles' origins, which have one weight each."""
        origins, evidence = profiles.origins, weights.sum()
        baseline, own, columns = profiles.towards(history, step)
        future = np.r_[history.hours, np.full((step, 24), np.nan)]
        distances = (future[origins.rows + step] - baseline) / origins.unit[:, None]
        shared, _ = median_regression(
            own.reshape(distances.size, -1),
            (distances - distances.mean(axis=1, keepdims=True)).reshape(-1, 1),
            np.repeat(weights, 24),
            _SHARED_PENALTY_HOURS / (24 * evidence),
        )
        targets = distances - own @ shared[:, 0]
        scaler = Scaler.fit(columns)
        x = scaler(columns)
        slopes, errors = median_regression(x, targets, weights, _PENALTY_DAYS * step / evidence)
        spread = Spread.fit(x, errors, weights, _SPREAD_PENALTY_DAYS * step / evidence)
        networks, lagged, pooled = None, None, None
        if step == 1:  # Beyond the first day, these cost more than they add.
            networks = Networks.fit(x, targets, weights, HOURLY_TRAINING, seed)
            lagged = LaggedHours.fit(history, origins, weights, origins.unit[:, None] * errors)
            examples = pooled_columns(history, origins, baseline, own)
            pooled = PooledHours.fit(examples, distances, weights, seed)
        return cls(step, shared[:, 0], scaler, slopes, networks, lagged, pooled, spread)

    def quantiles(self, history: History, profiles: Profiles) -> Floats:
        """The forecast by origin, quantile and clock hour, on the model's scale."""
        baseline, own, columns = profiles.towards(history, self.step)
        x = self.scaler(columns)
        correction = x @ self.coefficients
        if self.networks:
            correction = (correction + self.networks.predict(x)) / 2
        unit = profiles.origins.unit[:, None]
        median = baseline + unit * (own @ self.shared + correction)
        if self.lagged:
            median = self.lagged.blend(history, profiles.origins, median)
        if self.pooled:
            examples = pooled_columns(history, profiles.origins, baseline, own)
            median = (median + baseline + unit * self.pooled.predict(examples)) / 2
        return median[:, None] + unit[:, None] * self.spread(x)


def fit_hours(
    history: History, origins: Origins, weights: Floats, days: int, seed: int
) -> list[Hours]:
    """One forecast for each of the next `days`, or none if the series has no hours."""
    if history.shape is None or not days:
        return []
    profiles = Profiles.describe(history, origins.newest(_TRAINING_DAYS))
    recent = weights[-_TRAINING_DAYS:]
    return [Hours.fit(history, profiles, recent, step, seed) for step in range(1, days + 1)]


def reconciled(quantiles: Floats, daily_median: float, transform: Transform) -> Floats:
    """One day's hours, moved half way to agreeing with the forecast of their mean."""
    implied = transform.forward(transform.inverse(quantiles[MEDIAN]).mean())
    return quantiles + (daily_median - implied) / 2
