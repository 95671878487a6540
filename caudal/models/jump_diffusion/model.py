"""Calibrate, forecast the next days, and value the next months."""

import time
from datetime import timedelta

import numpy as np
import pandas as pd

from caudal.models.context import Context
from caudal.models.jump_diffusion import forward, paper
from caudal.models.jump_diffusion.calibration_rows import describe
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.paths import Calibrated, Simulator
from caudal.models.jump_diffusion.prices import read_prices
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Forecast
from caudal.models.targets import daily_targets, summarise_paths
from caudal.valuation.pricing import daily_valuations
from caudal.valuation.scarcity import scarcity_alerts
from caudal.valuation.scenarios import delivery_months

# Fewer days hold too few jumps to estimate their rates.
_FEWEST_DAYS = 120
# A backtest averages over many origins, so each needs fewer paths.
_BACKTEST_PATHS = 4000


class JumpDiffusion(Model[JumpOptions]):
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
            months = simulator.months(
                delivery_months(context.origin, options.months), context, options
            )
            forecast.tables["valuations"] = daily_valuations(months, options)
            forecast.tables["alerts"] = scarcity_alerts(months, context, self.name)
        return forecast


MODEL = JumpDiffusion()
