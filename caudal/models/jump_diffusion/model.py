"""Calibrate, forecast the next days, and value the next months."""

import time
from datetime import timedelta

import numpy as np
import pandas as pd

from caudal.errors import UsageError
from caudal.models.common.months import MonthModel
from caudal.models.context import Context
from caudal.models.jump_diffusion import forward, paper
from caudal.models.jump_diffusion.calibration_rows import describe
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.paths import Calibrated, Simulator
from caudal.models.jump_diffusion.prices import read_prices
from caudal.models.protocol import Preset
from caudal.models.results import Estimate, Forecast
from caudal.models.targets import daily_targets, summarise_paths
from caudal.valuation.scenarios import Scenarios, delivery_months

# Fewer days hold too few jumps to estimate their rates.
_FEWEST_DAYS = 120
# A backtest averages over many origins, so each needs fewer paths.
_BACKTEST_PATHS = 4000


class JumpDiffusion(MonthModel[JumpOptions]):
    """Aguiar's mean-reverting price with jumps. The module `process` gives its equations."""

    name = "jump-diffusion"
    options_type = JumpOptions

    def paper_preset(self, series_id: str) -> Preset:
        return paper.preset(series_id)

    def fit(self, context: Context, options: JumpOptions) -> Estimate:
        prices = read_prices(context, options, _FEWEST_DAYS)
        started = time.perf_counter()
        if options.method == "paper":
            calibration, state = paper.calibrate(prices, options), None
        else:
            calibration, state = forward.calibrate(prices, context.market.holidays, options)
        seconds = time.perf_counter() - started
        fit = describe(options.method, prices, calibration, detail=context.detail)
        fit.seconds = seconds
        return Estimate([fit], state)

    def forecast(
        self, state: Calibrated | None, context: Context, options: JumpOptions
    ) -> Forecast:
        if state is None:
            return Forecast()
        simulator = Simulator.at(state, context, options)
        days = simulator.days(context.origin + timedelta(days=context.horizon))
        count = options.paths if context.detail else min(options.paths, _BACKTEST_PATHS)
        prices = np.hstack(list(simulator.batches(days, count, context.generator(options.seed))))
        targets = daily_targets(context.origin, context.horizon)
        levels = summarise_paths(targets, prices[-context.horizon :].T)
        deviations = state.process.shock_deviations_ahead(simulator.state, len(days))
        risk = {"transform": str(state.transform), "volatility": deviations[-context.horizon :]}
        forecast = Forecast(levels, pd.DataFrame(dict(targets.items()) | risk))
        if context.detail:
            last_month = delivery_months(context.origin, options.months)[-1]
            scenarios = self.scenarios(state, context, options, last_month)
            forecast.tables = self.month_tables(scenarios, context, options)
        return forecast

    def scenarios(
        self,
        state: Calibrated | None,
        context: Context,
        options: JumpOptions,
        last_month: pd.Timestamp,
    ) -> Scenarios:
        if state is None:
            raise UsageError(
                "The paper's equations cannot be run forward; use the method `forward`"
            )
        simulator, generator = (
            Simulator.at(state, context, options),
            context.generator(options.seed),
        )
        days = simulator.days(last_month + pd.offsets.MonthEnd())
        future, done = np.empty((options.paths, len(days))), 0
        for prices in simulator.batches(days, options.paths, generator):
            future[done : done + prices.shape[1]] = prices.T
            done += prices.shape[1]
        in_logs = state.transform.kind == "log"
        return Scenarios.from_days(future, context, generator, relative_shapes=in_logs)


MODEL = JumpDiffusion()
