"""`ensemble`: the members' quantiles, averaged by their past errors and then calibrated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.ensemble.calibration import read_at, working_scores
from caudal.models.ensemble.options import EnsembleOptions
from caudal.models.ensemble.panel import BANDS, LEVELS, Array, Panel, bands, realised, stamps
from caudal.models.ensemble.weights import combine, shares, stack
from caudal.models.protocol import Model
from caudal.models.results import QUANTILES, Estimate, Fit, Forecast
from caudal.models.targets import with_distribution


@dataclass(frozen=True)
class State:
    """`weights` has one row per entry of `EnsembleOptions.members`, and one column per band."""

    members: tuple[str, ...]
    weights: Array


class Ensemble(Model[EnsembleOptions]):
    name = "ensemble"
    options_type = EnsembleOptions
    record_days = 365
    refit_days = 28

    def needs(self, series_id: str, market: Market, options: EnsembleOptions) -> tuple[Job, ...]:
        return tuple(Job(member, series_id) for member in options.members)

    def fit(self, context: Context, options: EnsembleOptions) -> Estimate:
        members = tuple(_forecasts(context, options))
        start = np.array(list(options.members.values()))
        weights = np.tile(start[:, None] / start.sum(), len(BANDS))
        missing = [member for member in options.members if member not in members]
        message = f"without {', '.join(missing)}" if missing else ""
        return Estimate(
            [Fit("+".join(members), message=message, selected=True)], State(members, weights)
        )

    def forecast(self, state: State, context: Context, options: EnsembleOptions) -> Forecast:
        forecasts = _forecasts(context, options)
        panel = Panel.align([forecasts.get(member) for member in options.members])
        assert panel is not None
        parts = shares(state.weights[:, bands(panel.targets)], panel.present)
        mean, quantiles = (parts * panel.means).sum(axis=0), combine(parts, panel.quantiles)
        return Forecast(with_distribution(panel.targets.drop(columns="origin"), mean, quantiles.T))


def _forecasts(context: Context, options: EnsembleOptions) -> dict[str, pd.DataFrame]:
    found = {
        member: outcome.forecast.levels.assign(origin=pd.Timestamp(context.origin))
        for member in options.members
        if (outcome := context.upstream.get(Job(member, context.series_id)))
        and outcome.origin == context.origin
        and outcome.forecast.levels is not None
    }
    if not found:
        raise UnsuitableDataError(f"none of {', '.join(options.members)} made a forecast")
    return found
