"""Read the dates in any kind of index, and check that they are in order and evenly spaced."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from caudal.arrays import Flags
from caudal.errors import UnsuitableDataError
from caudal.trading_days import LONGEST_CLOSURE, absent_weekdays, trading_weekdays

_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_SLACK = 0.25
"""How far a step may differ from the usual one, as months and days of 23 hours do."""
_NUMERIC_DATES = {"%Y%m%d": (1800_01_01, 2200_12_31), "%Y%m": (1800_01, 2200_12)}
_TRADING_DAYS_A_YEAR = 260


def read_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """The index as dates, or None if its labels are not dates.

    Text such as 01/02/2022 is read in whichever order of day and month gives a regular series.
    """
    readings = list(_readings(index))
    if len(readings) > 1:
        readings.sort(key=lambda dates: (bool(_disorder(dates)), bool(_irregularity(dates))))
    return readings[0] if readings else None


def require_order(dates: pd.DatetimeIndex, whose: str) -> None:
    """Refuse dates that are blank, repeated or not oldest first."""
    if fault := _disorder(dates):
        raise UnsuitableDataError(f"{whose} dates must be in order and not repeat: {fault}")


def require_regular(dates: pd.DatetimeIndex) -> None:
    """Refuse a series with gaps or mixed steps. Months and trading days are regular."""
    require_order(dates, "The series'")
    if fault := _irregularity(dates):
        raise UnsuitableDataError(f"The series' dates are not evenly spaced: {fault}")


def require_continuation(known: pd.DatetimeIndex, later: pd.DatetimeIndex, what: str) -> None:
    """Refuse `later` unless its dates are the next steps after the `known` ones."""
    step = frequency(known)
    if step is not None and later.equals(next_dates(known, len(later))):
        return
    # A series that has not closed for a holiday in a year has none.
    strict = isinstance(step, pd.offsets.BusinessDay) and len(known) > _TRADING_DAYS_A_YEAR
    fault = _irregularity(known.append(later))
    if fault or strict:
        fault = fault or "they skip a business day"
        raise UnsuitableDataError(
            f"{what} must follow on from the last known date, {show(known[-1])}: {fault}"
        )


def next_dates(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex | None:
    """The dates that come next. None if there is no rule for them, as where holidays fall."""
    if (step := frequency(dates)) is None:
        return None
    return pd.date_range(dates[-1], periods=count + 1, freq=step, name=dates.name)[1:]


def on_clock_of(dates: pd.DatetimeIndex, reference: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The dates in the reference's time zone. Dates without a zone are taken as local times."""
    if reference.tz is None:
        return dates if dates.tz is None else dates.tz_localize(None)
    if dates.tz is None:
        return dates.tz_localize(reference.tz, ambiguous="NaT", nonexistent="NaT")
    return dates.tz_convert(reference.tz)


def holiday_count(dates: pd.DatetimeIndex) -> int:
    """How many weekdays a series of trading days passes over as holidays."""
    if dates.freq is not None or len(dates) < 2 or _usual_step(dates) != _DAY:
        return 0
    days = dates.tz_localize(None)
    is_open = trading_weekdays(days)
    return 0 if is_open is None else int(absent_weekdays(days, is_open).sum())


def frequency(dates: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The rule that the dates follow, stated or inferred."""
    with pd.option_context("future.infer_freq_returns_offset", True):
        return dates.freq or dates.inferred_freq


def show(stamp: pd.Timestamp) -> str:
    """A date for a message, with its time unless that is midnight."""
    return f"{stamp:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _readings(index: pd.Index) -> Iterator[pd.DatetimeIndex]:
    if isinstance(index, pd.DatetimeIndex):
        yield index
    elif isinstance(index, pd.PeriodIndex):
        yield index.to_timestamp()
    elif isinstance(index, pd.TimedeltaIndex):
        yield pd.Timestamp(0) + index
    elif len(index) and not isinstance(index, pd.RangeIndex | pd.MultiIndex):
        labels = pd.Index(index.to_numpy(dtype=object), dtype=object)
        for layout in _layouts(labels):
            dates = _parse(labels if layout is None else labels.astype(str), layout)
            if dates is not None:
                yield dates


def _parse(labels: pd.Index, layout: str | None) -> pd.DatetimeIndex | None:
    # Labels with several UTC offsets can only be read as UTC.
    for utc in (False, True):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(labels, format=layout, utc=utc))
    return None


def _layouts(labels: pd.Index) -> list[str | None]:
    """The formats in which these labels might be dates. None stands for date objects."""
    kind = pd.api.types.infer_dtype(labels)
    if kind in ("date", "datetime", "datetime64"):
        return [None]
    if kind == "integer":
        least, most = labels.min(), labels.max()
        return [
            name for name, (low, high) in _NUMERIC_DATES.items() if low <= least <= most <= high
        ]
    if kind != "string":
        return []
    with warnings.catch_warnings(action="ignore"):
        guesses = [guess_datetime_format(str(labels[0]), dayfirst=first) for first in (True, False)]
    return ["ISO8601", *dict.fromkeys(filter(None, guesses))]


def _disorder(dates: pd.DatetimeIndex) -> str:
    if dates.hasnans:
        return f"{dates.isna().sum()} of them are blank, or not a time on the series' clock"
    steps = np.diff(dates.asi8)
    if not len(wrong := np.flatnonzero(steps <= 0)):
        return ""
    if (steps < 0).all():
        return "they run newest first, so sort them"
    before, after = dates[wrong[0]], dates[wrong[0] + 1]
    return f"{show(after)} " + ("repeats" if after == before else f"comes after {show(before)}")


def _irregularity(dates: pd.DatetimeIndex) -> str:
    """The first break in the rhythm of dates that are in order. Empty if there is none."""
    if dates.freq is not None or len(dates) < 3 or _disorder(dates):
        return ""
    usual = _usual_step(dates)
    steps = np.diff(dates.asi8) / (usual // pd.Timedelta(1, dates.unit))
    odd = np.abs(steps - 1) > _SLACK
    if not odd.any():
        return ""
    local = dates.tz_localize(None)
    if usual == _DAY and (is_open := trading_weekdays(local)) is not None:
        odd = (steps < 1 - _SLACK) | (absent_weekdays(local, is_open) > LONGEST_CLOSURE)
    elif usual <= _HOUR and dates.tz is None:
        odd &= ~_springs_forward(local, usual)
    if not odd.any() or frequency(dates) is not None:
        return ""
    if usual < _DAY and _is_same_session_daily(local):
        return _irregularity(local.normalize().unique())
    first = np.flatnonzero(odd)[0]
    before, after = dates[first], dates[first + 1]
    between = f"between {show(before)} and {show(after)}"
    if steps[first] < 1 or (first + 1 < len(steps) and steps[first + 1] == steps[first]):
        mixed = f"steps of {_span(usual)} and of {_span(after - before)} are mixed"
        return f"{mixed}, first {between}. Resample to one step"
    return f"{odd.sum()} gap(s), the first {between}. Fill them, or use a stretch that has none"


def _usual_step(dates: pd.DatetimeIndex) -> pd.Timedelta:
    steps = np.diff(dates.asi8)
    middle = (len(steps) - 1) // 2
    return pd.Timedelta(int(np.partition(steps, middle)[middle]), dates.unit)


def _springs_forward(local: pd.DatetimeIndex, usual: pd.Timedelta) -> Flags:
    """Which steps skip the hour that northern clocks skip, early on a Sunday of March."""
    after = local[1:]
    is_the_hour = (after.month == 3) & (after.day_of_week == 6) & after.hour.isin((2, 3, 4))
    return is_the_hour & (after - local[:-1] == usual + _HOUR)


def _is_same_session_daily(local: pd.DatetimeIndex) -> bool:
    """Whether every day has the same times, such as peak hours. The ends may be partial."""
    days = local.normalize()
    inner = (days > days[0]) & (days < days[-1])
    if (count := days[inner].nunique()) < 2:
        return False
    times = local - days
    session = times[inner].unique()
    places = (days - days[0]).days * len(session) + session.get_indexer(times)
    within_day = np.diff(places)[days[1:] == days[:-1]]
    whole = inner.sum() == count * len(session) and times.isin(session).all()
    return bool(whole and (within_day == 1).all() and times[inner.argmax() - 1] == session[-1])


def _span(step: pd.Timedelta) -> str:
    for unit, length in {"day": _DAY, "hour": _HOUR, "minute": pd.Timedelta(minutes=1)}.items():
        if step >= length:
            return f"{step / length:g} {unit}(s)"
    return f"{step.total_seconds():g} second(s)"
