"""Linear regression for a conditional median."""

import numpy as np

from caudal.arrays import Floats

SMOOTHING = 0.1
"""Absolute loss turns quadratic within this share of the mean absolute target, to have a slope."""
_FOLDS = 5
"""Folds are runs of consecutive days, since neighbouring days share their errors."""
_REWEIGHTINGS = 5
"""A fixed number of passes bounds the cost. The tests compare the result with the exact one."""


def ridge_penalty(features: int, strength: float) -> Floats:
    """The ridge matrix for a design whose first column, the intercept, is all but free."""
    return np.diag(np.r_[1e-9, np.full(features - 1, strength)])


def median_regression(
    features: Floats, targets: Floats, weights: Floats, penalty: float
) -> tuple[Floats, Floats]:
    """Ridge-penalised least absolute deviations, by reweighted least squares (Schlossmacher).

        minimise  s sum_i w_i |y_i - x_i b| + penalty / 2 * |b|^2

    The weights w are scaled to sum to 1, and s is the mean absolute target. The columns of
    `targets` share each row's weight, so a day is an outlier as a whole. Rows with a NaN target
    are left out. Returns the coefficients, and each row's cross-validated error.
    """
    known = np.isfinite(targets).all(axis=1)
    x, y, weights = features[known], targets[known], weights[known] / weights[known].sum()
    size = max(float(weights @ np.abs(y).mean(axis=1)), 1e-12)
    ridge = ridge_penalty(x.shape[1], penalty)
    folds = [slice(len(x) * k // _FOLDS, len(x) * (k + 1) // _FOLDS) for k in range(_FOLDS)]
    single = x.astype(np.float32)  # Halves the cost; the penalty keeps the system well conditioned.
    errors = y
    for _ in range(_REWEIGHTINGS):
        pull = weights * size / np.maximum(np.abs(errors).mean(axis=1), SMOOTHING * size)
        rooted = single * np.sqrt(pull, dtype=np.float32)[:, None]
        grams = [(rooted[fold].T @ rooted[fold]).astype(float) for fold in folds]
        moments = [x[fold].T @ (pull[fold, None] * y[fold]) for fold in folds]
        gram, moment = sum(grams) + ridge, np.sum(moments, axis=0)
        coefficients = np.linalg.solve(gram, moment)
        errors = y - x @ coefficients
    held_out = np.full(targets.shape, np.nan)
    held_out[known] = y - np.concatenate(
        [
            x[fold] @ np.linalg.solve(gram - own_gram, moment - own_moment)
            for fold, own_gram, own_moment in zip(folds, grams, moments, strict=True)
        ]
    )
    return coefficients, held_out
