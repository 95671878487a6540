"""The default calibration: Aguiar's ingredients, in a process that can be run forward."""

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification, Variance
from caudal.models.common.engine_fit import engine_parameters
from caudal.models.common.parameters import Parameter
from caudal.models.jump_diffusion.calibration_rows import (
    JumpCalibration,
    weekday_parameters,
)
from caudal.models.jump_diffusion.distributions import (
    Jumps,
    fit_jumps,
    rank_residuals,
    standard_quantiles,
)
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.paths import Calibrated
from caudal.models.jump_diffusion.prices import Prices
from caudal.models.jump_diffusion.process import OUTCOMES, Dynamics, Process, shocks_of
from caudal.models.jump_diffusion.reversion import Pull
from caudal.models.jump_diffusion.seasonality import Seasonality, moving_level
from caudal.models.jump_diffusion.spikes import JumpFilter

# Nearer to 1, the long-run variance is barely identified, and two years of paths rest on it.
_MOST_PERSISTENCE = 0.98
# Shocks this small beside the largest value are rounding error.
_ROUNDING = 1e-9


def calibrate(
    prices: Prices, country: str | None, options: JumpOptions
) -> tuple[JumpCalibration, Calibrated]:
    """Estimate the process of `process.py`, and return the estimates with the model to simulate.

    Least squares gives the seasonality and the reversion. A recursive filter parts the shocks into
    jumps and diffusion, and GARCH is fitted to the diffusion alone.
    """
    scaled, days = prices.scaled, prices.real.index
    calendar = Seasonality.fit(scaled, country if options.holidays else None)
    values = scaled.to_numpy() - calendar.at(days)
    level = moving_level(values, options.level_decay)
    pull = Pull.fit(values, level, options.level_caution)
    shocks = pd.Series(shocks_of(values, level, pull.speed.share, pull.weight), days[1:])

    band = JumpFilter.fit(shocks.to_numpy(), options.spike_threshold if options.jumps else np.inf)
    jumped = band.flags(shocks.to_numpy())
    diffusion = shocks[~jumped] - band.centre
    if diffusion.std() <= _ROUNDING * scaled.abs().max():
        raise UnsuitableDataError("the calendar explains the whole series, so nothing is random")
    order = int(options.garch)
    variance = Variance(order, order, max_persistence=_MOST_PERSISTENCE)
    garch = engine.fit(diffusion.to_numpy(), Specification(Mean(constant=False), variance))
    standardized = garch.standardized.set_axis(diffusion.index)
    ranking = rank_residuals(standardized.to_numpy())
    law = next(iter(ranking)) if options.distribution == "best" else options.distribution

    jumps = fit_jumps(shocks[jumped].to_numpy(), len(shocks))
    sizes = np.concatenate([_outcomes(jumps["up"]), -_outcomes(jumps["down"])])
    dynamics = Dynamics(pull.speed.share, pull.weight, options.level_decay, *garch.parameters)
    diffusions = standard_quantiles(ranking[law], OUTCOMES - len(sizes))
    process = Process(dynamics, sizes, diffusions, band)

    parameters = _level_parameters(pull, options) | _calendar_parameters(calendar)
    parameters |= engine_parameters(garch)
    if np.isfinite(band.reach):
        parameters["jump_threshold"] = Parameter(band.reach)
    calibration = JumpCalibration(
        parameters,
        pull.speed,
        jumps,
        ranking,
        ranked=standardized,
        spikes=shocks[jumped],
        returns=np.diff(values),
        components=calendar.parts(days)
        | {"level": calendar.mean + level, "deviation": values - level},
        shocks=shocks,
        volatility=process.shock_deviation(process.history(values).variances),
        standardized=standardized,
        notes=(f"{law} diffusion", garch.message if garch.converged else ""),
        unconverged="" if garch.converged else "the GARCH search did not converge",
    )
    first_day, money = prices.sample.first_day, (prices.base_month, prices.daily_inflation)
    return calibration, Calibrated(process, calendar, prices.transform, first_day, *money)


def _outcomes(jumps: Jumps) -> Floats:
    return jumps.quantiles(round(jumps.rate * OUTCOMES))


def _level_parameters(pull: Pull, options: JumpOptions) -> dict[str, Parameter]:
    return {
        "level_weight": Parameter(pull.weight),
        "level_weight_estimate": Parameter(pull.estimated_weight, pull.weight_error),
        "level_decay": Parameter(options.level_decay, fixed=True),
        "level_half_life": Parameter(pull.level_half_life(options.level_decay)),
    }


def _calendar_parameters(calendar: Seasonality) -> dict[str, Parameter]:
    figures = {"long_run_mean": calendar.mean}
    figures |= dict(zip(("annual_sine", "annual_cosine"), calendar.wave, strict=True))
    if calendar.country:
        figures["holiday"] = calendar.holiday
    rows = {name: Parameter(value) for name, value in figures.items()}
    return rows | weekday_parameters(calendar.weekdays)
