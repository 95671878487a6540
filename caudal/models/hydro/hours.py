"""The 24 clock hours of one coming day, predicted together."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.models.hydro.features import Columns, Origins, fading, trailing
from caudal.models.hydro.history import DAY_KINDS, Array, History
from caudal.models.hydro.learners import Networks, Scaler, median_regression
from caudal.models.hydro.spread import Spread

P = dict(pen=60.0, spen=300.0, net={}, mix=0.5, hl=14)
_PROFILE_DAYS = 70


@dataclass(frozen=True)
class Profiles:
    """What the hours have lately looked like, at each origin.

    usual    by origin, kind of day and hour: a fading mean of the shapes of such days
    columns  the daily features, and how the newest shapes depart from the usual
    """

    origins: Origins
    usual: Array
    columns: Columns

    @classmethod
    def describe(cls, history: History, origins: Origins) -> Self:
        assert history.shape is not None
        shapes = trailing(history.shape, origins.rows, _PROFILE_DAYS)
        kinds = trailing(history.kinds, origins.rows, _PROFILE_DAYS)
        # Other kinds of day count a little, for a sample that has not yet seen this one.
        alike = (kinds[:, None, :] == np.array(DAY_KINDS)[:, None]) + 1e-3
        weights = alike * fading(_PROFILE_DAYS, P["hl"])
        usual = weights @ shapes / weights.sum(axis=2, keepdims=True)
        odd = shapes[:, :7] - np.take_along_axis(usual, kinds[:, :7, None], axis=1)
        parts = {"today": odd[:, 0], "yesterday": odd[:, 1], "week": odd.mean(axis=1)}
        columns = dict(origins.columns)
        for name, part in parts.items():
            columns |= _by_hour(name, part, origins)
        return cls(origins, usual, columns)

    def towards(self, history: History, step: int) -> tuple[Array, Columns]:
        """The baseline for the day `step` ahead, and the features that correct it."""
        origins = self.origins
        usual = self.usual[np.arange(len(origins.rows)), history.kinds[origins.rows + step]]
        baseline = origins.baseline(history, step)[:, -1:] + usual
        return baseline, self.columns | _by_hour("usual", usual, origins)


def _by_hour(name: str, values: Array, origins: Origins) -> Columns:
    scaled = values / origins.unit[:, None]
    return {f"{name}{hour}": scaled[:, hour] for hour in range(24)}


@dataclass(frozen=True)
class Hours:
    step: int
    scaler: Scaler
    coefficients: Array
    networks: Networks
    spread: Spread

    @classmethod
    def fit(
        cls, history: History, profiles: Profiles, weights: Array, step: int, seed: int
    ) -> Self:
        assert history.shape is not None
        origins = profiles.origins
        baseline, columns = profiles.towards(history, step)
        future = np.r_[history.level[:, None] + history.shape, np.full((step, 24), np.nan)]
        targets = (future[origins.rows + step] - baseline) / origins.unit[:, None]
        scaler = Scaler.fit(columns)
        x = scaler(columns)
        coefficients, errors = median_regression(
            x, targets, weights, P["pen"] * step / weights.sum()
        )
        networks = Networks.fit(x, targets, weights, np.ones(24), seed, **P["net"])
        spread = Spread.fit(x, errors, weights, P["spen"] * step / weights.sum())
        return cls(step, scaler, coefficients, networks, spread)

    def quantiles(self, history: History, profiles: Profiles) -> Array:
        """By origin, quantile and clock hour, on the model's scale."""
        baseline, columns = profiles.towards(history, self.step)
        x = self.scaler(columns)
        change = (1 - P["mix"]) * x @ self.coefficients + P["mix"] * self.networks.predict(x)
        unit = profiles.origins.unit[:, None, None]
        return baseline[:, None] + unit * (change[:, None] + self.spread(x))
