"""Search a series' first wavelet detail for changes of variance, and describe the regimes."""

import time

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.transform import Transform
from caudal.models.change_points import paper, regime_rows
from caudal.models.change_points.detail import clipped_locally, first_detail, without_largest
from caudal.models.change_points.options import ChangePointOptions
from caudal.models.change_points.penalty import calibrated_penalty, most_stable_penalty
from caudal.models.change_points.search import contrast, segment
from caudal.models.change_points.tracking import Change, track
from caudal.models.common.multiresolution import ROUNDING, filter_length
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit

_FEWEST_DAYS = 90  # Three regimes of the default shortest length.


class ChangePoints(Model[ChangePointOptions]):
    """Regimes of variance in the first wavelet detail (Arbeláez and Trespalacios, 2018).

    They minimise Lavielle's contrast: sum of length * log(variance) + penalty * changes.
    """

    name = "change-points"
    options_type = ChangePointOptions
    forecasts = False

    def paper_preset(self, series_id: str) -> Preset:
        return paper.PRESET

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
        days = regime_rows.with_climate(days, context.find("enso"))
        regimes = regime_rows.describe_regimes(days, ends)
        changes = regime_rows.describe_changes(days, regimes)
        found = [Change(row.day.date(), row.direction) for row in changes.itertuples()]
        tracked = track(found, context.memory)
        changes["change_id"] = pd.Series(tracked.ids, dtype="str")
        regimes["change_id"] = pd.Series([None, *tracked.ids], dtype="str")
        new = [i for i in tracked.new if (context.origin - found[i].day).days <= options.alert_days]
        parameters = {"changes": len(found), "penalty": penalty, "contrast": contrast(detail, ends)}
        rows = {
            "parameters": parameter_rows(parameters),
            "change_points": changes,
            "regimes": regimes,
            "alerts": regime_rows.new_regime_alerts(
                context.series_id, regimes, changes, new, transform.kind
            ),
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
    if np.ptp(detail) <= ROUNDING * np.abs(scaled).max():
        raise UnsuitableDataError("the series has no day-to-day noise whose variance could change")
    return detail


def _summary(found: list[Change]) -> str:
    if not found:
        return "no change of variance"
    latest = ", ".join(f"{change.direction} after {change.day}" for change in found[-3:])
    return f"variance {latest}" + (f" (the last 3 of {len(found)})" if len(found) > 3 else "")


MODEL = ChangePoints()
