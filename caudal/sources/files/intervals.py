"""From the times a file shows to intervals in UTC: their step, and both clock changes."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from caudal.catalog import Step
from caudal.errors import InputError
from caudal.sources.files.dates import Stamps
from caudal.sources.files.labels import counted
from caudal.sources.files.time_axis import TimeAxis
from caudal.sources.rows import day_starts

NO_SUCH_TIME = "this local time does not exist: the clocks went forward"
NO_SUCH_HOUR = "the day has no such hour"
_UNORDERED = "this local time came twice, and the file's order does not tell which is meant"
_MONTHLY = re.compile(
    r"\b(?:mensual|month|monat|mes\b|meses|miesi|an+ual|yearly|trimest|quarterly)"
)
_WEEKLY = re.compile(r"\b(?:semana|week|woche)")
_STEPS = (1, 5, 10, 15, 20, 30, 60)
_MINUTE = np.timedelta64(60_000_000, "us")
_NAT = np.datetime64("NaT", "us")


@dataclass(frozen=True)
class Intervals:
    """Each value's start in UTC and length in minutes, or the problem with its time."""

    starts: np.ndarray
    minutes: np.ndarray
    problems: np.ndarray
    notes: tuple[str, ...]


def find_step(axis: TimeAxis, expected: Step | None, about: str = "") -> Step:
    """The table's step. Where the dates leave it open, the words `about` the values settle it.

    If they do not, the `expected` step does: first days of months may well be single days.
    """
    stamps = axis.stamps
    dated = ~np.isnat(stamps.days)
    days, minutes = stamps.days[dated], np.nan_to_num(stamps.minutes[dated])
    distinct = np.unique(days)
    moments = len(np.unique(1441 * days.astype(np.int64) + minutes))
    if stamps.whole_months:
        return "month"
    if axis.hour_columns or axis.numbered or moments > 1.2 * len(distinct):
        return "intraday"
    if expected == "intraday" and len(distinct) <= 2 and minutes.any():
        return "intraday"
    months = distinct.astype("M8[M]")
    is_monthly = len(np.unique(months)) == len(distinct)
    is_weekly = (np.diff(distinct).astype(np.int64) % 7 == 0).all()
    about = about if len(distinct) > 1 else ""
    if is_weekly and (expected == "week" or (expected == "day" and _WEEKLY.search(about))):
        return "week"
    if is_monthly and _MONTHLY.search(about):
        return "month"
    if not is_monthly or expected == "day":
        return "day"
    firsts, lasts = (distinct == months).all(), (distinct + 1 == months + 1).all()
    return "month" if expected == "month" or (len(distinct) > 1 and (firsts or lasts)) else "day"


def local_days(stamps: Stamps, clock_zone: str, timezone: str) -> np.ndarray:
    """The days as written, unless they are the series' midnights told in another zone."""
    minutes = np.nan_to_num(stamps.minutes)
    if not minutes.any():
        return stamps.days
    wall = _wall(stamps.days, minutes)
    utc = np.where(np.isnan(stamps.offsets), _utc(wall, clock_zone), _shifted(wall, stamps.offsets))
    local = pd.DatetimeIndex(utc).tz_localize("UTC").tz_convert(timezone).tz_localize(None)
    if (local == local.normalize())[local.notna()].all():
        return local.to_numpy().astype("M8[D]")
    if np.isin(minutes[~np.isnat(stamps.days)], (1320, 1380)).all():
        raise InputError(
            "Each day is stamped 22:00 or 23:00, which may be the next day's midnight told in UTC. "
            "For a series kept in local time, give --timezone UTC. Otherwise write plain dates"
        )
    return stamps.days


def place_intervals(
    axis: TimeAxis, timezone: str, filled: np.ndarray, versions: Any = None
) -> Intervals:
    """Place intervals of an hour or less in UTC. `filled` marks the entries with a value."""
    if axis.is_short and (_day_lengths(_distinct(axis.stamps.days), timezone)[1] >= 1440).any():
        raise InputError(
            "The hours run from 1 to 23, so it is not clear whether they count 0-23 or 1-24. "
            "No option tells: include a whole day, or write times such as 07:00"
        )
    stamps, long_days = _counted_through(axis, timezone, filled)
    minutes = np.nan_to_num(stamps.minutes)
    wall = _wall(stamps.days, minutes)
    steps = _steps(wall - _MINUTE * axis.marks_ends)
    notes = []
    if axis.marks_ends:
        wall = wall - steps * _MINUTE
        notes.append("Each time marks the end of its interval")
    summer, winter = _utc(wall, timezone), _utc(wall, timezone, summer=False)
    starts, problems = summer.copy(), np.full(len(wall), None, dtype=object)
    settled = ~np.isnan(stamps.offsets)
    starts[settled] = _shifted(wall, stamps.offsets)[settled]
    if axis.numbered:
        settled |= _place_counted_days(stamps, timezone, filled, steps, starts, long_days)
        problems[~settled & (minutes >= 1440)] = NO_SUCH_HOUR
    problems[np.isnat(starts) & ~np.isnat(wall)] = NO_SUCH_TIME
    twice = ~settled & ~np.isnat(summer) & (summer != winter)
    if twice.any():
        later, unordered, note = _second_passes(wall, twice, steps, versions)
        starts[later] = winter[later]
        # Poland's exchange stamps the second 02:00 as 02:30.
        half_past = later & (steps == 60) & (minutes % 60 == 30)
        starts[half_past] -= 30 * _MINUTE
        wall = np.where(half_past, wall - 30 * _MINUTE, wall)
        problems[unordered] = _UNORDERED
        notes += note
    astray = ~np.isnat(wall) & (wall.astype(np.int64) % (steps * 60_000_000) != 0)
    problems[astray] = [f"the time is off the {step}-minute grid" for step in steps[astray]]
    return Intervals(starts, steps, problems, tuple(notes))


def _counted_through(
    axis: TimeAxis, timezone: str, filled: np.ndarray
) -> tuple[Stamps, np.ndarray]:
    """Renumber 1, 2, 2A, 3, ... 24 as 1 to 25, and give the days on which that was done."""
    days, repeats = axis.stamps.days, axis.repeats
    if repeats is None:
        return axis.stamps, days[:0]
    long_days = _distinct(days[repeats & filled])
    minutes = axis.stamps.minutes.copy()
    for day, length in zip(long_days, _day_lengths(long_days, timezone)[1], strict=True):
        if length <= 1440:
            raise InputError(
                f"An hour of {day} is marked as repeated, but the clocks of {timezone} did not go "
                "back that day. Give the file's own zone with --timezone"
            )
        on_day = days == day
        minutes[on_day & (repeats | (minutes >= minutes[on_day & repeats].min() + 60))] += 60
    minutes[repeats & ~np.isin(days, long_days)] = 1440
    return replace(axis.stamps, minutes=minutes), long_days


def _distinct(days: np.ndarray) -> np.ndarray:
    return np.unique(days[~np.isnat(days)])


def _day_lengths(days: np.ndarray, timezone: str) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """When each local day starts in UTC, and its length in minutes."""
    local = pd.DatetimeIndex(days.astype("M8[us]"))
    first, following = (day_starts(local + pd.Timedelta(days=n), timezone) for n in (0, 1))
    return first, np.asarray((following - first) / pd.Timedelta(minutes=1))


def _wall(days: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    return days.astype("M8[us]") + np.round(60 * minutes).astype(np.int64).astype("m8[s]")


def _shifted(wall: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return wall - np.nan_to_num(offsets).astype(np.int64) * _MINUTE


def _utc(wall: np.ndarray, timezone: str, *, summer: bool = True) -> np.ndarray:
    which = np.full(len(wall), summer)
    local = pd.DatetimeIndex(wall).tz_localize(timezone, ambiguous=which, nonexistent="NaT")
    return local.tz_convert(None).to_numpy(dtype="M8[us]")


def _steps(wall: np.ndarray) -> np.ndarray:
    """Each entry's length in minutes: the usual gap around it, as a file may go from 60 to 15."""
    moments = np.unique(wall[~np.isnat(wall)])
    if len(moments) < 2:
        return np.full(len(wall), 60)
    gaps = np.diff(moments) / _MINUTE
    regular = np.isin(gaps, _STEPS)
    if 3 * regular.sum() < len(gaps):
        raise InputError(
            f"The times are typically {np.median(gaps):g} minutes apart. "
            "No option gets them in: a series steps by 1, 5, 10, 15, 20, 30 or 60 minutes, a day "
            "or a month"
        )
    if len(seen := np.unique(gaps[regular])) == 1:
        return np.full(len(wall), int(seen[0]))
    day = moments[:-1].astype("M8[D]")
    tally = pd.DataFrame({"day": day[regular], "step": gaps[regular]}).value_counts().reset_index()
    usual = tally.sort_values(["day", "count", "step"], ascending=[True, False, True])
    usual = usual.drop_duplicates("day")
    before = np.searchsorted(usual["day"].to_numpy(), wall.astype("M8[D]"), side="right") - 1
    steps = usual["step"].to_numpy(dtype=np.int64)[np.maximum(before, 0)]
    # In UTC the step changes an hour or two before midnight: whole hours keep their own step.
    hours = moments.astype("M8[h]")
    found, count = np.unique(hours, return_counts=True)
    in_hour = count[np.minimum(np.searchsorted(found, wall.astype("M8[h]")), len(found) - 1)]
    return np.where((steps == 60) & (in_hour == 4) & (steps == 15).any(), 15, steps)


def _place_counted_days(
    stamps: Stamps,
    timezone: str,
    filled: np.ndarray,
    steps: np.ndarray,
    starts: np.ndarray,
    long_days: np.ndarray,
) -> np.ndarray:
    """Place the days whose hours are counted straight through a clock change, 1-23 or 1-25."""
    days = _distinct(stamps.days)
    first, lengths = _day_lengths(days, timezone)
    placed = np.zeros(len(starts), dtype=bool)
    for index in np.flatnonzero(lengths != 1440):
        on_day = stamps.days == days[index]
        given = stamps.minutes[on_day & filled]
        if not len(given):
            continue
        length, step = lengths[index], steps[on_day][0]
        skipped = np.isnat(starts) & on_day & filled
        runs_through = given.max() + step == length and (length > 1440 or skipped.any())
        if runs_through or days[index] in long_days:
            placed |= (within := on_day & (stamps.minutes < length))
            elapsed = stamps.minutes[within].astype(np.int64) * _MINUTE
            starts[within] = first[index].to_datetime64() + elapsed
            starts[on_day & ~within] = _NAT
        elif (
            skipped.any()
            and not np.isin(stamps.minutes[skipped] - 60, stamps.minutes[on_day]).any()
        ):
            # Hours named by their end run 1, 3, 4 in spring, since the second ends at 03:00.
            elapsed = (stamps.minutes[skipped] - 60).astype(np.int64) * _MINUTE
            starts[skipped] = first[index].to_datetime64() + elapsed
    return placed


def _second_passes(
    wall: np.ndarray, twice: np.ndarray, steps: np.ndarray, versions: Any
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Which entries in autumn's repeated hour are its second pass, and which cannot be told."""
    moves = np.sign(np.diff(wall[~np.isnat(wall)]).astype(np.int64))
    forward, backward = (moves > 0).sum(), (moves < 0).sum()
    entries = pd.DataFrame({"wall": wall, "version": "" if versions is None else versions})
    # Days may run newest first with their hours in order, so the direction is the hours'.
    passes = entries[twice].groupby(["wall", "version"], dropna=False)
    count, rank = passes["wall"].transform("size"), passes.cumcount(ascending=forward >= backward)
    days = wall.astype("M8[D]")
    repeated_days = days[entries.duplicated().to_numpy() & ~twice]
    shuffled = min(forward, backward) > max(1, 0.2 * len(moves))
    later, unordered = np.zeros((2, len(wall)), dtype=bool)
    later[twice] = rank == 1
    later |= twice & (steps == 60) & (wall.astype("M8[m]").astype(np.int64) % 60 == 30)
    unordered[twice] = (count > 2) | (
        (count == 2) & (shuffled | np.isin(days[twice], repeated_days))
    )
    once = len(np.setdiff1d(days[twice], days[later]))
    note = (
        f"The hour that repeats in autumn is given only once on {counted(once, 'day')}: "
        "it was taken as the first, and the second is a gap"
    )
    return later, unordered, [note] if once else []
