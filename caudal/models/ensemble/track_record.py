"""What the track record teaches: each band's blend, and its calibration."""

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.dataset import SeriesData
from caudal.models.context import Context
from caudal.models.ensemble.calibration import MISS_RATES, misses, working_scores
from caudal.models.ensemble.options import EnsembleOptions
from caudal.models.ensemble.panel import (
    BANDS,
    Band,
    Panel,
    bands,
    is_hourly,
    look_up,
    realised,
    stamps,
)
from caudal.models.ensemble.stacking import Blend, combine, shares, stack
from caudal.models.registry import HEADLINE
from caudal.models.results import LOWER_QUARTILE, MEDIAN, QUANTILES, UPPER_QUARTILE

_LAST_HORIZON = 30
"""The horizon of each member's second starting weight."""
_LEAST_WIDTH = 0.05
"""Of the band's mean width, so that a row with next to no spread cannot decide the weights."""


def learn_blends(context: Context, options: EnsembleOptions) -> tuple[list[Blend], int]:
    """One blend for each of BANDS, and the number of origins whose errors went into them."""
    blends = [_starting_blend(options, band) for band in BANDS]
    panel = Panel.align([context.track_record.get(member) for member in options.members])
    if panel is None:
        return blends, 0
    data, targets = context.target, panel.targets
    actual, band, moved = realised(targets, data), bands(targets), moves(panel, data)
    scored = np.isfinite(actual)
    evidence = _evidence(targets, band, context, options)
    for i in np.unique(band[scored]):
        rows = scored & (band == i)
        present, quantiles = panel.present[:, rows], panel.quantiles[:, rows]
        start = combine(shares(blends[i].weights[:, None], present), quantiles)
        width = (start[:, UPPER_QUARTILE] - start[:, LOWER_QUARTILE]) / 2
        if width.any():
            unit = np.maximum(width, _LEAST_WIDTH * width.mean())
            errors = (quantiles - actual[rows, None]) / unit[:, None]
            blends[i] = stack(
                blends[i], present, errors, moved[:, rows] / unit, evidence[rows], options.firmness
            )
    return blends, targets["origin"][scored].nunique()


def learn_scores(context: Context, options: EnsembleOptions) -> Floats:
    """By band and level: the normal score at which to read the combined forecast."""
    issued = context.track_record.get(HEADLINE)
    excess = np.zeros((len(BANDS), len(MISS_RATES)))
    if issued is not None and len(issued):
        actual, band = realised(issued, context.target), bands(issued)
        evidence = _evidence(issued, band, context, options) * np.isfinite(actual)
        missed = misses(np.array([issued[name].to_numpy() for name in QUANTILES]).T, actual)
        for i, rate in enumerate(MISS_RATES):
            excess[:, i] = np.bincount(band, evidence * (missed[:, i] - rate), len(BANDS))
    return np.array([working_scores(row, options.calibration_rate) for row in excess])


def moves(panel: Panel, data: SeriesData) -> Floats:
    """By model and row: a daily median less the value on its origin. Zero for hours."""
    last = look_up(data.values, panel.targets["origin"].to_numpy())
    counted = np.isfinite(last) & ~is_hourly(panel.targets)
    return np.where(counted, panel.quantiles[..., MEDIAN] - last, 0)


def _starting_blend(options: EnsembleOptions, band: Band) -> Blend:
    far = np.log(band.typical_horizon) / np.log(_LAST_HORIZON)
    mix = (0, 0, 1) if band.hourly else (1 - far, far, 0)
    weights = np.exp(np.log(list(options.members.values())) @ mix)
    return Blend(weights / weights.sum(), options.starting_gain)


def _evidence(
    rows: pd.DataFrame, band: Integers, context: Context, options: EnsembleOptions
) -> Floats:
    """In independent days. One origin's rows in one band share a day, which fades with its age."""
    age = np.datetime64(context.origin).astype(np.int64) - stamps(rows["origin"], "D")
    group = age * len(BANDS) + band
    overlap = rows["horizon"].to_numpy()  # Errors of horizon h overlap h times over.
    return 0.5 ** (age / options.half_life_days) / (np.bincount(group)[group] * overlap)
