"""The daily value at every horizon, each predicted directly from what is known at the origin."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.hydro.features.history import History
from caudal.models.hydro.features.origins import Origins
from caudal.models.hydro.features.regimes import regime_shares, regime_weights
from caudal.models.hydro.learners.networks import DAILY_TRAINING, Networks
from caudal.models.hydro.learners.regression import median_regression
from caudal.models.hydro.learners.scaling import Scaler
from caudal.models.hydro.learners.spread import Spread
from caudal.models.hydro.learners.thresholds import Thresholds
from caudal.models.hydro.learners.trees import Trees
from caudal.models.hydro.options import HydroOptions

_BAND_STARTS = (0, 1, 2, 4, 8, 16)
"""Horizons in one band, counted from 0, share their outliers, their penalty and their scale."""
_PENALTY_DAYS, _SPREAD_PENALTY_DAYS = 100, 600
"""Ridge penalties for day 1, as days of evidence. Later days overlap more, and so get more."""
_NEAR_DAYS = 2
"""Up to this horizon networks join the average; beyond it, threshold regressions do."""
_ANCHOR_DAYS = (1, 2, 4, 7, 14)
"""Trees and thresholds are fitted at these horizons and the last."""
_NEAR_TREES, _FAR_TREES = {0: 500, 1: 300}, 175
"""Boosting rounds, by horizon counted from 0. Later days have less signal, so overfit sooner."""
_THRESHOLD_WEIGHT = 2
"""Against 1 for each other learner: it averages two models, by season and by turbulence."""


@dataclass(frozen=True)
class DailyForecaster:
    """Direct multi-step forecasts of the daily value x, from features f and recent volatility u.

    median(x[t+h]) = baseline[t,h] + u[t] * change_h(f[t])

    The change is a weighted mean of the learners' conditional medians. `coefficients` are the
    median regression's: one row per feature, the intercept first, and one column per horizon.
    """

    scaler: Scaler
    coefficients: Floats
    uses_regression: bool
    trees: Trees | None
    networks: Networks | None
    thresholds: Thresholds | None
    spreads: list[Spread]

    @classmethod
    def fit(
        cls, history: History, origins: Origins, weights: Floats, steps: int, options: HydroOptions
    ) -> Self:
        """Fit horizons 1 to `steps`. `weights` says how much each origin counts."""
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
        anchors = [day - 1 for day in (*(day for day in _ANCHOR_DAYS if day < steps), steps)]
        trees, networks, thresholds = None, None, None
        if "trees" in options.learners:
            rounds = {anchor: _NEAR_TREES.get(anchor, _FAR_TREES) for anchor in anchors}
            trees = Trees.fit(x, targets, weights, rounds, options.seed)
        if "networks" in options.learners:
            networks = Networks.fit(
                x, targets[:, :_NEAR_DAYS], weights, DAILY_TRAINING, options.seed
            )
        if "thresholds" in options.learners and steps > _NEAR_DAYS:
            # The near days hand their slopes on, so here they need the later days' baseline.
            moves = (actual - origins.baseline(history, steps)) / origins.unit[:, None]
            thresholds = Thresholds.fit(x, moves, regime_weights(origins.columns, weights), anchors)
        regression = "regression" in options.learners
        return cls(
            scaler, np.hstack(coefficients), regression, trees, networks, thresholds, spreads
        )

    @property
    def steps(self) -> int:
        """The longest horizon, in days."""
        return self.coefficients.shape[1]

    def medians(self, history: History, origins: Origins) -> Floats:
        """The median forecast by origin and horizon, on the model's scale."""
        x = self.scaler(origins.columns)
        changes = [x @ self.coefficients] if self.uses_regression else []
        if self.trees:
            changes.append(self.trees.predict(x))
        total, weight = np.sum(changes, axis=0), np.full(self.steps, len(changes))
        if self.networks:
            total[:, :_NEAR_DAYS] += self.networks.predict(x)
            weight[:_NEAR_DAYS] += 1
        if self.thresholds:
            moves = self.thresholds.predict(x, regime_shares(origins.columns))
            total[:, _NEAR_DAYS:] += _THRESHOLD_WEIGHT * moves[:, _NEAR_DAYS:]
            weight[_NEAR_DAYS:] += _THRESHOLD_WEIGHT
        return _baseline(history, origins, self.steps) + origins.unit[:, None] * total / weight

    def distances(self, origins: Origins) -> Floats:
        """Each quantile less the median, by origin, quantile and horizon."""
        x = self.scaler(origins.columns)
        standard = np.concatenate([spread(x) for spread in self.spreads], axis=2)
        return origins.unit[:, None, None] * standard


def _baseline(history: History, origins: Origins, steps: int) -> Floats:
    """For the nearest days the features tell the effect of a rest day better than its average."""
    baseline = origins.baseline(history, steps)
    baseline[:, :_NEAR_DAYS] = history.level[origins.rows, None]
    return baseline
