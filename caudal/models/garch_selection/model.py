"""Fit the candidates, describe them, and forecast from the winner."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.errors import UnsuitableDataError
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.engine_fit import describe
from caudal.models.common.finest_step import (
    continued_sample,
    finest_sample,
    finest_targets,
    steps_per_day,
)
from caudal.models.common.sample import calendar_window_start
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.context import Context
from caudal.models.garch_selection.candidates import criteria, rank
from caudal.models.garch_selection.options import SelectionOptions
from caudal.models.garch_selection.paper import PRESET
from caudal.models.garch_selection.profile import Profile, calendar_slots
from caudal.models.garch_selection.returns import Returns
from caudal.models.garch_selection.value_at_risk import return_risk
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import HOURLY_DAYS

_FEWEST_DAYS = 28
"""Four of each weekday, for the profile."""
_FEWEST_RETURNS = 100
"""Fewer moves show too few bursts to tell GARCH orders apart."""
_BACKTEST_PATHS = 1000
"""Enough that ten paths lie beyond the 1% quantile."""


@dataclass(frozen=True)
class SelectionState:
    """The winning fit, with the profile and transform of its returns and its sample's ends."""

    fitted: Fitted
    profile: Profile
    transform: Transform
    first_day: date
    last_day: date
    last_stamp: pd.Timestamp


class GarchSelection(Model[SelectionOptions]):
    """Ganczarek's choice among GARCH(p, q) models of returns, by an information criterion.

    h[t] = omega + sum of alpha_i e[t-i]^2 + sum of beta_j h[t-j]
    """

    name = "garch-selection"
    options_type = SelectionOptions

    def default_series(self) -> str:
        return "pl.price"

    def paper_preset(self, series_id: str) -> Preset:
        return PRESET

    def fit(self, context: Context, options: SelectionOptions) -> Estimate:
        data = context.target
        start = calendar_window_start(context, options.window_days)
        sample = finest_sample(data, start, _FEWEST_DAYS)
        transform = Transform.choose(sample.values, options.transform)
        returns = Returns.of(sample.values, transform, context)
        if (moves := np.count_nonzero(returns.values)) < _FEWEST_RETURNS:
            raise UnsuitableDataError(
                f"{context.series_id} changes {moves} time(s) in the sample; "
                f"at least {_FEWEST_RETURNS} changes are needed"
            )
        profile = Profile.estimate(
            returns.values,
            returns.slots,
            steps_per_day(data),
            seasonal=options.profile and SeriesCalendar.of(data).unit not in ("week", "month"),
            flat_share=options.flat_share,
        )
        adjusted = _adjusted(returns, profile)
        # GARCH counts moves, not hours. Regular stamps only tell the diagnostics the step.
        step = "D" if data.hourly is None else "h"
        series = pd.Series(adjusted, pd.date_range(returns.stamps[0], None, len(adjusted), step))
        ranking = rank(series, options, context.memory, detail=context.detail)

        fits = []
        for variant, fitted in ranking.fits.items():
            selected = variant == ranking.best
            if selected or context.detail:
                fit = describe(
                    fitted,
                    variant,
                    sample=sample,
                    transform=transform,
                    selected=selected,
                    detail=context.detail,
                )
                fit.message = "; ".join(filter(None, [_flat_note(returns, fitted), fit.message]))
                if context.detail:
                    _add_detail(fit, fitted, returns, profile)
                fits.append(fit)
        fits += [Fit(variant, "failed", why) for variant, why in ranking.failures.items()]
        best = ranking.fits[ranking.best]
        ends = sample.first_day, sample.last_day, returns.stamps[-1]
        memory = {v: f.parameters.to_dict() for v, f in ranking.fits.items() if f.converged}
        return Estimate(fits, SelectionState(best, profile, transform, *ends), memory)

    def forecast(
        self, state: SelectionState, context: Context, options: SelectionOptions
    ) -> Forecast:
        data = context.target
        prices = continued_sample(data, state.first_day, state.last_day).values
        since = Returns.of(prices[state.last_stamp :], state.transform, context)
        fitted = state.fitted.absorb(_adjusted(since, state.profile))

        days, paths = context.horizon, options.paths
        if data.hourly is not None:
            days = min(days, options.forecast_days)
            if not context.detail:
                days, paths = min(days, HOURLY_DAYS), min(paths, _BACKTEST_PATHS)
        targets, local = finest_targets(context, prices.index[-1], days)
        slots = calendar_slots(local, steps_per_day(data), context.market.holidays)
        risk = return_risk(fitted, state.profile, slots, paths, context.generator(options.seed))
        columns = {name: values[-len(targets) :] for name, values in risk.items()}
        columns = {name: targets[name].to_numpy() for name in targets} | columns
        return Forecast(volatility=pd.DataFrame(columns | {"transform": str(state.transform)}))


def _adjusted(returns: Returns, profile: Profile) -> Floats:
    """The series that GARCH sees."""
    return profile.remove(returns.values, returns.slots)[profile.modelled(returns.values)]


def _flat_note(returns: Returns, fitted: Fitted) -> str:
    total = len(returns.values)
    if flat := total - fitted.n_obs:
        return f"{flat} of {total} returns are zero, and are modelled apart from the moves"
    return ""


def _add_detail(fit: Fit, fitted: Fitted, returns: Returns, profile: Profile) -> None:
    variance = {"persistence": fitted.persistence, "long_run_variance": fitted.long_run_variance}
    diagnostics = [
        battery.diagnostic_rows("criteria", criteria(fitted)),
        battery.diagnostic_rows("variance", variance),
        fit.tables["diagnostics"],
    ]
    if fit.selected:
        series = pd.Series(returns.values, returns.stamps)
        diagnostics += [
            battery.series_tests(series, "returns"),
            battery.diagnostic_rows("returns", {"zero_share": np.mean(returns.values == 0)}),
        ]
        curves = [
            fit.tables["curves"],
            battery.curves(fitted.standardized, "residuals", ("histogram",)),
            battery.curves(series, "returns", ("acf", "pacf", "periodogram", "histogram")),
            battery.qq_curve((series - series.mean()) / series.std(), "returns"),
            battery.curves(series**2, "squared returns", ("acf",)),
            profile.curves(),
        ]
        fit.tables["curves"] = pd.concat(curves, ignore_index=True)
        kept = profile.modelled(returns.values)
        rows, slots = fit.tables["fitted"], returns.slots[kept]
        rows["day" if "day" in rows else "start_utc"] = returns.stamps[kept]
        rows[["fitted", "residual", "volatility"]] *= profile.scale[slots][:, None]
        rows["fitted"] += profile.mean[slots]
    fit.tables["diagnostics"] = pd.concat(diagnostics, ignore_index=True)
