"""Search a series' first wavelet detail for changes of variance, and describe the regimes."""

import time
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform, TransformChoice
from caudal.models.change_points import tables
from caudal.models.change_points.detail import clipped_locally, first_detail, without_largest
from caudal.models.change_points.penalty import calibrated_penalty, most_stable_penalty
from caudal.models.change_points.search import contrast, segment
from caudal.models.change_points.tracking import Change, track
from caudal.models.common.multiresolution import WaveletName, filter_length
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context
from caudal.models.protocol import Model, Options, Preset, Published
from caudal.models.results import Estimate, Fit

_FEWEST_DAYS = 90
# A detail this small beside the series' largest value is rounding error.
_ROUNDING = 1e-10


class ChangePointOptions(Options):
    wavelet: WaveletName = "db4"
    transform: TransformChoice = "auto"
    shift_invariant: bool = True
    """Average the detail over both pairings of days, so that the first day does not matter."""
    trim_share: float = Field(0.0, ge=0, le=0.2)
    """This share of the detail, the largest by size, is replaced with its mean."""
    clip_deviations: float | None = Field(2.5, ge=1)
    """The detail is held within this many local standard deviations."""
    shortest_days: int = Field(30, ge=5)
    """No regime is shorter."""
    penalty: Literal["calibrated", "most-stable"] = "calibrated"
    strength: float = Field(3.0, gt=0, le=1000)
    """Scales the calibrated penalty. More gives fewer changes."""
    alert_days: int = Field(365, ge=0)
    """A new regime raises an alert only if it began within this many days of the origin."""


class ChangePoints(Model[ChangePointOptions]):
    name = "change-points"
    options_type = ChangePointOptions
    forecasts = False

    def paper_preset(self, series_id: str) -> Preset:
        options = {
            "transform": "identity",
            "shift_invariant": False,
            "trim_share": 0.02,
            "clip_deviations": None,
            "shortest_days": 10,
            "penalty": "most-stable",
            "alert_days": 0,
        }
        published = _PUBLISHED if series_id == "co.price" else ()
        return Preset(options, date(2000, 1, 1), date(2001, 12, 31), published)

    def fit(self, context: Context, options: ChangePointOptions) -> Estimate:
        fewest = max(_FEWEST_DAYS, 2 * options.shortest_days, 4 * filter_length(options.wavelet))
        sample = daily_sample(context.target, context.start, fewest)
        transform = Transform.choose(sample.values, options.transform)
        scaled = transform.forward(sample.values)

        started = time.perf_counter()
        detail = _searched_detail(scaled, options)
        if options.penalty == "calibrated":
            penalty = calibrated_penalty(detail, options.strength)
        else:
            penalty = most_stable_penalty(detail, options.shortest_days)
        ends = segment(detail, penalty, options.shortest_days)
        seconds = time.perf_counter() - started

        days = pd.DataFrame({"value": sample.values, "scaled": scaled, "detail": detail})
        days = tables.with_climate(days, context.find("enso"))
        regimes = tables.regime_rows(days, ends)
        changes = tables.change_rows(days, regimes)
        found = [Change(row.day.date(), row.direction) for row in changes.itertuples()]
        tracked = track(found, context.memory)
        changes["change_id"] = pd.Series(tracked.ids, dtype="str")
        regimes["change_id"] = pd.Series([None, *tracked.ids], dtype="str")
        new = [i for i in tracked.new if (context.origin - found[i].day).days <= options.alert_days]
        parameters = {"changes": len(found), "penalty": penalty, "contrast": contrast(detail, ends)}
        rows = {
            "parameters": pd.DataFrame(parameters.items(), columns=["name", "estimate"]),
            "change_points": changes,
            "regimes": regimes,
            "alerts": tables.alert_rows(context.series_id, regimes, changes, new, transform.kind),
        }
        if context.detail:
            columns = {"component": "D1", "day": days.index, "value": detail}
            rows["components"] = pd.DataFrame(columns)
        fit = Fit(
            f"variance of {options.wavelet} D1",
            message="; ".join(filter(None, [_summary(found), sample.note])),
            selected=True,
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=len(scaled),
            transform=str(transform),
            seconds=seconds,
            tables=rows,
        )
        return Estimate([fit], memory=tracked.memory)


def _searched_detail(scaled: Floats, options: ChangePointOptions) -> Floats:
    detail = first_detail(scaled, options.wavelet, shift_invariant=options.shift_invariant)
    detail = without_largest(detail, options.trim_share)
    if options.clip_deviations:
        detail = clipped_locally(detail, options.clip_deviations)
    if np.ptp(detail) <= _ROUNDING * np.abs(scaled).max():
        raise UnsuitableDataError("the series has no day-to-day noise whose variance could change")
    return detail


def _summary(found: list[Change]) -> str:
    if not found:
        return "no change of variance"
    latest = ", ".join(f"{change.direction} after {change.day}" for change in found[-3:])
    return f"variance {latest}" + (f" (the last 3 of {len(found)})" if len(found) > 3 else "")


def _published_change(position: int, column: str, quantity: str, paper: float | str) -> Published:
    def read(estimate: Estimate) -> float | str:
        values = estimate.selected.tables["change_points"][column]
        if position >= len(values):
            return "not found"
        value = values.iloc[position]
        return str(value.date()) if column == "day" else float(value)

    return Published(quantity, paper, read)


_PUBLISHED = (
    Published("Changes of variance", 2, lambda estimate: estimate.selected.parameter("changes")),
    _published_change(0, "day", "Last day before the first change", "2000-07-24"),
    _published_change(0, "value", "Price on the first change's day, COP/kWh", 42.58),
    _published_change(1, "day", "Last day before the second change", "2001-03-22"),
    _published_change(1, "value", "Price on the second change's day, COP/kWh", 51.37),
)

MODEL = ChangePoints()
