"""The 24 clock hours of each of the next few days."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.estimation.transform import Transform
from caudal.models.hydro.features.history import DAY_KINDS, Columns, History, fading, trailing
from caudal.models.hydro.features.origins import Origins
from caudal.models.hydro.hourly.lagged import LaggedHours
from caudal.models.hydro.hourly.pooled import PooledHours, pooled_columns
from caudal.models.hydro.learners.medians import Networks, Scaler, median_regression
from caudal.models.hydro.learners.spread import MIDDLE, Spread

_TRAINING_DAYS = 2191
_PROFILE_DAYS, _PROFILE_HALF_LIFE = 70, 14
_PENALTY_DAYS, _SPREAD_PENALTY_DAYS, _SHARED_PENALTY_HOURS = 300, 1500, 10
_TRAINING = (300, 5.0)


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
        assert history.shape is not None
        shapes = trailing(history.shape, origins.rows, _PROFILE_DAYS)
        kinds = trailing(history.kinds, origins.rows, _PROFILE_DAYS)
        # Other kinds of day count a little, for a sample that has not yet seen this one.
        alike = (kinds[:, None, :] == np.array(DAY_KINDS)[:, None]) + 1e-3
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
        own = np.dstack(parts) / unit
        columns = {
            f"{name}{hour}": own[:, hour, i]
            for i, name in enumerate(("today", "yesterday", "week", "usual"))
            for hour in range(24)
        }
        return origins.baseline(history, step)[:, -1:] + usual, own, origins.columns | columns


@dataclass(frozen=True)
class Hours:
    """Slopes on an hour's own past, shared by all hours; then a correction for each hour."""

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
            networks = Networks.fit(x, targets, weights, *_TRAINING, seed)
            lagged = LaggedHours.fit(history, origins, weights, origins.unit[:, None] * errors)
            examples = pooled_columns(history, origins, baseline, own)
            pooled = PooledHours.fit(examples, distances, weights, seed)
        return cls(step, shared[:, 0], scaler, slopes, networks, lagged, pooled, spread)

    def quantiles(self, history: History, profiles: Profiles) -> Floats:
        """By origin, quantile and clock hour, on the model's scale."""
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
    if history.shape is None or not days:
        return []
    profiles = Profiles.describe(history, origins.newest(_TRAINING_DAYS))
    recent = weights[-_TRAINING_DAYS:]
    return [Hours.fit(history, profiles, recent, step, seed) for step in range(1, days + 1)]


def reconciled(quantiles: Floats, daily_median: float, transform: Transform) -> Floats:
    """One day's hours, moved half way to agreeing with the forecast of their mean."""
    implied = transform.forward(transform.inverse(quantiles[MIDDLE]).mean())
    return quantiles + (daily_median - implied) / 2
