"""The daily value at every horizon, each predicted directly from what is known at the origin."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from caudal.models.hydro.features import Origins
from caudal.models.hydro.history import Array, History
from caudal.models.hydro.learners import Networks, Scaler, Trees, median_regression
from caudal.models.hydro.options import HydroOptions
from caudal.models.hydro.spread import Spread

_BAND_STARTS = (0, 1, 2, 4, 8, 16)
"""Horizons in one band, counted from 0, share their outliers, their penalty and their scale."""
_PENALTY_DAYS, _SPREAD_PENALTY_DAYS = 100, 600
"""Ridge penalties for day 1, as days of evidence. Later days overlap more, and so get more."""
_NEAR_DAYS = 2
_TREES = {1: 500, 2: 300, 4: 175, 7: 175, 14: 175}
_LAST_TREES = 175
_NEAR_TRAINING, _FAR_TRAINING = (500, 5.0), (300, 8.0)


@dataclass(frozen=True)
class Days:
    """`coefficients` has one row per feature, the intercept first, and one column per horizon."""

    scaler: Scaler
    coefficients: Array
    uses_regression: bool
    trees: Trees | None
    networks: list[Networks]
    spreads: list[Spread]

    @classmethod
    def fit(
        cls, history: History, origins: Origins, weights: Array, steps: int, options: HydroOptions
    ) -> Self:
        scaler = Scaler.fit(origins.columns)
        x, evidence = scaler(origins.columns), weights.sum()
        future = np.r_[history.level, np.full(steps, np.nan)]
        actual = future[origins.rows[:, None] + np.arange(1, steps + 1)]
        targets = (actual - _baseline(history, origins, steps)) / origins.unit[:, None]
        coefficients, spreads = [], []
        for first, end in pairwise([*(start for start in _BAND_STARTS if start < steps), steps]):
            penalty = _PENALTY_DAYS * end / evidence
            slopes, errors = median_regression(x, targets[:, first:end], weights, penalty)
            coefficients.append(slopes)
            spreads.append(Spread.fit(x, errors, weights, _SPREAD_PENALTY_DAYS * end / evidence))
        trees, networks = None, []
        if "trees" in options.learners:
            counts = {steps: _LAST_TREES} | _TREES
            rounds = {
                horizon - 1: counts[horizon] for horizon in sorted(counts) if horizon <= steps
            }
            trees = Trees.fit(x, targets, weights, rounds, options.seed)
        if "networks" in options.learners:
            near, far = np.hsplit(targets, [_NEAR_DAYS])
            networks = [
                Networks.fit(x, part, weights, *training, options.seed)
                for part, training in ((near, _NEAR_TRAINING), (far, _FAR_TRAINING))
                if part.size
            ]
        regression = "regression" in options.learners
        return cls(scaler, np.hstack(coefficients), regression, trees, networks, spreads)

    @property
    def steps(self) -> int:
        return self.coefficients.shape[1]

    def medians(self, history: History, origins: Origins) -> Array:
        """By origin and horizon, on the model's scale."""
        x = self.scaler(origins.columns)
        votes = [x @ self.coefficients] if self.uses_regression else []
        if self.trees:
            votes.append(self.trees.predict(x))
        if self.networks:
            votes.append(np.hstack([part.predict(x) for part in self.networks]))
        change = origins.unit[:, None] * np.mean(votes, axis=0)
        return _baseline(history, origins, self.steps) + change

    def distances(self, origins: Origins) -> Array:
        """From the median, by origin, quantile and horizon."""
        x = self.scaler(origins.columns)
        standard = np.concatenate([spread(x) for spread in self.spreads], axis=2)
        return origins.unit[:, None, None] * standard


def _baseline(history: History, origins: Origins, steps: int) -> Array:
    """For the nearest days the features tell the effect of a rest day better than its average."""
    baseline = origins.baseline(history, steps)
    baseline[:, :_NEAR_DAYS] = history.level[origins.rows, None]
    return baseline
