"""Weighted lasso regressions of many targets on the same regressors."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats

_TOLERANCE = 3e-4
"""The duality gap at which a search ends, as a share of the target's variance."""
_MOST_SWEEPS = 5000
_MOST_LEVERAGE = 0.9
"""A day that alone decides a coefficient would otherwise have an unbounded held-out error."""


@dataclass(frozen=True)
class Lassos:
    """For each target column y, the lasso (Tibshirani) with weights w that sum to 1:

        minimise  sum_i w_i (y_i - a - x_i b)^2 / 2  +  alpha |b|_1

    `slopes` is by regressor and target.
    """

    intercepts: Floats
    slopes: Floats
    converged: bool

    @classmethod
    def fit(
        cls, x: Floats, y: Floats, weights: Floats, alpha: float, start: Floats | None = None
    ) -> Self:
        """By scikit-learn's coordinate descent, on one Gram matrix for all targets.

        Each search begins at its column of `start`, or else at the solution of the column before.
        """
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import lasso_path

        weights = weights / weights.sum()
        x_mean, y_mean, root = weights @ x, weights @ y, np.sqrt(len(x) * weights)[:, None]
        regressors = np.asfortranarray((x - x_mean) * root)
        targets = np.ascontiguousarray(((y - y_mean) * root).T)
        gram, moments = regressors.T @ regressors, targets @ regressors
        slopes, most_sweeps = np.zeros((x.shape[1], len(targets))), 0
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            for column, target in enumerate(targets):
                guess = slopes[:, column - 1] if start is None else start[:, column]
                _, path, _, sweeps = lasso_path(
                    regressors, target, alphas=[alpha], precompute=gram, Xy=moments[column],
                    coef_init=guess.copy(), tol=_TOLERANCE, max_iter=_MOST_SWEEPS,
                    return_n_iter=True, check_input=False,
                )  # fmt: skip
                slopes[:, column], most_sweeps = path[:, 0], max(most_sweeps, *sweeps)
        return cls(y_mean - x_mean @ slopes, slopes, most_sweeps < _MOST_SWEEPS)

    def predict(self, x: Floats) -> Floats:
        """Fitted values by row and target."""
        return self.intercepts + x @ self.slopes

    def held_out_errors(self, x: Floats, y: Floats, weights: Floats, newest: int) -> Floats:
        """The errors on the `newest` training rows, had each in turn been left out.

        Approximate leave-one-out (Rad and Maleki): error / (1 - leverage), with the leverage of
        least squares on the regressors that the lasso kept.
        """
        weights = weights / weights.sum()
        rooted = (x - weights @ x) * np.sqrt(weights)[:, None]
        gram, rows = rooted.T @ rooted, slice(-newest, None)
        errors = y[rows] - self.predict(x[rows])
        for column, slopes in enumerate(self.slopes.T):
            kept = np.flatnonzero(slopes)
            # The ridge only keeps a full set of weekday flags from being singular.
            inverse = np.linalg.inv(gram[np.ix_(kept, kept)] + 1e-9 * np.eye(len(kept)))
            used = rooted[rows, kept]
            leverage = weights[rows] + (used @ inverse * used).sum(axis=1)
            errors[:, column] /= 1 - np.minimum(leverage, _MOST_LEVERAGE)
        return errors
