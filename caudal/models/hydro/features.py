"""What is known at each origin, as numbers that do not depend on the unit or the price level.

Training and forecasting call the same functions, with many rows or with one. A row reads only
itself and earlier rows, and the calendar.
"""

from dataclasses import dataclass

import numpy as np

from caudal.models.hydro.history import (
    DRIVER_LEAD_DAYS,
    HALF_DAY,
    REST_DAY,
    Array,
    History,
    Rows,
)

LOOKBACK_DAYS = 364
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
_IDLENESS = np.array([0.0, 0.4, 1.0])
_LEAST_UNIT = 1e-6
_DAYS_A_YEAR = 365.25

Columns = dict[str, Array]


@dataclass(frozen=True)
class Origins:
    """One row per origin.

    unit         the recent size of a daily change. Price features and targets are divided by it
    day_effects  how far each kind of day has lately stood from a workday
    """

    rows: Rows
    unit: Array
    day_effects: Array
    columns: Columns

    def baseline(self, history: History, steps: int) -> Array:
        """The last level, moved to each coming day's kind: what the learners correct."""
        kinds = history.kinds[self.rows[:, None] + np.arange(steps + 1)]
        effects = np.take_along_axis(self.day_effects, kinds, axis=1)
        return history.level[self.rows, None] + effects[:, 1:] - effects[:, :1]


def trailing(values: np.ndarray, rows: Rows, days: int) -> np.ndarray:
    """For each row, its last `days` values, newest first. The first value stands for earlier."""
    return values[np.maximum(rows[:, None] - np.arange(days), 0)]


def fading(days: int, half_life: float) -> Array:
    weights = 0.5 ** (np.arange(days) / half_life)
    return weights / weights.sum()


def describe_origins(history: History, rows: Rows) -> Origins:
    level = trailing(history.level, rows, LOOKBACK_DAYS)
    kinds = trailing(history.kinds, rows, LOOKBACK_DAYS)
    effects = _day_effects(level, kinds)
    adjusted = level - np.take_along_axis(effects, kinds, axis=1)
    moves = np.abs(np.diff(adjusted, axis=1))
    usual = moves.sum(axis=1) / np.clip(rows, 1, moves.shape[1])
    unit = np.maximum(0.7 * moves[:, :91] @ fading(91, 14) + 0.3 * usual, _LEAST_UNIT)

    prices = _price_columns(adjusted, moves)
    lowest = history.level
    if history.shape is not None:
        prices |= _shape_columns(history.shape, rows)
        lowest = lowest + history.shape.min(axis=1)
    prices |= _calendar_steps(history, rows, effects, prices)
    # Near the year's cheapest hour a price can hardly fall, and water matters less.
    room = 1 - np.exp(trailing(lowest, rows, LOOKBACK_DAYS).min(axis=1) - level[:, 0])
    columns = {name: values / unit for name, values in prices.items()}
    columns |= {"room": room, "turbulence": np.log(unit / np.maximum(usual, _LEAST_UNIT))}
    columns |= _calendar_columns(history, rows)
    columns |= _driver_columns(history, rows + DRIVER_LEAD_DAYS, room)
    return Origins(rows, unit, effects, columns)


def _day_effects(level: Array, kinds: Rows) -> Array:
    """A fading regression of each day's clipped departure from its week on how idle the day is."""
    days = 126
    weights = fading(days, 21)
    weeks = np.mean([level[:, shift : shift + days] for shift in range(7)], axis=0)
    departures = level[:, 3 : 3 + days] - weeks
    limit = 2 * (np.abs(departures) @ weights)[:, None]
    idle = _IDLENESS[kinds[:, 3 : 3 + days]]
    idle = idle - (idle @ weights)[:, None]
    slope = (idle * np.clip(departures, -limit, limit)) @ weights / (idle**2 @ weights + 1e-3)
    return slope[:, None] * _IDLENESS


def _price_columns(adjusted: Array, moves: Array) -> Columns:
    past = adjusted - adjusted[:, :1]
    columns = {f"lag{lag}": past[:, lag] for lag in (1, 2, 3, 4, 5, 6, 13)}
    columns |= {f"mean{days}": past[:, :days].mean(axis=1) for days in (7, 14, 28, 91, 364)}
    columns |= {f"median{days}": np.median(past[:, :days], axis=1) for days in (3, 7, 14)}
    columns |= {f"low{days}": past[:, :days].min(axis=1) for days in (7, 28)}
    columns |= {f"high{days}": past[:, :days].max(axis=1) for days in (7, 28)}
    return columns | {"move1": moves[:, 0], "move7": moves[:, :7].mean(axis=1)}


def _shape_columns(shape: Array, rows: Rows) -> Columns:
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


def _calendar_steps(history: History, rows: Rows, effects: Array, prices: Columns) -> Columns:
    """Prices say something else on a rest day, and about one: it is priced more like the night."""
    today, tomorrow = history.kinds[rows], history.kinds[rows + 1]
    each = np.arange(len(rows))
    columns = {"day_effect": effects[each, today], "next_day_effect": effects[each, tomorrow]}
    for name in _BY_KIND:
        if name in prices:
            columns[f"{name}_on_rest_day"] = (today == REST_DAY) * prices[name]
            columns[f"{name}_before_rest_day"] = (tomorrow == REST_DAY) * prices[name]
    return columns


def _calendar_columns(history: History, rows: Rows) -> Columns:
    days = history.days[rows]
    weekday, angle = days.dayofweek.to_numpy(), 2 * np.pi * days.dayofyear.to_numpy() / _DAYS_A_YEAR
    flags = {f"weekday{day}": weekday == day for day in range(7)}
    for step in range(-1, CALENDAR_DAYS + 1):
        kinds = history.kinds[np.maximum(rows + step, 0)]
        flags[f"rest_day{step:+}"] = kinds == REST_DAY
        if step in (0, 1):
            flags[f"half_day{step:+}"] = kinds == HALF_DAY
    columns = {name: flag.astype(float) for name, flag in flags.items()}
    for cycles in (1, 2):
        columns[f"year_sin{cycles}"] = np.sin(cycles * angle)
        columns[f"year_cos{cycles}"] = np.cos(cycles * angle)
    return columns


def _driver_columns(history: History, rows: Rows, room: Array) -> Columns:
    columns: Columns = {}
    drivers = history.drivers
    if "inflow" in drivers:
        columns |= _inflow_columns(drivers["inflow"], rows)
        for name in ("change1", "surge1", "surge7", "anomaly7", "season45"):
            columns[f"inflow_{name}_by_room"] = room * columns[f"inflow_{name}"]
    if "reservoir" in drivers:
        columns |= _reservoir_columns(drivers["reservoir"], rows)
        columns["reservoir_anomaly_change7_by_room"] = room * columns["reservoir_anomaly_change7"]
    if "demand" in drivers:
        demand = trailing(drivers["demand"], rows, 28)
        columns["demand_change7"] = demand[:, 0] - demand[:, 7]
        columns["demand_surge7"] = demand[:, :7].mean(axis=1) - demand.mean(axis=1)
    if "enso" in drivers:
        columns["enso"] = drivers["enso"][rows]
        columns["enso_change"] = drivers["enso"][rows] - drivers["enso"][rows - 61]
    return columns


def _inflow_columns(inflow: Array, rows: Rows) -> Columns:
    normal = _climate_normal(inflow, years=8)
    past = trailing(inflow, rows, 91)
    anomaly = past - trailing(normal, rows, 91)
    mean = {days: past[:, :days].mean(axis=1) for days in (3, 7, 14, 28)}
    columns = {
        "change1": past[:, 0] - past[:, 1],
        "change2": past[:, 1] - past[:, 2],
        "surge1": past[:, 0] - mean[7],
        "surge3": mean[3] - mean[14],
        "surge7": mean[7] - mean[28],
    }
    columns |= {f"anomaly{days}": anomaly[:, :days].mean(axis=1) for days in (1, 7, 28, 91)}
    columns |= {f"season{days}": normal[rows + days] - normal[rows] for days in (14, 45)}
    return {f"inflow_{name}": values for name, values in columns.items()}


def _reservoir_columns(volume: Array, rows: Rows) -> Columns:
    anomaly = volume - _climate_normal(volume, years=5)[: len(volume)]
    fullest = np.fmax.reduce(volume[rows[:, None] - np.arange(0, 1096, 7)], axis=1)
    columns = {"anomaly": anomaly[rows], "fill": np.exp(volume[rows] - fullest)}
    columns |= {f"change{days}": volume[rows] - volume[rows - days] for days in (1, 7, 28)}
    columns |= {f"anomaly_change{days}": anomaly[rows] - anomaly[rows - days] for days in (7, 28)}
    return {f"reservoir_{name}": values for name, values in columns.items()}


def _climate_normal(values: Array, years: int) -> Array:
    """The mean over the same month of earlier years. It is known 60 days past the last row."""
    known = np.isfinite(values)
    month = np.ones(31)
    sums = np.convolve(np.where(known, values, 0), month, "same")
    counts = np.convolve(known, month, "same")
    totals = np.zeros((2, len(values) + 60))
    for year in range(1, years + 1):
        shift = round(year * _DAYS_A_YEAR)
        totals[:, shift:] += np.stack([sums, counts])[:, : totals.shape[1] - shift]
    return totals[0] / np.where(totals[1] > 0, totals[1], np.nan)
