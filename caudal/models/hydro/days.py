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

P = dict(pen=60.0, pow=0.75, spen=300.0, spow=0.5, net={}, rounds=(120, 60))
_BAND_STARTS = (0, 1, 2, 4, 8, 16)
"""Horizons in one band, counted from 0, share their outliers, their penalty and their scale."""
_TREE_HORIZONS = (1, 2, 4, 7, 14)


@dataclass(frozen=True)
class Days:
    scaler: Scaler
    coefficients: Array
    trees: Trees | None
    networks: Networks | None
    uses_regression: bool
    spreads: list[Spread]

    @classmethod
    def fit(
        cls, history: History, origins: Origins, weights: Array, steps: int, options: HydroOptions
    ) -> Self:
        scaler = Scaler.fit(origins.columns)
        x = scaler(origins.columns)
        future = np.r_[history.level, np.full(steps, np.nan)]
        actual = future[origins.rows[:, None] + np.arange(1, steps + 1)]
        targets = (actual - origins.baseline(history, steps)) / origins.unit[:, None]
        coefficients, spreads = [], []
        for first, end in pairwise([*(start for start in _BAND_STARTS if start < steps), steps]):
            # Targets further off overlap more, so that there is less to learn from.
            slopes, errors = median_regression(
                x, targets[:, first:end], weights, P["pen"] * end ** P["pow"] / weights.sum()
            )
            coefficients.append(slopes)
            spreads.append(
                Spread.fit(x, errors, weights, P["spen"] * end ** P["spow"] / weights.sum())
            )
        trees = networks = None
        if "trees" in options.learners:
            horizons = [*(horizon for horizon in _TREE_HORIZONS if horizon < steps), steps]
            rounds = {horizon - 1: P["rounds"][horizon > 2] for horizon in horizons}
            trees = Trees.fit(x, targets, weights, rounds, options.seed)
        if "networks" in options.learners:
            emphasis = 1 / np.arange(1, steps + 1)
            networks = Networks.fit(x, targets, weights, emphasis, options.seed, **P["net"])
        regression = "regression" in options.learners
        return cls(scaler, np.hstack(coefficients), trees, networks, regression, spreads)

    @property
    def steps(self) -> int:
        return self.coefficients.shape[1]

    def medians(self, history: History, origins: Origins) -> Array:
        """By origin and horizon, on the model's scale."""
        x = self.scaler(origins.columns)
        votes = [learner.predict(x) for learner in (self.trees, self.networks) if learner]
        if self.uses_regression:
            votes.append(x @ self.coefficients)
        change = origins.unit[:, None] * np.mean(votes, axis=0)
        return origins.baseline(history, self.steps) + change

    def distances(self, origins: Origins) -> Array:
        """From the median, by origin, quantile and horizon."""
        x = self.scaler(origins.columns)
        standard = np.concatenate([spread(x) for spread in self.spreads], axis=2)
        return origins.unit[:, None, None] * standard
