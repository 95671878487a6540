"""The paper's two specifications, fitted to a sample on the local clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics.spectrum import peak_periods, periodogram
from caudal.errors import UnsuitableDataError
from caudal.estimation.engine import Fitted, fit
from caudal.estimation.specification import Lags, Mean, Specification, Variance
from caudal.estimation.transform import Transform
from caudal.models.gigarch.options import Estimator, GigarchOptions, Variant

_FACTORS = 3
_CALENDAR = {24: (168, 24, 12), 1: (7, 3.5, 2.33333)}
"""By steps in a day: the paper's week, day and half day, or the week's three harmonics."""


class Choice(NamedTuple):
    """One of the paper's variants, under one estimator."""

    variant: Variant
    method: Estimator

    def __str__(self) -> str:
        return f"{self.variant}, {self.method}"


@dataclass(frozen=True)
class VariantFit:
    """A variant's fit, indexed by local time, and the transform that gives its scale."""

    fitted: Fitted
    transform: Transform


def estimate(
    prices: pd.Series,
    per_day: int,
    choice: Choice,
    options: GigarchOptions,
    start: Mapping[str, float] | None,
    *,
    standard_errors: bool,
) -> VariantFit:
    """Fit one variant. The scale and any frequencies come from `prices` alone."""
    transform = Transform.choose(prices, options.transform)
    values = transform.forward(prices)
    build = _three_factors if choice.variant == "three-factor" else _one_factor
    specification = Specification(
        build(values, per_day, options),
        Variance(options.arch_order, options.garch_order, max_persistence=options.max_persistence),
        options.distribution,
        {} if options.shape is None else {"shape": options.shape},
    )
    fitted = fit(
        pd.Series(values, prices.index),
        specification,
        method=choice.method,
        start=start,
        standard_errors=standard_errors,
    )
    return VariantFit(fitted, transform)


def _three_factors(values: Floats, per_day: int, options: GigarchOptions) -> Mean:
    week = 7 * per_day
    periods: tuple[float, ...]
    if options.periods == "calendar":
        periods = _CALENDAR[per_day]
    elif options.periods == "peaks":
        peaks = peak_periods(values, _FACTORS, longest=2 * week)
        periods = tuple(_snapped(peak, week, len(values)) for peak in peaks)
    else:
        periods = options.periods
    seasonal = (*_daily_factor(per_day), Lags(1, week))
    return Mean(
        ar=(Lags(options.ar), *seasonal),
        ma=(Lags(options.ma), *seasonal),
        fractional=options.fractional,
        gegenbauer=periods,
    )


def _one_factor(values: Floats, per_day: int, options: GigarchOptions) -> Mean:
    week, daily = 7 * per_day, _daily_factor(per_day)
    period = options.slow_period
    if period is None:
        changes = values[week:] - values[:-week]
        if np.ptp(changes) == 0:
            raise UnsuitableDataError("The series repeats exactly every week")
        frequencies, power = periodogram(changes)
        period = round(float(1 / frequencies[power.argmax()]), 1)
    return Mean(
        ar=(Lags(options.ar), *daily),
        ma=(Lags(options.ma), *daily, Lags(1, week)),
        differences=(week,),
        gegenbauer=(period,),
        constant=False,
    )


def _daily_factor(per_day: int) -> tuple[Lags, ...]:
    return (Lags(1, per_day),) if per_day > 1 else ()


def _snapped(period: float, week: int, length: int) -> float:
    """The week's harmonic, if the periodogram is too coarse to tell the peak from it."""
    harmonic = round(week / period)
    close = harmonic and abs(harmonic / week - 1 / period) * length <= 1
    return week / harmonic if close and week / harmonic >= 2 else period
