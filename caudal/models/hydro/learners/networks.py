"""Small neural networks for a conditional median."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.hydro.learners.regression import SMOOTHING
from caudal.models.hydro.learners.scaling import target_sizes

_NETWORKS = 4
"""Averaging a few removes most of the noise of the random start."""
_HIDDEN_UNITS, _BATCH_ROWS = 32, 128
_LEARNING_RATE = 4e-3
"""At the first step. It falls in a straight line to zero, so that training ends at rest."""
_MOMENTUM_RATE, _VARIANCE_RATE = 0.1, 0.01
"""Adam's 1 - beta1 and 1 - beta2. The second is larger than usual because training is short."""


class Training(NamedTuple):
    """How many batches a network sees, and AdamW's weight decay."""

    steps: int
    weight_decay: float


# With one example a day, a network needs a strong decay. With one an hour, it has 24 times as many.
DAILY_TRAINING = Training(steps=500, weight_decay=5.0)
HOURLY_TRAINING = Training(steps=300, weight_decay=5.0)
POOLED_TRAINING = Training(steps=1500, weight_decay=0.3)


@dataclass(frozen=True)
class Networks:
    """The mean of a few networks with one hidden layer, y = max(x W, 0) V.

    They minimise a smoothed absolute loss by AdamW (Loshchilov and Hutter), side by side in one
    array. That saves a Colombian daily run 2.0 s: 1.2 s, against 3.2 s for scikit-learn's
    `MLPRegressor` on as many networks, units and batches.
    """

    hidden: np.ndarray
    output: np.ndarray
    sizes: Floats

    @classmethod
    def fit(
        cls, features: Floats, targets: Floats, weights: Floats, training: Training, seed: int
    ) -> Self:
        """Batches are drawn in proportion to `weights`. A NaN target adds nothing to the loss."""
        steps, decay = training
        generator = np.random.default_rng(seed)
        sizes, counted = target_sizes(targets), np.isfinite(targets).astype(np.float32)
        x, y = features.astype(np.float32), np.nan_to_num(targets / sizes).astype(np.float32)
        layers = [
            generator.normal(0, spread, (_NETWORKS, *shape)).astype(np.float32)
            for spread, shape in (
                (0.5 / np.sqrt(x.shape[1]), (x.shape[1], _HIDDEN_UNITS)),
                (0.05, (_HIDDEN_UNITS, y.shape[1])),
            )
        ]
        momenta, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
        chances = weights / weights.sum()
        batches = generator.choice(len(x), (steps, _NETWORKS, _BATCH_ROWS), p=chances)
        for step, rows in enumerate(batches):
            inputs = x[rows]
            active = np.maximum(inputs @ layers[0], 0)
            slope = np.clip((active @ layers[1] - y[rows]) / SMOOTHING, -1, 1) * counted[rows]
            gradients = inputs.mT @ (slope @ layers[1].mT * (active > 0)), active.mT @ slope
            rate = _LEARNING_RATE * (1 - step / steps)
            settled = 1 - (1 - _VARIANCE_RATE) ** (step + 1)
            for i, gradient in enumerate(gradients):
                momenta[i] += _MOMENTUM_RATE * (gradient - momenta[i])
                squares[i] += _VARIANCE_RATE * (gradient**2 - squares[i])
                layers[i] *= 1 - rate * decay
                layers[i] -= rate * momenta[i] / (np.sqrt(squares[i] / settled) + 1e-8)
        return cls(layers[0], layers[1], sizes)

    def predict(self, features: Floats) -> Floats:
        """Medians by row and target column."""
        return self.sizes * (np.maximum(features @ self.hidden, 0) @ self.output).mean(axis=0)
