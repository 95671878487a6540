"""`ensemble`: the members' quantiles, averaged by their past errors and then calibrated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.ensemble.calibration import read_at
from caudal.models.ensemble.options import EnsembleOptions
from caudal.models.ensemble.panel import BANDS, LOWER_QUARTILE, MEDIAN, UPPER_QUARTILE, Panel, bands
from caudal.models.ensemble.stacking import Blend, combine, shares
from caudal.models.ensemble.track_record import learn_blends, learn_scores, moves
from caudal.models.protocol import Model
from caudal.models.results import QUANTILES, Estimate, Fit, Forecast
from caudal.models.targets import with_distribution


@dataclass(frozen=True)
class EnsembleState:
    """What a fit learned: the members that had a forecast, and a blend for each of BANDS."""

    members: tuple[str, ...]
    blends: list[Blend]


class Ensemble(Model[EnsembleOptions]):
    """Quantile averaging (Vincent, 1912) of members m, with p the last known daily value.

    C(level) = sum over m of w[m] * Q[m](level)
    forecast(level) = C(calibrated level) + (gain - 1) * (C(0.5) - p)

    `stacking` estimates the weights and the gain, and `calibration` the levels.
    """

    name = "ensemble"
    options_type = EnsembleOptions
    record_days = 365
    refit_days = 28

    def needs(self, series_id: str, market: Market, options: EnsembleOptions) -> tuple[Job, ...]:
        return tuple(Job(member, series_id) for member in options.members)

    def fit(self, context: Context, options: EnsembleOptions) -> Estimate:
        members, panel = _current(context, options)
        blends, origins = learn_blends(context, options)
        notes = [] if origins else ["no track record yet, so the starting weights apply"]
        if missing := [member for member in options.members if member not in members]:
            notes.append(f"no forecast from {', '.join(missing)}")
        values = {"record_origins": float(origins)}
        values |= _band_parameters(panel, blends, learn_scores(context, options), options)
        fit = Fit(
            "+".join(members),
            message="; ".join(notes),
            selected=True,
            sample_end=context.origin,
            n_obs=origins,
            tables={
                "parameters": pd.DataFrame(
                    {"name": list(values), "estimate": list(values.values())}
                )
            },
        )
        return Estimate([fit], EnsembleState(members, blends))

    def forecast(
        self, state: EnsembleState, context: Context, options: EnsembleOptions
    ) -> Forecast:
        members, panel = _current(context, options)
        if members != state.members:  # A backtest then refits, which records the change.
            raise UnsuitableDataError(f"the members are now {', '.join(members)}")
        data, band = context.target, bands(panel.targets)
        parts = shares(np.array([blend.weights for blend in state.blends])[band].T, panel.present)
        combined = combine(parts, panel.quantiles)
        gain = np.array([blend.gain for blend in state.blends])[band]
        # After a spike the move is huge, and the gain must not carry the median out of reason.
        room = combined[:, [LOWER_QUARTILE, UPPER_QUARTILE]].T - combined[:, MEDIAN]
        shift = np.clip((gain - 1) * (parts * moves(panel, data)).sum(axis=0), *room)
        quantiles = read_at(combined, learn_scores(context, options)[band]) + shift[:, None]
        if (data.values if data.hourly is None else data.hourly["value"]).min() >= 0:
            quantiles = np.maximum(quantiles, np.minimum(combined[:, :1], combined[:, :1] / 2))
        mean = (parts * panel.means).sum(axis=0) + shift
        return Forecast(with_distribution(panel.targets.drop(columns="origin"), mean, quantiles.T))


def _current(context: Context, options: EnsembleOptions) -> tuple[tuple[str, ...], Panel]:
    """The members that have a forecast from this origin, and those forecasts."""
    found = {
        member: outcome.forecast.levels
        for member in options.members
        if (outcome := context.upstream.get(Job(member, context.series_id)))
        and outcome.origin == context.origin
        and outcome.forecast.levels is not None
    }
    panel = Panel.align([found.get(member) for member in options.members], context.origin)
    if panel is None:
        raise UnsuitableDataError(f"none of {', '.join(options.members)} made a forecast")
    return tuple(found), panel


def _band_parameters(
    panel: Panel, blends: list[Blend], scores: Floats, options: EnsembleOptions
) -> dict[str, float]:
    """The weights as applied: among the members that forecast the band."""
    values: dict[str, float] = {}
    band = bands(panel.targets)
    for i in np.unique(band):
        name, present = BANDS[i].name, np.asarray(panel.present[:, band == i].any(axis=1))
        weights = shares(blends[i].weights, present)
        values |= {
            f"weight.{name}.{m}": w for m, w in zip(options.members, weights, strict=True) if w
        }
        if not BANDS[i].hourly:
            values[f"gain.{name}"] = blends[i].gain
        values[f"score90.{name}"] = scores[i, list(QUANTILES).index("q95")]
    return values
