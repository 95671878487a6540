"""Fit the variants, compare them, and forecast every hour and day from the selected one."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import product
from typing import get_args

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import EstimationError, UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.common.engine_fit import describe
from caudal.models.common.finest_step import (
    continued_sample,
    finest_sample,
    finest_targets,
)
from caudal.models.common.sample import require_every_day, window_start
from caudal.models.context import Context
from caudal.models.gigarch import stored_rows
from caudal.models.gigarch.bootstrap import bootstrap_paths
from caudal.models.gigarch.clock import ClockSample, on_clock
from caudal.models.gigarch.holdout import Holdout
from caudal.models.gigarch.options import GigarchOptions, Variant
from caudal.models.gigarch.paper import PRESET
from caudal.models.gigarch.variants import Choice, VariantFit, estimate
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import HOURLY_DAYS, summarise_paths

_FEWEST_DAYS = 56
"""Eight weeks, so that the weekly factors see several cycles."""


@dataclass(frozen=True)
class GigarchState:
    """The selected fit, its sample's ends, and that sample's floor and cap on simulated prices."""

    found: VariantFit
    first_day: date
    last_day: date
    bounds: tuple[float, float]


@dataclass(frozen=True)
class _Candidate:
    """`note` says why there is no `holdout`, where one was wanted."""

    found: VariantFit
    holdout: Holdout | None
    note: str


class Gigarch(Model[GigarchOptions]):
    """The k-factor GIGARCH model of Diongue, Guégan and Vignal, with a factor per period p:

    AR(B) prod of (1 - 2 cos(2 pi / p) B + B^2)^d_p (y - mu) = MA(B) e,    e ~ GARCH
    """

    name = "gigarch"
    options_type = GigarchOptions

    def default_series(self) -> str:
        return "de.price"

    def paper_preset(self, series_id: str) -> Preset:
        return PRESET

    def fit(self, context: Context, options: GigarchOptions) -> Estimate:
        require_every_day(context.target)
        start = window_start(context.origin, context.start, options.window_days)
        sample = finest_sample(context.target, start, _FEWEST_DAYS)
        clock = on_clock(context.target, sample)
        sample = replace(sample, note=clock.note)
        # The two Whittle estimators share their mean, and so their forecast of the days held out.
        methods = dict.fromkeys(("joint", "whittle", options.method))
        every = [Choice(*pair) for pair in product(get_args(Variant), methods)]
        eligible = [
            choice
            for choice in every
            if choice.method == options.method and options.variant in ("auto", choice.variant)
        ]
        candidates, failures = {}, {}
        for choice in every if context.detail and options.compare else eligible:
            try:
                candidates[choice] = _candidate(clock, choice, context, options)
            except (EstimationError, UnsuitableDataError) as error:
                failures[choice] = error
        if not (usable := {c: candidates[c] for c in eligible if c in candidates}):
            raise failures[eligible[0]]
        best = _lowest_rmse(usable) if options.variant == "auto" else eligible[0]

        fits = []
        for choice, candidate in candidates.items():
            fit = describe(
                candidate.found.fitted,
                str(choice),
                sample=sample,
                transform=candidate.found.transform,
                selected=choice == best,
                detail=context.detail,
            )
            fit.message = "; ".join(filter(None, [fit.message, candidate.note]))
            if context.detail and fit.selected:
                stored_rows.add_evidence(fit, candidate.found, clock)
            if context.detail and candidate.holdout:
                stored_rows.add_holdout(fit, candidate.holdout, clock)
            fits.append(fit)
        fits += [Fit(str(choice), "failed", str(error)) for choice, error in failures.items()]
        found = candidates[best].found
        memory = {
            str(choice): each.found.fitted.parameters.to_dict()
            for choice, each in candidates.items()
            if each.found.fitted.converged
        }
        state = GigarchState(
            found, sample.first_day, sample.last_day, options.bounds(sample.values)
        )
        return Estimate(fits, state, {found.transform.kind: memory})

    def forecast(self, state: GigarchState, context: Context, options: GigarchOptions) -> Forecast:
        data, fitted, transform = context.target, state.found.fitted, state.found.transform
        recent = on_clock(data, continued_sample(data, state.first_day, state.last_day))
        new = recent.values[recent.values.index > fitted.values.index[-1]]
        fitted = fitted.absorb(pd.Series(transform.forward(new), new.index))
        targets, local = finest_targets(context, recent.stamps[-1], context.horizon)
        step = pd.Timedelta(days=1) / recent.per_day
        places = ((local[-len(targets) :] - recent.values.index[-1]) // step).to_numpy() - 1

        pairs = (options.paths if context.detail else options.backtest_paths) // 2
        generator = context.generator(options.seed)
        if options.shocks == "garch":
            paths = fitted.simulate(places[-1] + 1, pairs, generator, mirrored=True)
        else:
            paths = bootstrap_paths(fitted, recent.per_day, places[-1] + 1, pairs, generator)
        with np.errstate(over="ignore"):
            prices = transform.inverse(paths.take(places, axis=1))
        floor, cap = options.bounds(recent.values)
        np.clip(prices, min(floor, state.bounds[0]), max(cap, state.bounds[1]), out=prices)
        if data.hourly is None:
            return Forecast(summarise_paths(targets, prices))
        return Forecast(_days_and_hours(targets, prices, context))


def _candidate(
    clock: ClockSample, choice: Choice, context: Context, options: GigarchOptions
) -> _Candidate:
    kind = Transform.choose(clock.values, options.transform).kind
    start = context.memory.get(kind, {}).get(str(choice))
    found = estimate(
        clock.values, clock.per_day, choice, options, start, standard_errors=context.detail
    )
    if options.variant != "auto" and not (context.detail and options.compare):
        return _Candidate(found, None, "")
    needed = _FEWEST_DAYS + options.holdout_days
    if len(clock.values) < needed * clock.per_day:
        return _Candidate(found, None, f"no holdout, which needs {needed} days")
    # Only the search's starting point has seen the days held out; its optimum has not.
    start = found.fitted.parameters.to_dict()
    try:
        return _Candidate(
            found, Holdout.run(clock.values, clock.per_day, choice, options, start), ""
        )
    except (EstimationError, UnsuitableDataError) as error:
        return _Candidate(found, None, f"no holdout: {error}")


def _lowest_rmse(candidates: dict[Choice, _Candidate]) -> Choice:
    scores = {choice: each.holdout.rmse for choice, each in candidates.items() if each.holdout}
    if not scores:
        reason = next(iter(candidates.values())).note
        raise UnsuitableDataError(f"the variants cannot be compared ({reason}); choose one")
    return min(scores, key=scores.__getitem__)


def _days_and_hours(hours: pd.DataFrame, prices: Floats, context: Context) -> pd.DataFrame:
    """A day's price is the mean of its 23, 24 or 25 hours, path by path."""
    _, first, counts = np.unique(hours["horizon"], return_index=True, return_counts=True)
    means = np.add.reduceat(prices, first, axis=1) / counts
    kept = len(hours) if context.detail else counts[:HOURLY_DAYS].sum()
    rows = np.append(first, np.arange(kept))
    columns = {name: hours[name].to_numpy()[rows] for name in hours}
    columns["hour"] = columns["hour"].astype(float)
    columns["hour"][: len(first)], columns["start_utc"][: len(first)] = np.nan, None
    return summarise_paths(pd.DataFrame(columns), np.hstack([means, prices[:, :kept]]))
