"""Tomorrow's hours from networks that all hours share.

Each hour of each day is one example, so there are 24 times as many as a model of whole days has.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.common.calendar import harmonics
from caudal.models.hydro.features.history import Columns, History, trailing
from caudal.models.hydro.features.named_inputs import input_hours
from caudal.models.hydro.features.origins import Origins
from caudal.models.hydro.learners.networks import POOLED_TRAINING, Networks
from caudal.models.hydro.learners.scaling import Scaler

_OF_THE_DAY = (
    "year_sin1", "year_cos1", "turbulence", "next_day_effect",
    "half_day+0", "rest_day+0", "half_day+1", "rest_day+1",
)  # fmt: skip
_OF_AN_INPUT = (":ahead1", ":surge1", ":surge7")


@dataclass(frozen=True)
class PooledHours:
    """Networks for each hour's distance from its baseline, in units of recent volatility."""

    scaler: Scaler
    networks: Networks

    @classmethod
    def fit(cls, columns: Columns, targets: Floats, weights: Floats, seed: int) -> Self:
        """`columns` are `pooled_columns`. `targets` are by origin and hour, `weights` by origin."""
        scaler, each = Scaler.fit(columns), np.repeat(weights, 24)
        x, y = scaler(columns), targets.reshape(-1, 1)
        return cls(scaler, Networks.fit(x, y, each, POOLED_TRAINING, seed))

    def predict(self, columns: Columns) -> Floats:
        """Medians by origin and clock hour."""
        return self.networks.predict(self.scaler(columns)).reshape(-1, 24)


def pooled_columns(history: History, origins: Origins, baseline: Floats, own: Floats) -> Columns:
    """Features with one row per origin and clock hour. `own` is by origin, hour and feature."""
    month, unit = trailing(history.hours, origins.rows, 28), origins.unit[:, None]
    columns = {f"own{i}": own[:, :, i] for i in range(own.shape[2])}
    columns |= {name: (price - baseline) / unit for name, price in _anchors(month).items()}
    columns["spread"] = month[:, :14].std(axis=1) / unit
    columns["height"] = baseline - month.mean(axis=(1, 2))[:, None]
    columns |= input_hours(history, origins.rows, origins.unit)
    surprise = (month[:, 0] - np.median(month[:, 1:15], axis=1)) / unit
    daily = _day_columns(history, origins, surprise)
    columns |= {name: values[:, None] for name, values in daily.items()} | _clock_columns()
    return {name: np.broadcast_to(x, baseline.shape).ravel() for name, x in columns.items()}


def _anchors(month: Floats) -> Columns:
    """Past prices that an hour may return to."""
    today = month[:, 0]
    anchors = {f"back{days}": month[:, days] for days in (0, 1, 2, 6)}
    anchors |= {f"median{days}": np.median(month[:, :days], axis=1) for days in (7, 28)}
    return anchors | {
        "low": month[:, :14].min(axis=1),
        "high": month[:, :14].max(axis=1),
        "same_weekday": np.median(month[:, 6::7], axis=1),
        "last_hour": today[:, 23:],
        "cheapest": today.min(axis=1, keepdims=True),
        "dearest": today.max(axis=1, keepdims=True),
        "hour_before": np.roll(today, 1, axis=1),
        "hour_after": np.roll(today, -1, axis=1),
    }


def _day_columns(history: History, origins: Origins, surprise: Floats) -> Columns:
    of_inputs = [name for name in origins.columns if name.endswith(_OF_AN_INPUT)]
    columns = {name: origins.columns[name] for name in (*_OF_THE_DAY, *of_inputs)}
    return columns | {
        "weekday": history.days[origins.rows].day_of_week.to_numpy(dtype=float),
        "surprise_night": surprise[:, :6].mean(axis=1),
        "surprise_noon": surprise[:, 10:16].mean(axis=1),
        "surprise_late": surprise[:, 20:].mean(axis=1),
        "surprise_last": surprise[:, 23],
        "surprise_trend": surprise[:, 23] - surprise[:, 18],
    }


def _clock_columns() -> Columns:
    hour = np.arange(24.0)
    return {"hour": hour, "early": np.exp(-hour / 4)} | harmonics(hour / 24, 3, "day")
