"""What is known on each day about the price, the water and the Pacific.

Every feature is a departure from normal, in units of its usual size in Colombia before 2016. One
that is unknown is zero, so that the model needs nothing but the price.
"""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from caudal.models.common.calendar import DAYS_A_YEAR, annual_harmonics
from caudal.models.context import Context

USUAL_SIZES = {
    "gap": 0.5,
    "month_move": 0.2,
    "quarter_move": 0.3,
    "year_sin1": 0.7,
    "year_cos1": 0.7,
    "fill": 0.1,
    "fill_move": 0.04,
    "week_inflow": 0.3,
    "month_inflow": 0.3,
    "nino": 0.9,
    "nino_move": 0.5,
    "constant": 1.0,
}
_WEEK, _MONTH, _QUARTER, _FIVE_YEARS = 7, 28, 91, 1826
_NORMAL_YEARS = 10
# A linear effect is not trusted beyond this many usual sizes.
_REACH = 4
# A mean needs most of its days: five of a week's seven.
_COVERAGE = 0.7
# An input that is older no longer describes the present. NOAA's week can be nine days old.
_STALE = timedelta(days=21)


@dataclass(frozen=True)
class Features:
    """By day, to the origin: `prices`, the log of the last week's mean as `level`, and `table`."""

    prices: pd.Series
    level: pd.Series
    table: pd.DataFrame
    notes: tuple[str, ...]

    @classmethod
    def of(cls, context: Context) -> "Features":
        """Each day's row uses only what was public when a forecast from that day was due."""
        days = pd.date_range(context.target.values.index[0], context.origin)
        prices = context.target.values.reindex(days)
        level = _log_mean(prices, _WEEK)
        columns = {
            "gap": level - level.rolling(_FIVE_YEARS, min_periods=_MONTH).mean(),
            "month_move": level - _log_mean(prices, _MONTH),
            "quarter_move": level - _log_mean(prices, _QUARTER),
            "constant": 1.0,
            **annual_harmonics(days, 1),
        }
        inputs = {r: _aligned(context, r) for r in ("reservoir", "inflow", "demand", "nino34")}
        if (volume := inputs["reservoir"]) is not None:
            fill = _anomaly(volume / volume.rolling(_FIVE_YEARS, min_periods=1).max())
            columns |= {"fill": fill, "fill_move": fill.diff(_MONTH)}
        if (inflow := inputs["inflow"]) is not None:
            demand = 0 if inputs["demand"] is None else _log_mean(inputs["demand"], _QUARTER)
            for name, span in (("week_inflow", _WEEK), ("month_inflow", _MONTH)):
                columns[name] = _anomaly(_log_mean(inflow, span) - demand)
        if (nino := inputs["nino34"]) is not None:
            warmth = _mean(nino, _MONTH)
            columns |= {"nino": warmth, "nino_move": warmth.diff(_QUARTER)}
        table = pd.DataFrame(columns, days).reindex(columns=list(USUAL_SIZES))
        table = (table / pd.Series(USUAL_SIZES)).fillna(0).clip(-_REACH, _REACH)
        roles = context.market.roles
        absent = [roles[role] for role, found in inputs.items() if found is None and role in roles]
        notes = (f"no recent {', '.join(absent)}",) if absent else ()
        return cls(prices, level, table, notes)


def _aligned(context: Context, role: str) -> pd.Series | None:
    """An input by day, moved so that its newest value falls on the origin.

    Every earlier day then sees it with the same lead or delay as the origin does.
    """
    data = context.find(role)
    if data is None or data.values.index[-1].date() < context.origin - _STALE:
        return None
    values = data.values.asfreq("D")
    if data.spec.step == "week":
        values = values.ffill(limit=_WEEK - 1)
    return values.set_axis(pd.date_range(end=context.origin, periods=len(values)))


def _mean(values: pd.Series, days: int) -> pd.Series:
    return values.rolling(days, min_periods=round(_COVERAGE * days)).mean()


def _log_mean(values: pd.Series, days: int) -> pd.Series:
    means = _mean(values, days)
    return np.log(means.where(means > 0))


def _anomaly(values: pd.Series) -> pd.Series:
    """Less the mean of the same date in earlier years."""
    lags = (round(DAYS_A_YEAR * years) for years in range(1, _NORMAL_YEARS + 1))
    return values - pd.concat([values.shift(lag) for lag in lags], axis=1).mean(axis=1)
