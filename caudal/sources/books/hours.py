"""The hours of the day that a position covers, as a person writes them."""

import re
from datetime import date
from typing import Any

from caudal.sources.files.labels import as_text, fold, plain
from caudal.valuation.book.positions import ALL_HOURS

_WHOLE_DAY = {"all", "all day", "base", "todas", "todo", "todo el dia", "24 h", "24h"}
_HOUR = r"(\d{1,2})(?::00)? ?h?"
_RANGE = re.compile(rf"{_HOUR} ?(?:-|\u2013|\u2014|to|a) ?{_HOUR}")


def read_hours(cell: Any) -> tuple[int, ...]:
    """`17-24` is from 17:00 to midnight. `22-6` passes midnight, and `0-7, 17-24` has two spans.

    Raises ValueError with the cause.
    """
    if isinstance(cell, date):
        raise ValueError("is a date: the spreadsheet has converted it. Type hours as 7:00-17:00")
    if fold(cell) in _WHOLE_DAY:
        return ALL_HOURS
    hours: set[int] = set()
    for span in re.split(r"[,;&+]| y | and ", plain(as_text(cell)).lower().strip("'=\" ")):
        match = _RANGE.fullmatch(span.strip())
        first, end = map(int, match.groups()) if match else (0, 0)
        if first == end or first > 23 or end > 24:
            raise ValueError("is not a span of hours such as 17-24")
        hours |= {hour % 24 for hour in range(first, end if end > first else end + 24)}
    return tuple(sorted(hours))
