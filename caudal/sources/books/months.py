"""The first and last month of each position."""

from calendar import monthrange
from datetime import date
from typing import Any

from caudal.sources.files.date_formats import read_stamp
from caudal.sources.files.dates import coded_stamp


def read_month(cell: Any, *, is_end: bool, month_first: bool) -> date:
    """The first day of the month that a cell names. Raises ValueError with the cause.

    A full date must be the month's first day, as a spreadsheet stores a month, or for an end its
    last. Any other day would leave part of a month, which a book cannot hold.
    """
    stamp = read_stamp(cell) or coded_stamp(cell)
    if stamp is None:
        raise ValueError("is not a month such as 2025-01 or ene-2025")
    year, month, day, mark, _ = stamp[0]
    if month_first and mark:
        month, day = day, month
    if not (1 <= month <= 12 and 1900 < year < 2200):
        raise ValueError("is not a month such as 2025-01 or ene-2025")
    if day > 1 and not (is_end and day == monthrange(year, month)[1]):
        edge = "is not the first or last" if is_end else "is not the first"
        raise ValueError(f"{edge} day of a month. Positions cover whole months")
    return date(year, month, 1)


def has_month_first(starts: list[Any], ends: list[Any]) -> bool:
    """Whether more dates fall on a month's edge with the month first than with the day first."""

    def readable(month_first: bool) -> int:
        count = 0
        for cell, is_end in [*((c, False) for c in starts), *((c, True) for c in ends)]:
            try:
                read_month(cell, is_end=is_end, month_first=month_first)
            except ValueError:
                continue
            count += 1
        return count

    return readable(True) > readable(False)
