"""Which columns of a table tell the time, and what time they give each value."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.date_formats import (
    hour_mark,
    hour_number,
    is_date,
    month_number,
    read_clock,
    year_number,
)
from caudal.sources.files.dates import (
    Stamps,
    calendar_days,
    coded_stamp,
    read_dates,
)
from caudal.sources.files.labels import as_text, fold, listed
from caudal.sources.files.numbers import is_number
from caudal.sources.files.table import DATE_LABEL, DAY_LABEL, MONTH_LABEL, YEAR_LABEL, Table, each

_HOUR = (
    r"(?:delivery |settlement )?"
    r"(?:horas?|hours?|hr|h|he|stunde|godzina|periodo?|time|uhrzeit|zeit)\b.*"
)
_MINUTE = r"minuto?|minutes?|min"
_END = re.compile(r".*\b(?:end|ending|bis|ende|fin|final|hasta|to|he)\b.*")
_START = re.compile(r".*\b(?:start|begin|beginning|von|anfang|inicio|inicial|desde|from)\b.*")
RECORD_KEEPING = re.compile(
    r".*\b(?:publi|actualiz|updat|creat|retriev|export|descarga|download|modif|emisi|issue"
    r"|generated|generado|consult|print|impres).*"
)
_ZONES = {"utc": "UTC", "gmt": "UTC", "cet": "Europe/Brussels", "mez": "Europe/Brussels"}
_ZONES |= {"eet": "Europe/Athens", "wet": "Europe/Lisbon"}
_FEWEST_HOUR_COLUMNS = 12
# How many periods a day can have, clock changes included, by their length in minutes.
PERIODS_A_DAY = {60: range(23, 26), 30: range(46, 51), 15: range(92, 101)}


@dataclass(frozen=True)
class TimeAxis:
    """The columns that tell the time, and the time of each value.

    `stamps` has one entry per value: row by row, and across `hour_columns` within a row.
    `numbered` hours are counted and not read off a clock, so that a day may have 23 or 25.
    `marks_ends` is set where each stamp closes its interval. `timezone` is the header's.
    `repeats` marks the entries that are labelled as autumn's repeated hour, such as `2A`.
    `is_short` is set where the hours run 1-23, which is whole only when the clocks go forward.
    """

    columns: tuple[int, ...]
    stamps: Stamps
    hour_columns: tuple[int, ...] = ()
    numbered: bool = False
    marks_ends: bool = False
    timezone: str | None = None
    repeats: np.ndarray | None = None
    is_short: bool = False


def find_time_axis(table: Table, order: str | None) -> TimeAxis:
    """Find and read a table's dates and hours. `order` is dmy or mdy, if the user gave it."""
    axis = _dates(table, order)
    timed = np.nan_to_num(axis.stamps.minutes).any()
    across = _hour_columns(table, axis)
    if across:
        limits.check_values(len(across) * len(table.rows))
        axis = _with_hours(table, axis, np.array([table.header[c] for c in across], object), across)
    elif (column := _hour_column(table, axis)) is not None:
        axis = replace(axis, columns=(*axis.columns, column))
        if not timed:
            axis = _with_minutes(table, _with_hours(table, axis, table.cells[:, column], ()))
    minutes = axis.stamps.minutes
    runs_to_24 = (minutes == 1440).any() and not (minutes == 0).any()
    if runs_to_24 and not axis.numbered:
        axis = replace(axis, marks_ends=True)
    words = " ".join(table.labels[c] for c in (axis.columns[0], axis.columns[-1]))
    return replace(axis, timezone=table.grid.timezone or _named_zone(table, axis, words))


def hour_labels(table: Table) -> list[int]:
    """The columns headed by an hour, if there are enough for a table with an hour per column."""
    columns = [
        column
        for column, label in enumerate(table.header)
        if hour_number(label) is not None or read_clock(label)
    ]
    numbers = {column: hour_number(table.header[column]) or 0 for column in columns}
    if 26 not in numbers.values():
        columns = [column for column in columns if numbers[column] < 26]
    return columns if len(columns) >= _FEWEST_HOUR_COLUMNS else []


def _named_zone(table: Table, axis: TimeAxis, words: str) -> str | None:
    header = " ".join(as_text(table.header[column]) for column in axis.columns[:1])
    if fixed := re.search(r"(?:UTC|GMT) ?([-+]) ?0?(1[0-2]|\d)(?::?00)?(?![\d:])", header, re.I):
        return f"Etc/GMT{'+' if fixed[1] == '-' else '-'}{fixed[2]}"
    if named := next((_ZONES[word] for word in words.split() if word in _ZONES), None):
        return named
    titles = (title for title in table.titles if not RECORD_KEEPING.fullmatch(fold(title)))
    titled = set(re.findall(r"\b(?:UTC|CET|MEZ|EET)\b(?! ?[-+])", " ".join(titles)))
    return _ZONES[titled.pop().lower()] if len(titled) == 1 else None


def _dates(table: Table, order: str | None) -> TimeAxis:
    def is_dated(column: int) -> bool:
        coded = DATE_LABEL.fullmatch(table.labels[column]) and column == table.anchor
        return column == table.date_column or table.holds(
            column, lambda cell: is_date(cell) or (coded and coded_stamp(cell))
        )

    dated = [column for column in range(len(table.header)) if is_dated(column)]
    if not dated:
        return _split_dates(table)
    column = _start_column(table, dated) if table.date_column is None else table.date_column
    label = table.labels[column]
    coded = column == table.date_column or bool(DATE_LABEL.fullmatch(label))
    stamps = read_dates(table.cells[:, column], order, coded=coded)
    parts = table.matching(f"{YEAR_LABEL}|{MONTH_LABEL}|{DAY_LABEL}")
    ends = bool(_END.fullmatch(label)) and not _START.fullmatch(label)
    return TimeAxis(tuple(dict.fromkeys([column, *dated, *parts])), stamps, marks_ends=ends)


def _start_column(table: Table, dated: list[int]) -> int:
    """Of several columns of dates, the one that says when each value starts."""
    labels = table.labels
    preferences = (
        lambda c: not RECORD_KEEPING.fullmatch(labels[c]),
        lambda c: not _END.fullmatch(labels[c]),
        lambda c: "utc" in labels[c].split(),
        lambda c: len(set(table.cells[:, c].tolist())) > 1,
        lambda c: _START.fullmatch(labels[c]),
        lambda c: DATE_LABEL.fullmatch(labels[c]),
    )
    for preferred in preferences:
        dated = [column for column in dated if preferred(column)] or dated
    if any((table.cells[:, a] != table.cells[:, b]).any() for a, b in pairwise(dated)):
        raise InputError(
            f"Several columns hold dates: {listed(map(table.name, dated))}. "
            "Choose the one that dates the values with --date-column"
        )
    return dated[0]


def _split_dates(table: Table) -> TimeAxis:
    """Year, month and perhaps day in columns of their own. A year may be given only once."""
    month, year, day = table.anchor, table.find(YEAR_LABEL), table.find(DAY_LABEL)
    if year is None and month > 0 and table.holds(month - 1, year_number):
        year = month - 1
    if year is None:
        raise InputError(
            f"Column {listed([table.name(month)])} holds neither dates nor months with a year. "
            "If another column has the dates, name it with --date-column"
        )
    months = each(table.cells[:, month], lambda cell: month_number(cell) or _whole(cell), float)
    years = _carried_years(table.cells[:, year], months)
    days = np.ones(len(years)) if day is None else each(table.cells[:, day], _whole, float)
    nothing = np.full(len(years), np.nan)
    stamps = Stamps(calendar_days(years, months, days), nothing, nothing, day is None)
    return TimeAxis((year, month) if day is None else (year, month, day), stamps)


def _carried_years(cells: np.ndarray, months: np.ndarray) -> np.ndarray:
    """A blank year is the one above, for as long as the months keep their direction."""
    years = each(cells, lambda cell: year_number(cell) or np.nan, float)
    known = pd.Series(months).ffill().to_numpy()
    direction = 1 if np.nansum(np.sign(np.diff(known))) >= 0 else -1
    for row in np.flatnonzero(cells == ""):
        if row and not direction * (known[row] - known[row - 1]) < 0:
            years[row] = years[row - 1]
    return years


def _whole(cell: Any) -> float:
    match = re.fullmatch(r"(\d)[.,]?(\d{3})(?:[.,]0+)?|(\d\d?)(?:[.,]0+)?", as_text(cell))
    return float("".join(match.groups(""))) if match else np.nan


def _hour_columns(table: Table, axis: TimeAxis) -> tuple[int, ...]:
    columns = tuple(column for column in hour_labels(table) if column not in axis.columns)
    between = range(columns[0], columns[-1]) if columns else ()
    taken = {*columns, *axis.columns}
    odd = [c for c in between if c not in taken and table.holds(c, is_number)]
    if odd:
        raise InputError(
            f"Column {listed([table.name(odd[0])])} lies among the hours but does not name one. "
            "No option places it: number the hours 0-23 or 1-24, with a 25th or a 2A for the day "
            "the clocks go back"
        )
    return columns


def _hour_column(table: Table, axis: TimeAxis) -> int | None:
    free = [column for column in range(len(table.header)) if column not in axis.columns]
    clocks = [column for column in free if table.holds(column, read_clock)]
    if clocks:
        return min(clocks, key=lambda column: bool(_END.fullmatch(table.labels[column])))
    named = [column for column in table.matching(_HOUR) if column in free]
    return next((c for c in named if table.holds(c, lambda h: hour_number(h) is not None)), None)


def _with_hours(
    table: Table, axis: TimeAxis, hours: np.ndarray, across: tuple[int, ...]
) -> TimeAxis:
    """Give the days their times, from a column of hours or from the header's."""
    clocks = each(hours, lambda cell: read_clock(cell) or (None, None), float).reshape(-1, 2)
    numbers = each(hours, hour_number, float)
    label = "" if across else table.labels[axis.columns[-1]]
    ends = bool(_END.fullmatch(label)) and not _START.fullmatch(label)
    numbered = np.isfinite(numbers).sum() > np.isfinite(clocks[:, 0]).sum()
    minutes, offsets = clocks.T
    stamps = axis.stamps
    is_short = not ends and set(numbers[np.isfinite(numbers)]) == set(range(1, 24))
    if numbered:
        minutes, note = _counted_minutes(numbers, ends or is_short)
        stamps = replace(stamps, notes=(*stamps.notes, note))
    marks = each(hours, hour_mark, object)
    repeats = (marks == "b") if (marks == "b").any() else (marks != "")
    days = stamps.days if across else carried_days(table, axis)
    if across:
        minutes, offsets = np.tile(minutes, len(days)), np.tile(offsets, len(days))
        days, repeats = days.repeat(len(across)), np.tile(repeats, len(days))
    days = np.where(np.isnan(minutes), np.datetime64("NaT", "D"), days)
    stamps = replace(stamps, days=days, minutes=minutes, offsets=offsets)
    axis = TimeAxis(axis.columns, stamps, across, bool(numbered), ends and not numbered)
    return replace(axis, repeats=repeats if numbered and repeats.any() else None, is_short=is_short)


def _counted_minutes(numbers: np.ndarray, ends: bool) -> tuple[np.ndarray, str]:
    """Minutes since midnight from a count of hours, half-hours or quarter-hours, and a note."""
    # A few numbers above 25 are slips. Many are a count of shorter periods.
    if 5 * (numbers >= 26).sum() < np.isfinite(numbers).sum():
        first = _first_hour(numbers, ends)
        minutes = np.where((numbers >= first) & (numbers < 26), 60 * (numbers - first), np.nan)
        return minutes, f"Hour {first} starts at midnight"
    first, last = min(1, int(np.nanmin(numbers))), int(np.nanmax(numbers))
    for length, counts in PERIODS_A_DAY.items():
        if last - first + 1 in counts:
            note = f"Period {first} starts at midnight, and each lasts {length} minutes"
            return length * (numbers - first), note
    raise InputError(
        f"The periods run from {first} to {last}, which is no day of 24, 48 or 96. "
        "No option gives their length: write times such as 07:15"
    )


def _first_hour(numbers: np.ndarray, ends: bool) -> int:
    """0 or 1. A count from 0 reaches 24 only on the day the clocks go back."""
    zeros, ones, lasts = ((numbers == hour).sum() for hour in (0, 1, 24))
    if zeros > lasts and 2 * zeros > ones:
        return 0
    if (lasts > zeros and 2 * zeros < ones) or (ends and not zeros):
        return 1
    if zeros and zeros == lasts == 1 and (numbers == 2).sum() == 1 and not (numbers == 25).any():
        return 0
    raise InputError(
        f"The hours run from {np.nanmin(numbers):.0f} to {np.nanmax(numbers):.0f}, so it is not "
        "clear whether they count 0-23 or 1-24. No option tells: include a whole day, or write "
        "times such as 07:00"
    )


def _with_minutes(table: Table, axis: TimeAxis) -> TimeAxis:
    column = table.find(_MINUTE)
    if column is None or not axis.numbered:
        return axis
    minutes = axis.stamps.minutes + each(table.cells[:, column], _whole, float)
    days = np.where(np.isnan(minutes), np.datetime64("NaT", "D"), axis.stamps.days)
    stamps = replace(axis.stamps, days=days, minutes=minutes)
    return replace(axis, columns=(*axis.columns, column), stamps=stamps)


def carried_days(table: Table, axis: TimeAxis) -> np.ndarray:
    """The days, carried down where each is written once above its rows, as merged cells are."""
    days, blank = axis.stamps.days, table.cells[:, axis.columns[0]] == ""
    written = days[~blank]
    if 2 * blank.sum() < len(blank) or len(np.unique(written)) < len(written):
        return days
    return days[np.maximum.accumulate(np.where(blank, 0, np.arange(len(days))))]
