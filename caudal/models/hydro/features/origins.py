"""What is known at each origin, as numbers that do not depend on the unit or the price level.

Training and forecasting call the same functions, with many rows or with one. A row reads only
itself and earlier rows, and the calendar.
"""

from dataclasses import dataclass

import numpy as np

from caudal.arrays import Floats, Positions
from caudal.models.common.calendar import HALF_DAY, REST_DAY, WORKDAY, annual_harmonics
from caudal.models.hydro.features.drivers import driver_columns
from caudal.models.hydro.features.history import Columns, History, fading, trailing
from caudal.models.hydro.features.named_inputs import input_columns
from caudal.models.hydro.features.plateaus import plateau_columns

LOOKBACK_DAYS = 364
"""No price feature looks further back than this."""
CALENDAR_DAYS = 4
"""The kinds of this many coming days are features. Later days rely on `Origins.day_effects`."""

_BLOCKS = {
    "night": slice(0, 5), "dawn": slice(5, 8), "morning": slice(8, 13), "afternoon": slice(13, 18),
    "evening": slice(18, 21), "hour21": slice(21, 22), "hour22": slice(22, 23),
    "hour23": slice(23, 24),
}  # fmt: skip
_BY_KIND = (
    "lag1", "lag2", "mean7", "shape_night", "shape_morning", "shape_evening", "shape_hour23",
    "shape_cheapest", "shape_dearest",
)  # fmt: skip
_BY_STATE = ("lag1", "median7", "mean28", "shape_hour23")
"""Features that interact with the kind of day, and with turbulence and the room to fall."""
_IDLENESS = np.array([0.0, 0.4, 1.0])
"""By kind of day, its share of a rest day's effect on the price."""
_UNIT_DAYS, _UNIT_HALF_LIFE, _UNIT_RECENT_SHARE = 91, 14, 0.7
"""The unit mixes recent daily changes with the year's, so a flat spell cannot take it to zero."""
_EFFECT_DAYS, _EFFECT_HALF_LIFE = 126, 21
"""Day effects follow the last few weeks, since they vanish when water is short."""
_LEAST_UNIT = 1e-6
_TIE = 1e-4
"""Hours closer than this on the model's scale were priced by the same offer."""


@dataclass(frozen=True)
class Origins:
    """Forecast origins with their features, one row each.

    rows         their positions in the history
    unit         the recent size of a daily change. Price features and targets are divided by it
    day_effects  how far each kind of day has lately stood from a workday
    """

    rows: Positions
    unit: Floats
    day_effects: Floats
    columns: Columns

    def newest(self, count: int) -> "Origins":
        """The last `count` origins."""
        last = slice(-count, None)
        columns = {name: values[last] for name, values in self.columns.items()}
        return Origins(self.rows[last], self.unit[last], self.day_effects[last], columns)

    def baseline(self, history: History, steps: int) -> Floats:
        """The last level, moved to each coming day's kind: what the learners correct."""
        kinds = history.kinds[self.rows[:, None] + np.arange(steps + 1)]
        effects = np.take_along_axis(self.day_effects, kinds, axis=1)
        return history.level[self.rows, None] + effects[:, 1:] - effects[:, :1]


def describe_origins(history: History, rows: Positions) -> Origins:
    """The features of these rows of the history, each taken as a forecast's origin."""
    level = trailing(history.level, rows, LOOKBACK_DAYS)
    kinds = trailing(history.kinds, rows, LOOKBACK_DAYS)
    effects = _day_effects(level, kinds)
    adjusted = level - np.take_along_axis(effects, kinds, axis=1)
    moves = np.abs(np.diff(adjusted, axis=1))
    usual = moves.sum(axis=1) / np.clip(rows, 1, moves.shape[1])
    recent = moves[:, :_UNIT_DAYS] @ fading(_UNIT_DAYS, _UNIT_HALF_LIFE)
    unit = np.maximum(usual + _UNIT_RECENT_SHARE * (recent - usual), _LEAST_UNIT)

    prices = _price_columns(adjusted, moves)
    prices |= _like_day_columns(level, kinds, history.kinds[rows + 1])
    lowest = history.level
    if history.shape is not None:
        prices |= _shape_columns(history.shape, rows) | _hour_columns(history.shape, level, rows)
        lowest = lowest + history.shape.min(axis=1)
    prices |= _calendar_steps(history, rows, effects, prices)
    # Near the year's cheapest hour a price can hardly fall, and water matters less.
    room = 1 - np.exp(trailing(lowest, rows, LOOKBACK_DAYS).min(axis=1) - level[:, 0])
    columns = {name: values / unit for name, values in prices.items()}
    columns |= {"room": room, "turbulence": np.log(unit / np.maximum(usual, _LEAST_UNIT))}
    for name in _BY_STATE:
        if name in columns:
            columns[f"{name}_by_turbulence"] = columns["turbulence"] * columns[name]
            columns[f"{name}_by_room"] = room * columns[name]
    if history.shape is not None:
        columns |= _hour_shares(history.shape, level, rows) | plateau_columns(history, rows, unit)
    columns |= _calendar_columns(history, rows)
    columns |= driver_columns(history, rows, room) | input_columns(history, rows, unit)
    return Origins(rows, unit, effects, columns)


def _day_effects(level: Floats, kinds: Positions) -> Floats:
    """A weighted regression of each day's clipped departure from its week's mean on idleness."""
    days, weights = _EFFECT_DAYS, fading(_EFFECT_DAYS, _EFFECT_HALF_LIFE)
    weeks = np.mean([level[:, shift : shift + days] for shift in range(7)], axis=0)
    departures = level[:, 3 : 3 + days] - weeks
    limit = 2 * (np.abs(departures) @ weights)[:, None]
    idle = _IDLENESS[kinds[:, 3 : 3 + days]]
    idle = idle - (idle @ weights)[:, None]
    slope = (idle * np.clip(departures, -limit, limit)) @ weights / (idle**2 @ weights + 1e-3)
    return slope[:, None] * _IDLENESS


def _price_columns(adjusted: Floats, moves: Floats) -> Columns:
    past = adjusted - adjusted[:, :1]
    columns = {f"lag{lag}": past[:, lag] for lag in (1, 2, 3, 4, 5, 6, 13)}
    columns |= {f"mean{days}": past[:, :days].mean(axis=1) for days in (7, 14, 28, 91, 364)}
    columns |= {f"median{days}": np.median(past[:, :days], axis=1) for days in (3, 7, 14)}
    columns |= {f"low{days}": past[:, :days].min(axis=1) for days in (7, 28)}
    columns |= {f"high{days}": past[:, :days].max(axis=1) for days in (7, 28)}
    return columns | {"move1": moves[:, 0], "move7": moves[:, :7].mean(axis=1)}


def _like_day_columns(level: Floats, kinds: Positions, tomorrow: Positions) -> Columns:
    """Past days as they were priced, with no allowance for their kind."""
    past, each = level[:, :36] - level[:, :1], np.arange(len(level))
    columns = {f"raw_lag{lag}": past[:, lag] for lag in (1, 2, 6, 7)}
    return columns | {
        "usual_step": np.median(past[:, 6::7] - past[:, 7::7], axis=1),
        "last_like_day": past[each, np.argmax(kinds[:, :36] == tomorrow[:, None], axis=1)],
        "last_workday": past[each, np.argmax(kinds[:, :36] == WORKDAY, axis=1)],
    }


def _shape_columns(shape: Floats, rows: Positions) -> Columns:
    week = trailing(shape, rows, 7)
    parts = {name: week[:, :, hours].mean(axis=2) for name, hours in _BLOCKS.items()}
    parts |= {
        "cheapest": week.min(axis=2),
        "dearest": week.max(axis=2),
        "middle": np.median(week, axis=2),
    }
    columns = {f"shape_{name}": part[:, 0] for name, part in parts.items()}
    for name in ("night", "evening", "hour23", "cheapest", "dearest", "middle"):
        columns[f"shape_{name}_week"] = parts[name].mean(axis=1)
    for name in ("night", "hour23", "dearest", "middle"):
        columns[f"shape_{name}_lag1"] = parts[name][:, 1]
    return columns


def _hour_columns(shape: Floats, level: Floats, rows: Positions) -> Columns:
    """Hourly prices are plants' offers, so their ranks trace the supply curve round today's."""
    week = trailing(shape, rows, 7) + (level[:, :7] - level[:, :1])[:, :, None]
    today, ranked = np.sort(week[:, 0]), np.sort(week.reshape(len(rows), -1))
    change = week[:, 0] - week[:, 1]
    columns = {f"rank{rank}": today[:, rank] for rank in (3, 6, 17, 20)}
    columns |= {f"week_rank{rank}": ranked[:, rank] for rank in (17, 42, 84, 125, 150)}
    return columns | {
        "rank_spread": today[:, 17] - today[:, 6],
        "change_median": np.median(change, axis=1),
        "change_early": change[:, :8].mean(axis=1) - change.mean(axis=1),
        "change_late": change[:, 18:].mean(axis=1) - change.mean(axis=1),
    }


def _hour_shares(shape: Floats, level: Floats, rows: Positions) -> Columns:
    today = shape[rows]
    change = today - shape[np.maximum(rows - 1, 0)] + level[:, :1] - level[:, 1:2]
    return {
        "hours_tied": (np.diff(np.sort(today)) < _TIE).mean(axis=1),
        "hours_below_mean": (today < -_TIE).mean(axis=1),
        "hours_rising": (change > _TIE).mean(axis=1) - (change < -_TIE).mean(axis=1),
    }


def _calendar_steps(history: History, rows: Positions, effects: Floats, prices: Columns) -> Columns:
    """Day effects, and price features on and before a rest day, which is priced like a night."""
    today, tomorrow = history.kinds[rows], history.kinds[rows + 1]
    each = np.arange(len(rows))
    columns = {"day_effect": effects[each, today], "next_day_effect": effects[each, tomorrow]}
    for name in _BY_KIND:
        if name in prices:
            columns[f"{name}_on_rest_day"] = (today == REST_DAY) * prices[name]
            columns[f"{name}_before_rest_day"] = (tomorrow == REST_DAY) * prices[name]
    return columns


def _calendar_columns(history: History, rows: Positions) -> Columns:
    days = history.days[rows]
    weekday = days.day_of_week.to_numpy()
    flags = {f"weekday{day}": weekday == day for day in range(7)}
    for step in range(-1, CALENDAR_DAYS + 1):
        kinds = history.kinds[np.maximum(rows + step, 0)]
        flags[f"rest_day{step:+}"] = kinds == REST_DAY
        if step in (0, 1):
            flags[f"half_day{step:+}"] = kinds == HALF_DAY
    columns = {name: flag.astype(float) for name, flag in flags.items()}
    return columns | annual_harmonics(days, 2)
