"""A median read off the odds that the change stays below each of a few thresholds.

Prices often stay put and sometimes leap. A median then bends with the features where a straight
line cannot, and a leap counts as no more than one day above the thresholds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import logit

from caudal.arrays import Floats
from caudal.models.hydro.learners.regression import ridge_penalty
from caudal.models.hydro.learners.scaling import target_sizes

SHARES_BELOW = np.array([0.15, 0.3, 0.44, 0.56, 0.7, 0.85])
"""The thresholds are these quantiles of the target: closest together round the median."""
_PENALTY_DAYS = 120
"""The ridge for day 1, as days of evidence. It grows in proportion to the horizon."""
_CARRIED = 0.7
"""Slopes are pulled towards this share of the anchor's before, where the signal is clearer."""
_STEPS = 4
"""Few, since each anchor starts from the slopes of the one before."""
_GREATEST_VARIANCE = 0.25
"""Of an outcome that is 0 or 1. It bounds the logistic likelihood's curvature."""


@dataclass(frozen=True)
class Thresholds:
    """Distribution regression (Foresi and Peracchi) for a few target columns, the anchors.

        P(y <= cut) = logistic(x . slopes[cut])

    The median is where that reaches one half. The columns between anchors are interpolated.

    cuts    by anchor and threshold, in units of `sizes`
    slopes  by feature, anchor, regime and threshold
    """

    anchors: Sequence[int]
    cuts: Floats
    slopes: Floats
    sizes: Floats

    @classmethod
    def fit(
        cls, features: Floats, targets: Floats, weights: Floats, anchors: Sequence[int]
    ) -> Self:
        """Each column of `weights` is one regime, and gets regressions of its own."""
        sizes, x = target_sizes(targets), features.astype(np.float32)
        rooted = (x * np.sqrt(column, dtype=np.float32)[:, None] for column in weights.T)
        grams = np.array([rows.T @ rows for rows in rooted], dtype=float)
        prior = np.zeros((x.shape[1], weights.shape[1], len(SHARES_BELOW)))
        cuts, slopes = [], []
        for column in anchors:
            target = targets[:, column, None] / sizes[column]
            cuts.append(np.nanquantile(target, SHARES_BELOW))
            prior[0] = logit(SHARES_BELOW)
            ridge = ridge_penalty(x.shape[1], _PENALTY_DAYS * (column + 1))
            counted = weights * np.isfinite(target)
            slopes.append(logistic_slopes(x, target <= cuts[-1], counted, grams, ridge, prior))
            prior = _CARRIED * slopes[-1]
        return cls(anchors, np.array(cuts), np.stack(slopes, axis=1), sizes)

    def predict(self, features: Floats, shares: Floats) -> Floats:
        """Medians by row and target. `shares` is by row and regime, and each row sums to 1."""
        odds = np.sort(np.tensordot(features, self.slopes, 1))
        at_anchors = np.einsum("nar,nr->na", _even_odds(odds, self.cuts[:, None]), shares)
        columns = np.arange(len(self.sizes))
        return self.sizes * [np.interp(columns, self.anchors, row) for row in at_anchors]


def logistic_slopes(
    x: np.ndarray,
    outcomes: np.ndarray,
    weights: Floats,
    grams: Floats,
    ridge: Floats,
    prior: Floats,
) -> Floats:
    """Weighted logistic regressions, with a ridge towards `prior`.

    The result is by feature, column of `weights` and column of `outcomes`.
    Böhning and Lindsay's bound stands in for the Hessian, so one inverse serves every outcome and
    step. A fit needs 324 such regressions, which is too many to solve one by one.
    """
    inverses = np.linalg.inv(_GREATEST_VARIANCE * grams + ridge)
    pull, signs = weights.astype(x.dtype)[:, :, None] / 2, 2 * outcomes.astype(x.dtype) - 1
    slopes = prior.copy()
    for _ in range(_STEPS):
        odds = np.tensordot(x, slopes.astype(x.dtype), 1)
        score = np.tensordot(x, pull * (signs[:, None] - np.tanh(odds / 2)), (0, 0))
        gradient = score - np.diag(ridge)[:, None, None] * (slopes - prior)
        slopes += (inverses @ gradient.swapaxes(0, 1)).swapaxes(0, 1)
    return slopes


def _even_odds(odds: Floats, cuts: Floats) -> Floats:
    """Where rising log odds cross zero. Beyond the outer cuts they rise as they do on average."""
    gaps = np.diff(cuts)
    passed = np.clip(-odds[..., :-1] / np.maximum(np.diff(odds), 1e-12), 0, 1)
    usual = gaps / np.diff(logit(SHARES_BELOW))
    below = usual[..., 0] * np.maximum(odds[..., 0], 0)
    above = usual[..., -1] * np.maximum(-odds[..., -1], 0)
    return cuts[..., 0] + (gaps * passed).sum(axis=-1) - below + above
