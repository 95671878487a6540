"""The input and the output on the days that they share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context, Job
from caudal.models.results import Outcome
from caudal.models.sarfima_garch.state import SarfimaState

VARIANCE_MODEL = "sarfima-garch"


class AlignedSeries(NamedTuple):
    """The two series on the days that they share.

    `frame` has `input` and `output` for consecutive days. `note` goes in the fit.
    """

    frame: pd.DataFrame
    note: str


def levels(context: Context, input_id: str) -> AlignedSeries:
    """The input and the output as they are stored."""
    samples = [
        daily_sample(_known(context, series_id), context.start, minimum=2)
        for series_id in (input_id, context.series_id)
    ]
    return _aligned(context, [sample.values for sample in samples], [s.note for s in samples])


def log_variances(context: Context, input_id: str) -> AlignedSeries:
    """The logs of their conditional variances, from the `sarfima-garch` fits."""
    both = (input_id, context.series_id)
    fits = [_upstream(context, series_id).estimate.selected for series_id in both]
    notes = [
        f"the {VARIANCE_MODEL} fit of {series_id} did not converge"
        for series_id, fit in zip(both, fits, strict=True)
        if fit.status != "ok"
    ]
    return _aligned(context, [np.log(_variance(context, series_id)) for series_id in both], notes)


def known_log_variances(context: Context, input_id: str) -> tuple[Floats, Floats]:
    """Input and output from their first shared day to the day after the origin.

    A day's variance is known the day before. An input that is behind ends sooner.
    """
    source, target = (_variance(context, name) for name in (input_id, context.series_id))
    first = max(source.index[0], target.index[0])

    def with_next_day(variance: pd.Series, series_id: str) -> Floats:
        upstream, known = _upstream(context, series_id), variance.loc[first:].to_numpy()
        ahead = upstream.forecast.volatility
        if ahead is not None and upstream.origin == variance.index[-1].date():
            known = np.append(known, ahead["volatility"].iloc[0] ** 2)
        return np.log(known)

    return with_next_day(source, input_id), with_next_day(target, context.series_id)


def variance_state(context: Context, series_id: str) -> SarfimaState:
    """The series' `sarfima-garch` fit."""
    return _upstream(context, series_id).estimate.state


def _variance(context: Context, series_id: str) -> pd.Series:
    """The input's own fit may run a day or two past the origin. It is cut a day after it."""
    variance = variance_state(context, series_id).variance(_known(context, series_id))
    return variance.loc[: pd.Timestamp(context.origin) + pd.Timedelta(days=1)]


def _upstream(context: Context, series_id: str) -> Outcome:
    outcome = context.upstream.get(Job(VARIANCE_MODEL, series_id))
    if outcome is None:
        raise UnsuitableDataError(f"{VARIANCE_MODEL} has no usable fit of {series_id}")
    return outcome


def _known(context: Context, series_id: str) -> SeriesData:
    data = context.find(series_id)
    if data is None:
        raise UnsuitableDataError(f"{series_id} has no data up to {context.origin}")
    return data


def _aligned(context: Context, both: list[pd.Series], notes: list[str]) -> AlignedSeries:
    frame = pd.concat(both, axis=1, keys=["input", "output"], join="inner")
    frame = frame.loc[pd.Timestamp(context.start) if context.start else None :]
    if len(frame) and frame.index[-1].date() < context.origin:
        notes = [*notes, f"the input ends on {frame.index[-1]:%Y-%m-%d}"]
    return AlignedSeries(frame, "; ".join(filter(None, notes)))
