"""The forecast of one day's hours and mean: lassos over several windows, and their spread."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats, Positions
from caudal.estimation.transform import Transform
from caudal.models.common.calendar import REST_DAY
from caudal.models.hydro.features.history import Columns, fading, trailing
from caudal.models.hydro.learners.scaling import Scaler
from caudal.models.hydro.learners.spread import Spread
from caudal.models.lear.design import WEEK, Days, Design
from caudal.models.lear.lasso import Lassos
from caudal.models.lear.options import LearOptions

VOLATILITY_DAYS = 28
"""The furthest that a forecast looks back."""

_SPREAD_DAYS = 364
"""The spread is learned from a year of errors: one of each season, and none long out of date."""
_SPREAD_PENALTY_DAYS = 20
"""The ridge on the spread's slopes, as days of evidence."""
_LEAST_CHANGE = 1e-3
"""On the asinh scale. It keeps the penalty and a logarithm defined when prices stand still."""


@dataclass(frozen=True)
class DayForecaster:
    """Forecasts the day `step` after the origin, on the design's asinh scale.

    For each clock hour h and window, a lasso fits

        price(t + step, h) = a(h) + b(h) . [prices of t, t - 1, t - 2 and t + step - 7,
                                            each input on three days, the calendar]

    The median is the mean over the windows. The quantiles come from leave-one-out errors.
    """

    step: int
    windows: list[Lassos]
    scaler: Scaler
    spread: Spread

    @classmethod
    def fit(
        cls, days: Days, design: Design, step: int, options: LearOptions, starts: Floats | None
    ) -> Self:
        """`starts` are earlier slopes, by window. If their shape differs, they are ignored."""
        prices = design.transform.forward(days.prices)
        rows = np.arange(WEEK - 1, len(prices) - step)
        x, y = np.hstack([*design.blocks(days, rows, step).values()]), prices[rows + step]
        if starts is not None and starts.shape != (len(options.windows), x.shape[1], 24):
            starts = None
        change = max(float(np.abs(y - prices[rows])[-_SPREAD_DAYS:].mean()), _LEAST_CHANGE)
        windows, newest = [], min(len(rows), _SPREAD_DAYS)
        errors = np.full((len(options.windows), newest, 24), np.nan)
        for i, window in enumerate(options.windows):
            length = min(window, len(rows))
            weights = fading(length, options.half_life_share * window)[::-1]
            # The root of the sum of squared weights is one over the root of the effective size.
            alpha = options.penalty * change * float(np.linalg.norm(weights))
            sample = x[-length:], y[-length:], weights
            windows.append(Lassos.fit(*sample, alpha, None if starts is None else starts[i]))
            errors[i, -length:] = windows[-1].held_out_errors(*sample, newest)
        scored = min(newest, max(options.windows))
        rows, y = rows[-scored:], y[-scored:]
        medians = y - np.nanmean(errors[:, -scored:], axis=0)
        columns = _spread_columns(days, prices, rows, step, medians)
        scaler, transform = Scaler.fit(columns), design.transform
        misses = _with_mean(y, transform) - _with_mean(medians, transform)
        spread = Spread.fit(scaler(columns), misses, np.ones(scored), _SPREAD_PENALTY_DAYS / scored)
        return cls(step, windows, scaler, spread)

    @property
    def slopes(self) -> Floats:
        """By window, regressor and clock hour."""
        return np.array([lassos.slopes for lassos in self.windows])

    def quantiles(self, days: Days, design: Design) -> Floats:
        """From the last day, by quantile and target: the 24 clock hours, then the day's mean."""
        row = np.array([len(days.prices) - 1])
        x = np.hstack([*design.blocks(days, row, self.step).values()])
        medians = np.mean([lassos.predict(x) for lassos in self.windows], axis=0)
        prices = design.transform.forward(days.prices)
        columns = _spread_columns(days, prices, row, self.step, medians)
        return _with_mean(medians, design.transform) + self.spread(self.scaler(columns))[0]


def _with_mean(hours: Floats, transform: Transform) -> Floats:
    return np.column_stack([hours, transform.forward(transform.inverse(hours).mean(axis=1))])


def _spread_columns(
    days: Days, prices: Floats, rows: Positions, step: int, medians: Floats
) -> Columns:
    """What foretells a large error: recent turbulence, and an unusual day ahead."""
    changes = np.abs(np.diff(prices, axis=0, prepend=prices[:1])).mean(axis=1)
    recent = trailing(changes, rows, VOLATILITY_DAYS)
    sizes = {
        "week": recent[:, :WEEK].mean(axis=1),
        "month": recent.mean(axis=1),
        "move": np.abs(medians - prices[rows]).mean(axis=1),
        "range": medians.std(axis=1),
    }
    return {name: np.log(size + _LEAST_CHANGE) for name, size in sizes.items()} | {
        "lowest": medians.min(axis=1),
        "highest": medians.max(axis=1),
        "rest_day": (days.kinds[rows + step] == REST_DAY).astype(float),
    }
