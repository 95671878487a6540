"""A column of dates. Whether the day or the month comes first is settled for all of it."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.date_formats import FIRST_YEAR, LAST_YEAR, Clock, Day, read_stamp
from caudal.sources.files.labels import as_text, quoted

_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)(?:([0-3]\d)(?:[T ]?([0-2]\d)([0-5]\d)?(?:00)?)?)?")

Stamp = tuple[Day, Clock | None]


class OpenDateOrderError(InputError):
    """No date in a column tells whether the day or the month comes first."""


@dataclass(frozen=True)
class Stamps:
    """A column of dates and times as written, before any time zone is applied.

    `days` is NaT where unreadable. `minutes` since midnight and `offsets` from UTC are NaN where
    a cell gives none.
    """

    days: np.ndarray
    minutes: np.ndarray
    offsets: np.ndarray
    whole_months: bool = False
    order: str | None = None
    notes: tuple[str, ...] = ()


def read_dates(cells: np.ndarray, order: str | None = None, *, coded: bool = False) -> Stamps:
    """Read a column of dates.

    With `coded`, bare numbers are dates too: 20240131, Excel's day count or Unix time.
    """
    # Equal instants in different zones, or an hour apart in autumn, can compare equal.
    keys = [(c, c.utcoffset()) if isinstance(c, datetime) else c for c in cells.tolist()]
    distinct = dict(zip(keys, cells.tolist(), strict=True))
    read = [
        (cell, read_stamp(cell) or (coded_stamp(cell) if coded else None))
        for cell in distinct.values()
    ]
    written = [(cell, stamp[0]) for cell, stamp in read if stamp]
    _check_year_last(written)
    month_first, notes = _month_first([pair for pair in written if pair[1].mark], order)
    order = "mdy" if month_first else "dmy"
    _check_half_converted(written)
    whole_months = 2 * sum(day.day == 0 for _, day in written) > len(written)

    parts = np.array([_parts(stamp, month_first) for _, stamp in read], dtype=float).reshape(-1, 5)
    year, month, day, minutes, offsets = parts.T
    if whole_months:
        day = np.where(day == 0, 1, day)
    position = {key: index for index, key in enumerate(distinct)}
    codes = np.array([position[key] for key in keys], dtype=np.int64)
    days = calendar_days(year, month, day)
    return Stamps(days[codes], minutes[codes], offsets[codes], whole_months, order, notes)


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days from their parts. NaT where a part is NaN or there is no such day."""
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (day <= 31) & (year % 1 + month % 1 + day % 1 == 0)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days.astype("M8[M]") == months), days, np.datetime64("NaT", "D"))


def coded_stamp(cell: Any) -> Stamp | None:
    """Read a bare number as a date: 20240131, Excel's day count or Unix time."""
    text = as_text(cell)
    if match := _COMPACT.fullmatch(re.sub(r"(?<=\d{8})[.,]0+$", "", text)):
        year, month, day, hour, minute = (int(part or 0) for part in match.groups())
        clock = Clock(60 * hour + minute) if match[4] and hour <= 24 else None
        return (Day(year, month, day), clock) if clock or not match[4] else None
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        minutes = round(1440 * float(text.replace(",", ".")))
        return read_stamp(_EXCEL_DAY_ZERO + timedelta(minutes=minutes))
    if match := re.fullmatch(r"([6-9]\d{8}|1\d{9})(?:000)*", text):
        return read_stamp(datetime.fromtimestamp(int(match[1]), UTC))
    return None


def _parts(stamp: Stamp | None, month_first: bool) -> tuple[float | None, ...]:
    if stamp is None:
        return (None,) * 5
    day, clock = stamp
    swapped = month_first and day.mark
    month, number = (day.day, day.month) if swapped else (day.month, day.day)
    return (day.year, month, number, *(clock or (None, None)))


def _month_first(written: list[tuple[Any, Day]], order: str | None) -> tuple[bool, tuple[str, ...]]:
    proofs = {
        "dmy": [cell for cell, day in written if 31 >= day.day > 12 >= day.month],
        "mdy": [cell for cell, day in written if 31 >= day.month > 12 >= day.day],
    }
    proven = [name for name, cells in proofs.items() if cells]
    either = [cell for cell, day in written if day.day != day.month and max(day[1:3]) <= 12]
    if order and proven and order not in proven:
        raise InputError(f"{quoted(proofs[proven[0]][0])} contradicts --date-order {order}")
    if not order and len(proven) == 2:
        raise InputError(
            f"The dates mix day first, as in {quoted(proofs['dmy'][0])}, and month first, as in "
            f"{quoted(proofs['mdy'][0])}. Correct them, or give --date-order dmy or mdy"
        )
    # No country writes the month first with dots.
    if not order and not proven and either and any(day.mark != "." for _, day in written):
        raise OpenDateOrderError(
            f"{quoted(either[0])} could have the day or the month first, and no other date tells. "
            "Give --date-order dmy or --date-order mdy"
        )
    month_first = (order or next(iter(proven), "dmy")) == "mdy"
    note = f"Dates have the {'month' if month_first else 'day'} first"
    return month_first, (note,) if written else ()


def _check_year_last(written: list[tuple[Any, Day]]) -> None:
    """Refuse 24-01-15, 24-01-16, ... and Jan-15, Jan-16, ..., where the "year" counts days."""
    short = list(dict.fromkeys(day for _, day in written if day.short_year))
    new_years = sum(a.year != b.year for a, b in pairwise(short))
    if 2 * new_years > len(short) - 1 > 0:
        example = next(cell for cell, day in written if day.short_year)
        raise InputError(
            f"It is not clear which part of {quoted(example)} is the year. "
            "No option tells: write years with four digits"
        )


def _check_half_converted(written: list[tuple[Any, Day]]) -> None:
    """Excel set to another country swaps day and month where it can, and leaves the rest text."""
    typed = [day for cell, day in written if isinstance(cell, date)]
    texts = [day for _, day in written if day.mark]
    if not typed or not texts or any(day.day > 12 for day in typed):
        return
    if any(max(day.day, day.month) <= 12 for day in texts):
        return
    months = {(day.year, min(day.day, day.month)) for day in texts}
    as_saved = sum((day.year, day.month) in months for day in typed)
    swapped = sum((day.year, day.day) in months for day in typed)
    if swapped > as_saved or len({day.month for day in typed}) > len({day.day for day in typed}):
        raise InputError(
            "Excel seems to have swapped day and month in the dates up to the 12th, and left the "
            "later ones as text. No option repairs that: import the file that this workbook was "
            "made from"
        )
