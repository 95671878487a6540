"""What either calibration finds, as rows of the warehouse's tables."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.estimation.engine import Fitted
from caudal.models.jump_diffusion.distributions import Jumps, Ranking
from caudal.models.jump_diffusion.prices import Prices, scheme_statistics
from caudal.models.jump_diffusion.reversion import Hurst, Speed
from caudal.models.jump_diffusion.seasonality import WEEKDAYS
from caudal.models.results import Fit


class Parameter(NamedTuple):
    estimate: float
    std_error: float = np.nan
    on_bound: bool = False
    fixed: bool = False


@dataclass(frozen=True)
class Findings:
    """Series are indexed by day, and are on the model's scale.

    `ranked` is the sample to which the `residuals` ranking was fitted, and `returns` the
    one that gives the Hurst exponent.
    `unconverged` is the reason, if the GARCH fit stopped short.
    """

    parameters: dict[str, Parameter]
    speed: Speed
    jumps: dict[str, Jumps]
    residuals: Ranking
    ranked: pd.Series
    spikes: pd.Series
    returns: Floats
    components: dict[str, ArrayLike]
    shocks: pd.Series
    volatility: ArrayLike
    standardized: pd.Series
    notes: tuple[str, ...] = ()
    unconverged: str = ""


def engine_parameters(fitted: Fitted) -> dict[str, Parameter]:
    errors = fitted.std_errors
    return {
        name: Parameter(estimate, errors[name], name in fitted.on_bound)
        for name, estimate in fitted.parameters.items()
    }


def weekday_parameters(effects: Iterable[float]) -> dict[str, Parameter]:
    return dict(zip(WEEKDAYS, map(Parameter, effects), strict=True))


def describe(variant: str, prices: Prices, findings: Findings, *, detail: bool) -> Fit:
    tables = {"parameters": _parameters(prices, findings)}
    if detail:
        hurst = Hurst.fit(findings.returns)
        tables |= {
            "diagnostics": _diagnostics(prices, findings, hurst),
            "curves": _curves(findings, hurst),
            "components": _components(prices, findings),
            "fitted": _fitted(prices, findings),
            "spikes": _spikes(prices, findings.spikes),
        }
    return Fit(
        variant,
        "not_converged" if findings.unconverged else "ok",
        "; ".join(filter(None, [findings.unconverged, *prices.notes, *findings.notes])),
        selected=True,
        sample_start=prices.sample.first_day,
        sample_end=prices.sample.last_day,
        n_obs=len(prices.real),
        transform=str(prices.transform),
        tables=tables,
    )


def _parameters(prices: Prices, findings: Findings) -> pd.DataFrame:
    speed = findings.speed
    rate_error, half_life = speed.std_error / (1 - speed.share), np.log(2) / speed.rate
    rows = {
        "mean_reversion": Parameter(speed.rate, rate_error, speed.on_bound),
        "mean_reversion_least_squares": Parameter(speed.share, speed.std_error, speed.on_bound),
        "half_life": Parameter(half_life, half_life * rate_error / speed.rate, speed.on_bound),
    } | findings.parameters
    if prices.base_month is not None:
        rows["inflation"] = Parameter(np.expm1(365.25 * prices.daily_inflation))
    names = ("shape", "t_location", "t_scale")
    rows |= dict(zip(names, map(Parameter, findings.residuals["t"].parameters), strict=True))
    for side, jumps in findings.jumps.items():
        rows[f"jump_rate_{side}"] = Parameter(jumps.rate, jumps.rate_error or np.nan)
        rows |= {f"jump_{side}_{name}": Parameter(size) for name, size in _sizes(jumps).items()}
    table = pd.DataFrame(list(rows.values()))
    table.insert(0, "name", list(rows))
    score = table["estimate"].abs() / table["std_error"].where(table["std_error"] > 0)
    return table.assign(p_value=(2 * special.ndtr(-score)).mask(table["on_bound"]))


def _sizes(jumps: Jumps) -> dict[str, float]:
    figures = {"mean": float(jumps.sizes.mean())} if len(jumps.sizes) else {}
    if jumps.ranking:
        sigma, _, median = jumps.ranking["lognormal"].parameters
        shape, location, scale = jumps.ranking["generalised_pareto"].parameters
        figures |= {"log_mean": np.log(median), "log_sd": sigma}
        figures |= {"pareto_shape": shape, "pareto_location": location, "pareto_scale": scale}
    return figures


def _rankings(findings: Findings) -> dict[str, tuple[Ranking, ArrayLike]]:
    sizes = {
        f"jump_{side}": (j.ranking, j.sizes) for side, j in findings.jumps.items() if j.ranking
    }
    return {"residual": (findings.residuals, findings.ranked)} | sizes


def _diagnostics(prices: Prices, findings: Findings, hurst: Hurst) -> pd.DataFrame:
    subjects = {"scheme": scheme_statistics(prices.real)}
    subjects["spikes"] = {side: len(jumps.sizes) for side, jumps in findings.jumps.items()}
    figures = (hurst.exponent, hurst.std_error, hurst.intercept)
    subjects["hurst"] = dict(zip(("hurst", "std_error", "intercept"), figures, strict=True))
    for name, (ranking, _) in _rankings(findings).items():
        subjects[f"{name}_distribution"] = {family: c.distance for family, c in ranking.items()}
    frames = [battery.diagnostic_rows(subject, rows) for subject, rows in subjects.items()]
    frames.append(battery.residual_tests(findings.shocks, "shocks", 1))
    frames.append(battery.residual_tests(findings.standardized, "residuals", 1))
    return pd.concat(frames, ignore_index=True)


def _curves(findings: Findings, hurst: Hurst) -> pd.DataFrame:
    lengths = hurst.ranges.index.to_numpy(dtype=float)
    line = np.exp(hurst.intercept) * lengths**hurst.exponent
    frames = [
        battery.curves(findings.shocks, "shocks", ("acf", "pacf")),
        battery.curves(findings.standardized, "residuals", ("acf", "histogram")),
        battery.curves(findings.standardized**2, "squared_residuals", ("acf",)),
    ]
    for curve, values in (("rescaled_range", hurst.ranges.to_numpy()), ("regression", line)):
        points = {"subject": "hurst", "curve": curve, "x": lengths, "value": values}
        frames.append(pd.DataFrame(points))
    for name, (ranking, sample) in _rankings(findings).items():
        best = next(iter(ranking.values()))
        frames.append(battery.qq_curve(sample, f"{name}_distribution", best.quantile))
    return pd.concat(frames, ignore_index=True)


def _components(prices: Prices, findings: Findings) -> pd.DataFrame:
    parts = dict(findings.components)
    if prices.base_month is not None:
        parts["deflated"] = prices.real
    wide = pd.DataFrame({name: np.asarray(part) for name, part in parts.items()})
    return wide.assign(day=prices.real.index).melt("day", var_name="component")


def _fitted(prices: Prices, findings: Findings) -> pd.DataFrame:
    """In each day's own money, so that the fit can be laid over the observed price."""
    shocks = findings.shocks.to_numpy()
    observed = prices.transform.forward(prices.sample.values)[1:]
    columns = {"fitted": observed - shocks, "residual": shocks}
    volatility = np.asarray(findings.volatility)
    return pd.DataFrame({"day": findings.shocks.index} | columns | {"volatility": volatility})


def _spikes(prices: Prices, sizes: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "day": sizes.index,
            "direction": np.where(sizes > 0, "up", "down"),
            "size": sizes.to_numpy(),
            "price": prices.sample.values[sizes.index].to_numpy(),
        }
    )
