"""The first two steps: prices in constant money, and the scale on which their parts add up."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.common.sample import Sample, daily_sample, window_start
from caudal.models.context import Context
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.scheme import Scheme, elasticity_test, variation_test

_OLDEST_INDEX = timedelta(days=185)  # An index older than half a year has been discontinued.
_SHORTEST_DEFLATED_WINDOW = timedelta(days=1095)  # Three turns of the yearly wave.


@dataclass(frozen=True)
class Prices:
    """The sample, deflated, with the transform on which its parts add up.

    `real` is in the money of `base_month`, which is None where prices stay nominal.
    """

    sample: Sample
    real: pd.Series
    transform: Transform
    scheme: Scheme
    notes: tuple[str, ...]
    base_month: pd.Timestamp | None = None
    daily_inflation: float = 0.0

    @property
    def scaled(self) -> pd.Series:
        return pd.Series(self.transform.forward(self.real), self.real.index)


def read_prices(context: Context, options: JumpOptions, minimum: int) -> Prices:
    """The window's prices, deflated if the market's price index covers it."""
    start = window_start(context.origin, context.start, options.window_days)
    sample = daily_sample(context.target, start, minimum)
    index, note = _covering_index(context, options, sample.first_day)
    if index is None:
        return Prices(sample, sample.values, *_scale(sample.values, options), (sample.note, note))
    if index.index[0].date() > sample.first_day:
        sample = daily_sample(context.target, index.index[0].date(), minimum)
    base_month = index.index[-1]
    real = deflate(sample.values, index, base_month)
    factors = index.reindex(real.index[[0, -1]], method="ffill").to_numpy()
    inflation = float(np.log(factors[1] / factors[0]) / len(real))
    return Prices(sample, real, *_scale(real, options), (sample.note, note), base_month, inflation)


def deflate(nominal: pd.Series, index: pd.Series, base_month: pd.Timestamp) -> pd.Series:
    """Nominal prices times the base month's index over their own month's.

    In the money of `base_month`. Months not yet published take the newest index.
    """
    return nominal * (index[base_month] / index.reindex(nominal.index, method="ffill"))


def _scale(real: pd.Series, options: JumpOptions) -> tuple[Transform, Scheme]:
    if np.ptp(real.to_numpy()) == 0:
        raise UnsuitableDataError("the price is constant once deflated")
    transform = Transform.choose(real, options.transform)
    scheme = (variation_test if options.method == "paper" else elasticity_test)(real)
    if options.transform == "auto" and transform.kind == "log" and scheme.clearly_additive:
        return Transform("identity"), scheme
    return transform, scheme


def _covering_index(
    context: Context, options: JumpOptions, first_day: date
) -> tuple[pd.Series | None, str]:
    """The price index if it can deflate the window or enough of it, and what to tell the user."""
    index_id = context.market.roles.get("deflator")
    spec = context.target.spec
    if index_id is None or not (spec.kind == "price" or "/" in spec.unit):
        return None, ""
    if not options.deflate:
        return None, "nominal prices: deflation is off"
    data = context.find(index_id)
    if data is None:
        return None, f"nominal prices: {index_id} has no data up to {context.origin}"
    index = _unbroken_end(data.values)
    if index.empty or index.index[-1].date() < context.origin - _OLDEST_INDEX:
        return None, f"nominal prices: {index_id} has no usable value for the last six months"
    begins = index.index[0].date()
    deflated = f"deflated by {index_id} to the prices of {index.index[-1]:%Y-%m}"
    if begins <= first_day:
        return index, deflated
    if context.start is None and context.origin - begins >= _SHORTEST_DEFLATED_WINDOW:
        return index, f"{deflated}; the window is shortened to {begins}, where that index begins"
    return None, f"nominal prices: {index_id} covers the window only from {begins:%Y-%m}"


def _unbroken_end(index: pd.Series) -> pd.Series:
    """The newest run of consecutive months with a positive value."""
    index = index[index > 0]
    breaks = np.flatnonzero(np.diff(index.index.year * 12 + index.index.month) != 1)
    return index.iloc[breaks[-1] + 1 :] if len(breaks) else index
