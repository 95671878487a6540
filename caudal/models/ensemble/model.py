"""`ensemble`: the members' quantiles, averaged by their past errors and then calibrated."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.predispatch import PREDISPATCH, log_like_scale
from caudal.models.context import Context, Job
from caudal.models.ensemble.calibration import read_at
from caudal.models.ensemble.conditioning import conditioned
from caudal.models.ensemble.options import EnsembleOptions
from caudal.models.ensemble.panel import BANDS, Panel, bands
from caudal.models.ensemble.stacking import Blend, combine, shares
from caudal.models.ensemble.track_record import learn_blends, learn_scores, moves
from caudal.models.protocol import Model
from caudal.models.results import (
    LOWER_QUARTILE,
    MEDIAN,
    QUANTILES,
    UPPER_QUARTILE,
    Estimate,
    Fit,
    Forecast,
)
from caudal.models.targets import with_distribution


@dataclass(frozen=True)
class EnsembleState:
    """The members that had a forecast, a blend for each of BANDS, and the pre-dispatch's reach."""

    members: tuple[str, ...]
    blends: list[Blend]
    predispatch_horizon: int


class Ensemble(Model[EnsembleOptions]):
    """Quantile averaging (Vincent, 1912) of members m, with p the last known daily value.

    C(level) = sum over m of w[m] * Q[m](level)
    forecast(level) = C(calibrated level) + (gain - 1) * (C(0.5) - p)

    `stacking` estimates the weights and the gain, and `calibration` the levels. Where there is a
    pre-dispatch, `conditioning` updates the forecast with it before it is calibrated.
    """

    name = "ensemble"
    options_type = EnsembleOptions
    record_days = 365
    refit_days = 28

    def needs(self, series_id: str, market: Market, options: EnsembleOptions) -> tuple[Job, ...]:
        planned = [PREDISPATCH] if _has_predispatch(series_id, market, options) else []
        return tuple(Job(model, series_id) for model in (*options.members_in(market), *planned))

    def fit(self, context: Context, options: EnsembleOptions) -> Estimate:
        members, panel = _current(context, options)
        blends, origins = learn_blends(context, options)
        reach = _reach(_estimated(context, options))
        notes = [] if origins else ["no track record yet, so the starting weights apply"]
        if missing := [name for name in options.members_in(context.market) if name not in members]:
            notes.append(f"no forecast from {', '.join(missing)}")
        values = {"record_origins": float(origins)}
        if _has_predispatch(context.series_id, context.market, options):
            notes += _predispatch_notes(context, reach)
            values["predispatch_horizon"] = reach
        values |= _band_parameters(panel, blends, learn_scores(context, options), options)
        fit = Fit(
            "+".join([*members, PREDISPATCH] if reach else members),
            message="; ".join(notes),
            selected=True,
            sample_end=context.origin,
            n_obs=origins,
            tables={"parameters": parameter_rows(values)},
        )
        return Estimate([fit], EnsembleState(members, blends, reach))

    def forecast(
        self, state: EnsembleState, context: Context, options: EnsembleOptions
    ) -> Forecast:
        (members, panel), estimated = _current(context, options), _estimated(context, options)
        # A backtest then refits, which records the change.
        if (members, _reach(estimated)) != (state.members, state.predispatch_horizon):
            raise UnsuitableDataError("the members or the pre-dispatch's reach have changed")
        data, band = context.target, bands(panel.targets)
        parts = shares(np.array([blend.weights for blend in state.blends])[band].T, panel.present)
        combined = combine(parts, panel.quantiles)
        gain = np.array([blend.gain for blend in state.blends])[band]
        # After a spike the move is huge, and the gain must not carry the median out of reason.
        room = combined[:, [LOWER_QUARTILE, UPPER_QUARTILE]].T - combined[:, MEDIAN]
        shift = np.clip((gain - 1) * (parts * moves(panel, data)).sum(axis=0), *room)
        targets, mean = panel.targets.drop(columns="origin"), (parts * panel.means).sum(axis=0)
        mean, quantiles, floor = mean + shift, combined + shift[:, None], _floor(combined, data)
        if estimated is not None:
            prior = with_distribution(targets, mean, np.maximum(quantiles, floor).T)
            rows = conditioned(prior, estimated, log_like_scale(data))
            targets, mean = rows.drop(columns=["mean", *QUANTILES]), rows["mean"].to_numpy()
            quantiles = rows[list(QUANTILES)].to_numpy()
            floor = _floor(quantiles, data)
        calibrated = read_at(quantiles, learn_scores(context, options)[bands(targets)])
        return Forecast(with_distribution(targets, mean, np.maximum(calibrated, floor).T))


def _floor(quantiles: Floats, data: SeriesData) -> Floats:
    """By row. A series that has never been negative stays above half its lowest quantile."""
    if (data.values if data.hourly is None else data.hourly["value"]).min() < 0:
        return np.full((len(quantiles), 1), -np.inf)
    return np.minimum(quantiles[:, :1], quantiles[:, :1] / 2)


def _forecast_of(model: str, context: Context) -> pd.DataFrame | None:
    outcome = context.upstream.get(Job(model, context.series_id))
    return outcome.forecast.levels if outcome and outcome.origin == context.origin else None


def _current(context: Context, options: EnsembleOptions) -> tuple[tuple[str, ...], Panel]:
    """The members that have a forecast from this origin, and those forecasts."""
    found = {member: _forecast_of(member, context) for member in options.members}
    panel = Panel.align(list(found.values()), context.origin)
    if panel is None:
        named = ", ".join(options.members_in(context.market))
        raise UnsuitableDataError(f"none of {named} made a forecast")
    return tuple(member for member, levels in found.items() if levels is not None), panel


def _has_predispatch(series_id: str, market: Market, options: EnsembleOptions) -> bool:
    return options.predispatch and series_id == market.price and PREDISPATCH in market.roles


def _estimated(context: Context, options: EnsembleOptions) -> pd.DataFrame | None:
    return _forecast_of(PREDISPATCH, context) if options.predispatch else None


def _reach(estimated: pd.DataFrame | None) -> int:
    """The last horizon estimated from the pre-dispatch, or 0."""
    return 0 if estimated is None else int(estimated["horizon"].max())


def _predispatch_notes(context: Context, reach: int) -> list[str]:
    if not reach:
        return ["no pre-dispatch, so the members alone apply"]
    last_day = context.origin + timedelta(reach)
    late = last_day <= context.issue_day and reach < context.horizon
    return [f"no pre-dispatch for tomorrow: it ends on {last_day}"] if late else []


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
