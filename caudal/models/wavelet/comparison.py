"""Each level and the paper's three rivals, with and without the gate, on the six indicators."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics.accuracy import point_scores
from caudal.errors import UnsuitableDataError
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.multiresolution import (
    ROUNDING,
    Bands,
    band_names,
    causal_components,
    decompose,
    reconstruct,
)
from caudal.models.wavelet.bands import BandModel, add_garch, fit_arma
from caudal.models.wavelet.options import LEVELS, WaveletOptions

ARIMA, ARIMA_GARCH, WAVELET_ARIMA = "ARIMA", "ARIMA-GARCH", "wavelet-ARIMA"

_LARGEST_HELD_OUT_SHARE = 0.25  # A short sample is needed for fitting.
# Fits of high order have many optima, and rounding error alone moves a level's RMSE by up to 2%.
# A margin well above that keeps the choice of level from resting on it.
_NEAR_TIE = 0.05


@dataclass(frozen=True)
class Contender:
    """A level or a rival model, with its one-day predictions and their scores.

    `models` are those of the bands that it keeps. `predictions` are on the model's scale.
    """

    name: str
    level: int
    gated: bool
    models: tuple[BandModel, ...]
    left_out: tuple[str, ...]
    predictions: Floats
    scores: dict[str, float]


@dataclass(frozen=True)
class LevelComparison:
    """Every contender, and the one that was chosen.

    The last `scored_days` are scored. `models` has every band's model, kept or not.
    """

    contenders: list[Contender]
    chosen: Contender
    models: list[BandModel]
    arima: Fitted
    scored_days: int


def level_name(level: int) -> str:
    """A level's name in `fits`. Level 0 is the series itself."""
    return f"level {level}" if level else ARIMA


def observed_name(level: int) -> str:
    """The name of the variant that predicts only the approximation."""
    return f"level {level}, details as observed"


def variant(name: str, gated: bool) -> str:
    """A contender's name in `fits`."""
    return f"{name}, gated" if gated else name


def compare(
    scaled: Floats, transform: Transform, options: WaveletOptions, *, rivals: bool
) -> LevelComparison:
    """Fit each band, add up each level's predictions, score them and choose a level.

    Without `rivals`, only what the choice of level needs is fitted.
    """
    causal = options.method == "causal"
    held_out = causal * min(options.held_out_days, int(_LARGEST_HELD_OUT_SHARE * len(scaled)))
    scored = held_out or len(scaled) - 1
    bands = _bands(scaled, options)

    @cache
    def model(band: str, garch: bool) -> BandModel:
        if garch:
            return add_garch(model(band, False), options)
        return fit_arma(band, bands[band][: len(bands[band]) - held_out], options)

    def contender(name: str, level: int, models: list[BandModel], gated: bool) -> Contender:
        # Without its approximation a price has no level, so the gate judges only details.
        kept = [models[0], *(m for m in models[1:] if not gated or m.passes_gate)]
        parts = {m.band: np.zeros(len(bands[m.band])) for m in models}
        left_out = tuple(band for band in parts if all(m.band != band for m in kept))
        parts |= {m.band: m.predictions(bands[m.band]) for m in kept}
        if causal:
            total = np.sum(list(parts.values()), axis=0)
        else:
            total = reconstruct(parts, options.wavelet, len(scaled))
        return Contender(name, level, gated, tuple(kept), left_out, total, score(total))

    def score(predictions: Floats) -> dict[str, float]:
        return point_scores(*(transform.inverse(x[-scored:]) for x in (scaled, predictions)))

    def with_observed_details(level: int) -> Contender:
        """No model of the details at all. It comes closest to the paper's own figures."""
        smooth = model(f"A{level}", False)
        parts = {band: bands[band] for band in band_names(level)}
        parts[smooth.band] = smooth.predictions(bands[smooth.band])
        total = reconstruct(parts, options.wavelet, len(scaled))
        return Contender(observed_name(level), level, False, (smooth,), (), total, score(total))

    eligible = LEVELS if options.level == "auto" else (options.level,)
    plans = {
        level_name(level): (level, [model(b, b.startswith("D")) for b in band_names(level)])
        for level in ((0, *LEVELS) if rivals else eligible)
    }
    if rivals:
        plans[ARIMA_GARCH] = (0, [model("A0", True)])
        plans[WAVELET_ARIMA] = (1, [model("A1", False), model("D1", False)])
    contenders = [
        contender(name, *plan, gated)
        for gated in ((False, True) if rivals else (options.gate,))
        for name, plan in plans.items()
    ]
    if rivals and not causal:
        contenders += map(with_observed_details, LEVELS)
    names = [level_name(level) for level in eligible]
    entrants = [c for c in contenders if c.gated == options.gate and c.name in names]
    chosen = entrants[(simplest_near_best if causal else most_wins)([c.scores for c in entrants])]
    used = [m for _, models in plans.values() for m in models]
    every = {m.name: m for m in [*(model(m.band, False) for m in used), *used]}
    ordered = [every[name] for name in sorted(every)]
    return LevelComparison(contenders, chosen, ordered, model("A0", False).fitted, scored)


def most_wins(scores: list[dict[str, float]]) -> int:
    """The position of the entry that is lowest on most indicators. RMSE breaks a tie."""
    table = pd.DataFrame(scores)
    ranking = pd.DataFrame({"wins": -table.eq(table.min()).sum(axis=1), "rmse": table["rmse"]})
    return int(ranking.sort_values(["wins", "rmse"]).index[0])


def simplest_near_best(scores: list[dict[str, float]]) -> int:
    """The position of the first entry whose RMSE is a near tie with that of `most_wins`."""
    limit = (1 + _NEAR_TIE) * scores[most_wins(scores)]["rmse"]
    return next((place for place, each in enumerate(scores) if each["rmse"] <= limit), 0)


def _bands(scaled: Floats, options: WaveletOptions) -> Bands:
    split = causal_components if options.method == "causal" else decompose
    bands: Bands = {}
    for level in (0, *LEVELS):
        bands |= split(scaled, options.wavelet, level)
    if np.ptp(np.diff(scaled)) <= ROUNDING * np.abs(scaled).max():
        raise UnsuitableDataError("the series is a straight line, so it has no details to model")
    return bands
