"""`sarfima-garch`: a seasonal long-memory mean with GARCH errors, on days, weeks or months."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from caudal.diagnostics import battery
from caudal.estimation.engine import Candidate, Fitted, fit, search_arma
from caudal.estimation.transform import Transform
from caudal.estimation.variance_choice import choose_variance
from caudal.markets import Market
from caudal.models.common.engine_fit import add_rows, arma_terms, describe, describe_candidates
from caudal.models.common.sample import calendar_window_start, regular_sample
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.context import Context
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.sarfima_garch.options import SarfimaGarchOptions
from caudal.models.sarfima_garch.paper import PRESETS
from caudal.models.sarfima_garch.seasons import Seasons
from caudal.models.sarfima_garch.state import SarfimaState
from caudal.models.targets import RETURN_QUANTILES, summarise_paths

_FEWEST_STEPS, _FEWEST_MONTHS = 120, 48
"""Fewer cannot tell long memory from an autoregression. Months need two cycles per seasonal lag."""


class SarfimaGarch(Model[SarfimaGarchOptions]):
    """Steps 1 and 2 of Galeano (2015), with season s, annual harmonics x and NIG innovations z:

    AR(B) (1-B)^d (1-B^s)^d_seasonal (y - mu - x'b) = MA(B) SMA(B^s) e,    e = sqrt(h) z,  h ~ GARCH
    """

    name = "sarfima-garch"
    options_type = SarfimaGarchOptions

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return tuple(market.roles[role] for role in ("price", "inflow") if role in market.roles)

    def paper_preset(self, series_id: str) -> Preset | None:
        return PRESETS.get(series_id)

    def fit(self, context: Context, options: SarfimaGarchOptions) -> Estimate:
        data, start = context.target, calendar_window_start(context, options.window_days)
        monthly = SeriesCalendar.of(data).unit == "month"
        sample = regular_sample(data, start, _FEWEST_MONTHS if monthly else _FEWEST_STEPS)
        seasons = Seasons.choose(data, sample, options)
        transform = Transform.choose(sample.values, options.transform)
        values = pd.Series(transform.forward(sample.values), sample.values.index)
        earlier = context.memory.get(transform.kind, {})
        first = "garch" if options.variance == "auto" else options.variance
        fitted, candidates = _fit_orders(values, options, seasons, earlier.get(first))
        rivals, reason = [], ""
        if options.variance == "auto":
            same_orders = set(earlier.get("garch", ())) == set(fitted.parameters.index)
            choice = choose_variance(fitted, start=earlier.get("figarch") if same_orders else None)
            fitted, rivals, reason = choice.chosen, [choice.rejected], choice.reason
        selected = describe(
            fitted, sample=sample, transform=transform, selected=True, detail=context.detail
        )
        selected.message = "; ".join(filter(None, [selected.message, seasons.note, reason]))
        fits = [selected]
        if context.detail:
            _add_evidence(selected, fitted)
            fits += [describe(rival, sample=sample, transform=transform) for rival in rivals]
            fits += describe_candidates(candidates, sample, transform, "order search: ")
        starts = {
            each.specification.variance.process: each.parameters.to_dict()
            for each in (fitted, *rivals)
        }
        return Estimate(fits, SarfimaState(fitted, transform, seasons), {transform.kind: starts})

    def forecast(
        self, state: SarfimaState, context: Context, options: SarfimaGarchOptions
    ) -> Forecast:
        fitted, transform = state.caught_up(context.target), state.transform
        history = fitted.values
        targets, days = SeriesCalendar.of(context.target).future(
            history.index[-1], context.origin, context.horizon, context.market.holidays
        )
        steps, behind, annual = len(days), len(days) - len(targets), state.seasons.regressors(days)
        count = options.paths if context.detail else options.backtest_paths
        paths = fitted.simulate(steps, count, context.generator(options.seed), annual)
        with np.errstate(over="ignore"):
            levels = transform.inverse(paths[:, behind:])
        levels = np.clip(levels, *options.bounds(transform.inverse(history)))
        changes = np.diff(paths, axis=1, prepend=history.iloc[-1])[:, behind:]
        tails = np.sort(changes, axis=0)[
            [round(p * (count - 1)) for p in RETURN_QUANTILES.values()]
        ]
        variances = fitted.forecast(steps, annual)["shock_variance"].to_numpy()[behind:]
        risk = {"transform": str(transform), "volatility": np.sqrt(variances)}
        risk |= dict(zip(RETURN_QUANTILES, tails, strict=True))
        return Forecast(
            summarise_paths(targets, levels), pd.DataFrame(dict(targets.items()) | risk)
        )


def _fit_orders(
    values: pd.Series,
    options: SarfimaGarchOptions,
    seasons: Seasons,
    start: Mapping[str, float] | None,
) -> tuple[Fitted, tuple[Candidate, ...]]:
    specification = options.specification(
        float(np.diff(values, options.differences).mean()), seasons.period
    )
    annual = seasons.regressors(values.index)
    if options.ar is not None and options.ma is not None:
        return fit(values, specification, regressors=annual, method=options.method, start=start), ()
    search = search_arma(
        values,
        specification,
        options.max_ar if options.ar is None else options.ar,
        options.max_ma if options.ma is None else options.ma,
        min_ar=options.ar or 0,
        min_ma=options.ma or 0,
        regressors=annual,
        method=options.method,
        start=start,
    )
    return search.best, search.candidates


def _add_evidence(selected: Fit, fitted: Fitted) -> None:
    """Why this model: the series' own tests, and those of the mean's residuals before GARCH."""
    values, residuals = fitted.values, fitted.residuals
    figures = {
        "residual_sd": math.sqrt((residuals**2).mean()),
        "mean_volatility": fitted.volatility.mean(),
        "persistence": fitted.persistence,
        "long_run_variance": fitted.long_run_variance,
    }
    if not fitted.specification.mean.fractional:
        figures["exact_log_likelihood"] = fitted.exact_log_likelihood()
    tests = [
        battery.series_tests(values, "series"),
        battery.residual_tests(residuals, "mean residuals", arma_terms(fitted)),
        battery.diagnostic_rows("fit", figures),
    ]
    add_rows(selected, "diagnostics", *tests)
    add_rows(selected, "curves", battery.curves(values, "series"))
