"""Aguiar's calibration, step by step."""

from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.estimation import engine
from caudal.estimation.specification import Specification, Variance
from caudal.models.common.engine_fit import engine_parameters
from caudal.models.common.parameters import Parameter
from caudal.models.jump_diffusion.calibration_rows import (
    JumpCalibration,
    weekday_parameters,
)
from caudal.models.jump_diffusion.distributions import fit_jumps, rank_residuals
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.prices import Prices
from caudal.models.jump_diffusion.reversion import Regression, Speed
from caudal.models.jump_diffusion.seasonality import moving_level
from caudal.models.jump_diffusion.spikes import replace_spikes
from caudal.models.protocol import Preset

_YEAR = 365


def calibrate(prices: Prices, options: JumpOptions) -> JumpCalibration:
    """Aguiar's decomposition: log price = trend + seasonal + weekday + K, where

    dK = alpha (mu - K) dt + J dq + sigma[t] dW,    with a GARCH(1,1) variance.
    """
    scaled, days = prices.scaled, prices.real.index
    time = np.arange(1.0, len(days) + 1)
    polynomial = np.polynomial.Polynomial.fit(time, scaled, 2)
    detrended = scaled - polynomial(time)
    seasonal, first_pass = _seasonal(detrended.to_numpy(), options.level_decay)
    weekdays = _weekday_indices(detrended - seasonal)
    weekly = weekdays[days.day_of_week]

    deviation = detrended - seasonal - weekly
    threshold = options.spike_threshold if options.jumps else np.inf
    flagged, filtered = replace_spikes(deviation, threshold)
    refitted, second_pass = _seasonal(filtered.to_numpy() + seasonal, options.level_decay)
    spikes = deviation[flagged]

    before = deviation.to_numpy()[:-1]
    reversion = Regression.fit(np.diff(deviation), -before, np.ones(len(before)))
    share, intercept = reversion.coefficients
    shocks = pd.Series(reversion.residuals, days[1:])
    order = int(options.garch)
    garch = engine.fit(shocks, Specification(variance=Variance(order, order)))

    # The paper adds 1 to the deviation so as to take its log returns.
    has_returns = prices.transform.kind == "log" and deviation.min() > -1
    notes = ["in sample only: the paper's equations give no forecast"]
    if not has_returns:
        notes.append("the Hurst exponent is of changes, as the deviation has no log returns")
    trend = enumerate(polynomial.convert().coef.astype(float))
    parameters = {f"trend{power}": Parameter(value) for power, value in trend}
    parameters |= {f"a{n}": figure for n, figure in enumerate([*first_pass, *second_pass], 1)}
    parameters |= weekday_parameters(weekdays) | engine_parameters(garch)
    parameters["long_run_mean"] = Parameter(intercept / share)
    return JumpCalibration(
        parameters,
        Speed.bounded(share, reversion.error(1, 0)),
        fit_jumps(spikes.to_numpy(), len(days)),
        rank_residuals(garch.residuals.to_numpy()),
        ranked=garch.residuals,
        spikes=spikes,
        returns=np.diff(np.log1p(deviation) if has_returns else deviation),
        components={
            "trend": polynomial(time),
            "seasonal": seasonal,
            "seasonal_refitted": refitted,
            "weekly": weekly,
            "deviation": deviation,
            "despiked": filtered,
        },
        shocks=shocks,
        volatility=garch.volatility,
        standardized=garch.standardized,
        notes=tuple(notes),
        unconverged="" if garch.converged else "the GARCH search did not converge",
    )


def _seasonal(values: Floats, decay: float) -> tuple[Floats, list[Parameter]]:
    """a1 sin(2 pi (t / 365 + a2)) + a3 + a4 EWMA, which is linear in a sine and a cosine."""
    angle = 2 * np.pi * np.arange(1, len(values) + 1) / _YEAR
    columns = (np.sin(angle), np.cos(angle), np.ones(len(values)), moving_level(values, decay))
    line = Regression.fit(values, *columns)
    sine, cosine, constant, weight = line.coefficients
    amplitude, phase = np.hypot(sine, cosine), np.arctan2(cosine, sine) / (2 * np.pi) % 1
    return values - line.residuals, [
        Parameter(amplitude, line.error(sine, cosine, 0, 0) / amplitude),
        Parameter(phase, line.error(-cosine, sine, 0, 0) / (2 * np.pi * amplitude**2)),
        Parameter(constant, line.error(0, 0, 1, 0)),
        Parameter(weight, line.error(0, 0, 0, 1)),
    ]


def _weekday_indices(values: pd.Series) -> Floats:
    """Each weekday's mean distance from the week centred on it."""
    distances = values - values.rolling(7, center=True).mean()
    means = distances.groupby(values.index.day_of_week).mean().to_numpy()
    return means - means.mean()


def preset(series_id: str) -> Preset:
    """The paper's window and settings."""
    options = {"method": "paper", "spike_threshold": 2.0, "level_decay": 0.975}
    return Preset(options, date(1997, 1, 1), date(2013, 2, 6))
