"""Where recent hourly prices have gathered, seen from today's level.

An hourly price is one plant's offer, and offers persist, so prices return to the same plateaus.
"""

import numpy as np

from caudal.arrays import Floats, Positions
from caudal.models.hydro.features.history import Columns, History, trailing

_SPANS_DAYS = (14, 60)
"""Spans for the offers now in force, and for those that a price may return to."""
_WIDTHS, _LEAST_GAP = (1, 3), 1e-3
"""The Gaussian kernel's widths, and what counts as above, in units of a recent daily change."""
_ROWS_AT_ONCE = 256
"""All rows at once would take 100 MB for each intermediate array."""


def plateau_columns(history: History, rows: Positions, unit: Floats) -> Columns:
    """The share of hours above today's level, their density round it, and the way it rises."""
    hours = history.hours
    blocks = (slice(first, first + _ROWS_AT_ONCE) for first in range(0, len(rows), _ROWS_AT_ONCE))
    parts = [_describe(hours, history.level, rows[block], unit[block]) for block in blocks]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _describe(hours: Floats, level: Floats, rows: Positions, unit: Floats) -> Columns:
    past = trailing(hours, rows, max(_SPANS_DAYS)).reshape(len(rows), -1)
    gaps = (past - level[rows, None]) / unit[:, None]
    columns = {
        f"hours_above{days}": (gaps[:, : 24 * days] > _LEAST_GAP).mean(axis=1)
        for days in _SPANS_DAYS
    }
    for width in _WIDTHS:
        nearness = np.exp(-0.5 * (gaps / width) ** 2)
        for days in _SPANS_DAYS:
            near, gap = nearness[:, : 24 * days], gaps[:, : 24 * days]
            density = near.mean(axis=1)
            columns[f"hours_density{days}_{width}"] = np.log(density + 1e-3)
            columns[f"hours_pull{days}_{width}"] = (near * gap).mean(axis=1) / (density + 1e-12)
    return columns
