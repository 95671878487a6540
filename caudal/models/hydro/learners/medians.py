"""Three estimators of a conditional median, each for many targets on the same features.

Targets are in units of recent volatility, and NaN where the day has not yet come.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from caudal.arrays import Floats

_CLIP = 3.0
_FOLDS = 5
_REWEIGHTINGS = 5
_SMOOTHING = 0.1
"""Absolute loss turns quadratic within this share of the mean absolute target."""
_NETWORKS, _WIDTH, _BATCH, _PACE = 4, 32, 128, 4e-3


@dataclass(frozen=True)
class Scaler:
    """Standardises features and holds them to the range seen, so that nothing extrapolates far.

    An unknown value becomes the training mean. Column 0 of the result is the intercept.
    """

    names: tuple[str, ...]
    centre: Floats
    spread: Floats
    limit: Floats

    @classmethod
    def fit(cls, columns: Mapping[str, Floats]) -> Self:
        known = {name: values[np.isfinite(values)] for name, values in columns.items()}
        kept = {name: x for name, x in known.items() if len(x) and x.std() > 1e-9}
        centre = np.array([values.mean() for values in kept.values()])
        spread = np.array([values.std() for values in kept.values()])
        is_flag = np.array([((values == 0) | (values == 1)).all() for values in kept.values()])
        return cls(tuple(kept), centre, spread, np.where(is_flag, np.inf, _CLIP))

    def __call__(self, columns: Mapping[str, Floats]) -> Floats:
        raw = np.array([columns[name] for name in self.names]).T
        scaled = np.clip(np.nan_to_num((raw - self.centre) / self.spread), -self.limit, self.limit)
        return np.column_stack([np.ones(len(raw)), scaled])


def ridge_penalty(features: int, strength: float) -> Floats:
    """The intercept is all but free."""
    return np.diag(np.r_[1e-9, np.full(features - 1, strength)])


def median_regression(
    features: Floats, targets: Floats, weights: Floats, penalty: float
) -> tuple[Floats, Floats]:
    """Ridge-penalised least absolute deviations, by reweighted least squares.

    The columns of `targets` share each row's weight, so a day is an outlier as a whole.
    Returns coefficients, and each row's error when its fifth of the sample is left out.
    """
    known = np.isfinite(targets).all(axis=1)
    x, y, weights = features[known], targets[known], weights[known] / weights[known].sum()
    size = max(float(weights @ np.abs(y).mean(axis=1)), 1e-12)
    ridge = ridge_penalty(x.shape[1], penalty)
    folds = [slice(len(x) * k // _FOLDS, len(x) * (k + 1) // _FOLDS) for k in range(_FOLDS)]
    single = x.astype(np.float32)  # Halves the cost; the penalty keeps the system well conditioned.
    errors = y
    for _ in range(_REWEIGHTINGS):
        pull = weights * size / np.maximum(np.abs(errors).mean(axis=1), _SMOOTHING * size)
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


def target_sizes(targets: Floats) -> Floats:
    return np.maximum(np.nanmean(np.abs(targets), axis=0), 1e-12)


_TREE = {
    "objective": "huber", "alpha": 0.25, "learning_rate": 0.08, "num_leaves": 15,
    "min_data_in_leaf": 30, "feature_fraction": 0.25, "extra_trees": True, "max_bin": 31,
    "boost_from_average": False, "num_threads": 1, "deterministic": True, "force_col_wise": True,
    "verbose": -1,
}  # fmt: skip


@dataclass(frozen=True)
class Trees:
    """Boosted trees for a few target columns. The columns between them are interpolated."""

    anchors: Sequence[int]
    boosters: list[Any]
    sizes: Floats

    @classmethod
    def fit(
        cls,
        features: Floats,
        targets: Floats,
        weights: Floats,
        rounds: Mapping[int, int],
        seed: int,
    ) -> Self:
        """`rounds` gives the number of trees for each anchor column."""
        import lightgbm

        sizes, settings = target_sizes(targets), _TREE | {"seed": seed}
        data = lightgbm.Dataset(features, np.zeros(len(features)), params=settings).construct()
        boosters = []
        for column, count in rounds.items():
            target = targets[:, column] / sizes[column]
            data.set_label(np.nan_to_num(target))
            data.set_weight(np.isfinite(target) * weights / weights.mean())
            boosters.append(lightgbm.train(settings, data, count))
        return cls(tuple(rounds), boosters, sizes)

    def predict(self, features: Floats) -> Floats:
        at_anchors = np.array([trees.predict(features, num_threads=1) for trees in self.boosters])
        columns = np.arange(len(self.sizes))
        return self.sizes * [np.interp(columns, self.anchors, row) for row in at_anchors.T]


@dataclass(frozen=True)
class Networks:
    """The mean of a few small networks with one hidden layer, trained side by side by AdamW."""

    hidden: np.ndarray
    output: np.ndarray
    sizes: Floats

    @classmethod
    def fit(
        cls, features: Floats, targets: Floats, weights: Floats, steps: int, decay: float, seed: int
    ) -> Self:
        """`steps` batches are drawn in proportion to `weights`; `decay` is AdamW's weight decay."""
        generator = np.random.default_rng(seed)
        sizes, counted = target_sizes(targets), np.isfinite(targets).astype(np.float32)
        x, y = features.astype(np.float32), np.nan_to_num(targets / sizes).astype(np.float32)
        layers = [
            generator.normal(0, spread, (_NETWORKS, *shape)).astype(np.float32)
            for spread, shape in (
                (0.5 / np.sqrt(x.shape[1]), (x.shape[1], _WIDTH)),
                (0.05, (_WIDTH, y.shape[1])),
            )
        ]
        momenta, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
        batches = generator.choice(len(x), (steps, _NETWORKS, _BATCH), p=weights / weights.sum())
        for step, rows in enumerate(batches):
            inputs = x[rows]
            active = np.maximum(inputs @ layers[0], 0)
            slope = np.clip((active @ layers[1] - y[rows]) / _SMOOTHING, -1, 1) * counted[rows]
            gradients = inputs.mT @ (slope @ layers[1].mT * (active > 0)), active.mT @ slope
            pace, settled = _PACE * (1 - step / steps), 1 - 0.99 ** (step + 1)
            for i, gradient in enumerate(gradients):
                momenta[i] += 0.1 * (gradient - momenta[i])
                squares[i] += 0.01 * (gradient**2 - squares[i])
                layers[i] *= 1 - pace * decay
                layers[i] -= pace * momenta[i] / (np.sqrt(squares[i] / settled) + 1e-8)
        return cls(layers[0], layers[1], sizes)

    def predict(self, features: Floats) -> Floats:
        return self.sizes * (np.maximum(features @ self.hidden, 0) @ self.output).mean(axis=0)
