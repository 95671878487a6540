"""A calibrated jump diffusion, and its rows in the warehouse's tables."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.models.common.parameters import Parameter, parameter_rows
from caudal.models.jump_diffusion.distributions import DistributionRanking, Jumps
from caudal.models.jump_diffusion.prices import Prices
from caudal.models.jump_diffusion.reversion import Hurst, Speed
from caudal.models.jump_diffusion.seasonality import WEEKDAYS
from caudal.models.results import Fit


@dataclass(frozen=True)
class JumpCalibration:
    """The estimates and series that a calibration gives, by the paper's method or the default.

    Series are indexed by day, on the model's scale. `ranked` is the sample to which the
    distributions in `residuals` were fitted, and `returns` the one that gives the Hurst exponent.
    `unconverged` is the reason, if the GARCH fit stopped short.
    """

    parameters: dict[str, Parameter]
    speed: Speed
    jumps: dict[str, Jumps]
    residuals: DistributionRanking
    ranked: pd.Series
    spikes: pd.Series
    returns: Floats
    components: dict[str, ArrayLike]
    shocks: pd.Series
    volatility: ArrayLike
    standardized: pd.Series
    notes: tuple[str, ...] = ()
    unconverged: str = ""


def weekday_parameters(effects: Iterable[float]) -> dict[str, Parameter]:
    """Seven effects, from Monday, under their days' names."""
    return dict(zip(WEEKDAYS, map(Parameter, effects), strict=True))


def describe(variant: str, prices: Prices, calibration: JumpCalibration, *, detail: bool) -> Fit:
    """The selected Fit. `detail` adds its tests, curves, components and spikes."""
    tables = {"parameters": _parameters(prices, calibration)}
    if detail:
        hurst = Hurst.fit(calibration.returns)
        tables |= {
            "diagnostics": _diagnostics(prices, calibration, hurst),
            "curves": _curves(calibration, hurst),
            "components": _components(prices, calibration),
            "fitted": _fitted(prices, calibration),
            "spikes": _spikes(prices, calibration.spikes),
        }
    return Fit(
        variant,
        "not_converged" if calibration.unconverged else "ok",
        "; ".join(filter(None, [calibration.unconverged, *prices.notes, *calibration.notes])),
        selected=True,
        sample_start=prices.sample.first_day,
        sample_end=prices.sample.last_day,
        n_obs=len(prices.real),
        transform=str(prices.transform),
        tables=tables,
    )


def _parameters(prices: Prices, calibration: JumpCalibration) -> pd.DataFrame:
    speed = calibration.speed
    rate_error, half_life = speed.std_error / (1 - speed.share), np.log(2) / speed.rate
    rows = {
        "mean_reversion": Parameter(speed.rate, rate_error, speed.on_bound),
        "mean_reversion_least_squares": Parameter(speed.share, speed.std_error, speed.on_bound),
        "half_life": Parameter(half_life, half_life * rate_error / speed.rate, speed.on_bound),
    } | calibration.parameters
    if prices.base_month is not None:
        rows["inflation"] = Parameter(np.expm1(365.25 * prices.daily_inflation))
    names = ("shape", "t_location", "t_scale")
    rows |= dict(zip(names, map(Parameter, calibration.residuals["t"].parameters), strict=True))
    for side, jumps in calibration.jumps.items():
        rows[f"jump_rate_{side}"] = Parameter(jumps.rate, jumps.rate_error or np.nan)
        rows |= {f"jump_{side}_{name}": Parameter(size) for name, size in _sizes(jumps).items()}
    table = parameter_rows(rows)
    # These standard errors ignore the bounds, so on a bound they support no test.
    return table.assign(p_value=table["p_value"].mask(table["on_bound"]))


def _sizes(jumps: Jumps) -> dict[str, float]:
    figures = {"mean": float(jumps.sizes.mean())} if len(jumps.sizes) else {}
    if jumps.ranking:
        sigma, _, median = jumps.ranking["lognormal"].parameters
        shape, location, scale = jumps.ranking["generalised_pareto"].parameters
        figures |= {"log_mean": np.log(median), "log_sd": sigma}
        figures |= {"pareto_shape": shape, "pareto_location": location, "pareto_scale": scale}
    return figures


def _rankings(calibration: JumpCalibration) -> dict[str, tuple[DistributionRanking, ArrayLike]]:
    sizes = {
        f"jump_{side}": (j.ranking, j.sizes) for side, j in calibration.jumps.items() if j.ranking
    }
    return {"residual": (calibration.residuals, calibration.ranked)} | sizes


def _diagnostics(prices: Prices, calibration: JumpCalibration, hurst: Hurst) -> pd.DataFrame:
    subjects = {
        "scheme": prices.scheme.figures | {"multiplicative": float(prices.scheme.multiplicative)}
    }
    subjects["spikes"] = {side: len(jumps.sizes) for side, jumps in calibration.jumps.items()}
    figures = (hurst.exponent, hurst.std_error, hurst.intercept)
    subjects["hurst"] = dict(zip(("hurst", "std_error", "intercept"), figures, strict=True))
    for name, (ranking, _) in _rankings(calibration).items():
        subjects[f"{name}_distribution"] = {family: c.distance for family, c in ranking.items()}
    frames = [battery.diagnostic_rows(subject, rows) for subject, rows in subjects.items()]
    frames.append(battery.residual_tests(calibration.shocks, "shocks", 1))
    frames.append(battery.residual_tests(calibration.standardized, "residuals", 1))
    return pd.concat(frames, ignore_index=True)


def _curves(calibration: JumpCalibration, hurst: Hurst) -> pd.DataFrame:
    lengths = hurst.ranges.index.to_numpy(dtype=float)
    line = np.exp(hurst.intercept) * lengths**hurst.exponent
    frames = [
        battery.curves(calibration.shocks, "shocks", ("acf", "pacf")),
        battery.curves(calibration.standardized, "residuals", ("acf", "histogram")),
        battery.curves(calibration.standardized**2, "squared_residuals", ("acf",)),
    ]
    for curve, values in (("rescaled_range", hurst.ranges.to_numpy()), ("regression", line)):
        points = {"subject": "hurst", "curve": curve, "x": lengths, "value": values}
        frames.append(pd.DataFrame(points))
    for name, (ranking, sample) in _rankings(calibration).items():
        best = next(iter(ranking.values()))
        frames.append(battery.qq_curve(sample, f"{name}_distribution", best.quantile))
    return pd.concat(frames, ignore_index=True)


def _components(prices: Prices, calibration: JumpCalibration) -> pd.DataFrame:
    parts = dict(calibration.components)
    if prices.base_month is not None:
        parts["deflated"] = prices.real
    wide = pd.DataFrame({name: np.asarray(part) for name, part in parts.items()})
    return wide.assign(day=prices.real.index).melt("day", var_name="component")


def _fitted(prices: Prices, calibration: JumpCalibration) -> pd.DataFrame:
    """In each day's own money, so that the fit can be laid over the observed price."""
    shocks = calibration.shocks.to_numpy()
    observed = prices.transform.forward(prices.sample.values)[1:]
    columns = {"fitted": observed - shocks, "residual": shocks}
    volatility = np.asarray(calibration.volatility)
    return pd.DataFrame({"day": calibration.shocks.index} | columns | {"volatility": volatility})


def _spikes(prices: Prices, sizes: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "day": sizes.index,
            "direction": np.where(sizes > 0, "up", "down"),
            "size": sizes.to_numpy(),
            "price": prices.sample.values[sizes.index].to_numpy(),
        }
    )
