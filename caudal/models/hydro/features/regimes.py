"""Soft regimes: six seasons, and three degrees of turbulence. Every day is partly in each."""

import numpy as np

from caudal.arrays import Floats
from caudal.models.hydro.features.history import Columns

_SEASONS = np.linspace(0, 2 * np.pi, 6, endpoint=False)
_SEASON_SHARPNESS = 2
"""A von Mises kernel's concentration: the next season, two months off, counts about a third."""
_TURBULENCES, _TURBULENCE_WIDTH = np.array([-0.35, 0, 0.35]), 0.22
"""Centres and Gaussian width, in log volatility against the year's: calm, usual and rough."""
_ELSEWHERE = 0.15
"""What a day far from a regime still counts for, so that no regime is fitted on a few days."""


def regime_weights(columns: Columns, weights: Floats) -> Floats:
    """Training weights by row and regime. Each regime has as much evidence as `weights` has."""
    local = weights[:, None] * (_ELSEWHERE + np.hstack(_nearness(columns)))
    return local * weights.sum() / local.sum(axis=0)


def regime_shares(columns: Columns) -> Floats:
    """Forecast weights by row and regime: one half for the seasons, and one for turbulence."""
    close = [nearness**2 for nearness in _nearness(columns)]
    return np.hstack([part / part.sum(axis=1, keepdims=True) for part in close]) / len(close)


def _nearness(columns: Columns) -> tuple[Floats, Floats]:
    angle = np.arctan2(columns["year_sin1"], columns["year_cos1"])[:, None]
    turbulence = np.clip(columns["turbulence"], _TURBULENCES[0], _TURBULENCES[-1])[:, None]
    return (
        np.exp(_SEASON_SHARPNESS * (np.cos(angle - _SEASONS) - 1)),
        np.exp(-0.5 * ((turbulence - _TURBULENCES) / _TURBULENCE_WIDTH) ** 2),
    )
