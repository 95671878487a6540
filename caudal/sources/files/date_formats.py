"""The ways one date or time of day is written. `dates` settles what a single cell cannot."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from caudal.sources.files.labels import as_text, fold, plain

_MONTH_NAMES = (
    "enero ene january jan januar janner styczen stycznia sty",
    "febrero feb february februar luty lutego lut",
    "marzo mar march marz maerz mrz marzec marca",
    "abril abr april apr kwiecien kwietnia kwi",
    "mayo may mai maj maja",
    "junio jun june juni czerwiec czerwca cze",
    "julio jul july juli lipiec lipca lip",
    "agosto ago august aug sierpien sierpnia sie",
    "septiembre setiembre sep sept set september wrzesien wrzesnia wrz",
    "octubre oct october oktober okt pazdziernik pazdziernika paz",
    "noviembre nov november listopad listopada lis",
    "diciembre dic december dec dezember dez grudzien grudnia gru",
)
_MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
# NOAA names a three-month season by its initials, and files it under its middle month.
_MONTHS |= {"djfmamjjasondj"[n : n + 3]: n + 1 for n in range(12)}
_WEEKDAY = re.compile(
    r"(?:lun|mar(?=tes|\.?,? \d+\W+\w+\W+\d)|mie|jue|vie|sab|dom|mon|tue|wed|thu|fri|sat|sun"
    r"|die|mit|don|fre|sam|son)[a-z]*\.?,? "
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "r"}
_PROVISIONAL = re.compile(r"\s*(?:\(pr?\W*\)|\*+)\W*$")
_ZONE_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 60, "cet": 60, "mez": 60}
_ZONE_OFFSETS |= {"cest": 120, "mesz": 120, "eet": 120, "eest": 180, "cot": -300}

_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    rf" ?\(?(?P<zone>{'|'.join(_ZONE_OFFSETS)})?(?P<offset>[-+]\d\d?(?::?\d\d)?)?\)?"
)
_STAMP = re.compile(rf"(?P<day>.+?)(?:t|,? |_| - ){_CLOCK}")
_TIME = re.compile(_CLOCK)
_INTERVAL = re.compile(r"(.+?:\d\d.*?) (?:-|\u2013|to|bis) \d[\w ./:()+-]+")
_CLOCK_RANGE = re.compile(r"(\d{1,2}(?::\d\d)?) ?[-\u2013] ?\d{1,2}(?::\d\d)?")
_HOUR_NUMBER = re.compile(
    r"(?:values )?(?:hour|hora|stunde|godzina|he|hr|h|p)? ?(?P<number>\d{1,3})"
    r"(?: ?h| ?q(?P<quarter>[1-4])| ?(?P<mark>[abx]|bis))?"
)
# Autumn's repeated hour, as in 2A:00 or 02:00 B. The rows' order tells the two apart.
_PASS_MARK = re.compile(r"(?<=\d)[ab](?=:\d\d| ?-|$)|(?<=:\d\d) [ab]$")
_YEAR = re.compile(r"(?:ano |year )?(\d) ?(\d{3})(?: 0+| ?pr?)?")
_MOST_PERIODS = 100
FIRST_YEAR, LAST_YEAR = 1800, 2199
_NUMERIC_DAY = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_NUMERIC_MONTH = re.compile(r"(\d{4})[-/m](\d\d?)|(\d\d?)[-/](\d{4})", re.ASCII)
_DECIMAL = re.compile(r"-?\d+(?:[.,]\d+)?")
_LONGEST = 80
_HALF_SECOND = timedelta(milliseconds=500)


class Day(NamedTuple):
    """A date as written. `day` is 0 for a whole month.

    `mark` is the separator, and is set only where day and month could be each other.
    """

    year: int
    month: int
    day: int
    mark: str = ""
    short_year: bool = False


class Clock(NamedTuple):
    """Minutes since midnight, and minutes east of UTC where the cell says."""

    minute: float
    offset: float | None = None


def is_date(cell: Any) -> bool:
    """Whether a cell holds a date or a month with its year."""
    return read_stamp(cell) is not None


def month_number(cell: Any) -> int:
    """1 for `Enero`, `Jan.` or `ENERO (pr)`, and 0 for anything but a month's name."""
    if not isinstance(cell, str) or not cell[:1].isalpha() or len(cell) > _LONGEST:
        return 0
    return _MONTHS.get(fold(_PROVISIONAL.sub("", cell.lower())), 0)


def read_stamp(cell: Any) -> tuple[Day, Clock | None] | None:
    """The date and time in a cell; of an interval, its start."""
    if isinstance(cell, datetime):
        return _typed_stamp(cell)
    if isinstance(cell, date):
        return Day(cell.year, cell.month, cell.day), None
    if not isinstance(cell, str) or not 5 <= len(cell) <= _LONGEST:
        return None
    # Most cells are a date and a time that other cells share, each of which is parsed only once.
    if cell[10:11] in (" ", "T") and cell[:1].isdigit() and len(cell) <= 25:
        day, clock = _read_day(cell[:10]), _read_time(cell[11:].lower())
        if day and day.day and clock:
            return day, clock
    elif _DECIMAL.fullmatch(cell):
        return None
    text = " ".join(plain(cell).lower().removeprefix("=").strip("\"'").split())
    text = _PASS_MARK.sub("", text) if ":" in text else text
    if text.count(":") > 1 and (interval := _INTERVAL.fullmatch(text)):
        return read_stamp(interval[1])
    if match := _STAMP.fullmatch(text):
        day, clock = _read_day(match["day"].removesuffix(" -")), _clock(match)
        return (day, clock) if day and day.day and clock else None
    day = _read_day(text)
    return (day, None) if day else None


def read_clock(cell: Any) -> Clock | None:
    """A time of day such as `14:15` or `2 p. m.`; of `14:00-15:00` or `14-15`, the start."""
    if isinstance(cell, datetime) and cell.year <= 1900:
        # Excel keeps a time as a fraction of its day zero, so 24:00 falls on the day after.
        return read_clock(cell.time()) if cell.time() != time() else Clock(1440)
    if isinstance(cell, time):
        return Clock(round(60 * cell.hour + cell.minute + cell.second / 60))
    if isinstance(cell, timedelta):
        return Clock(round(cell.total_seconds() / 60))
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = _PASS_MARK.sub("", " ".join(plain(cell).lower().split()))
    if interval := _CLOCK_RANGE.fullmatch(text):
        text = interval[1] if ":" in interval[1] else f"{interval[1]}:00"
    return _read_time(text)


def hour_number(cell: Any) -> float | None:
    """7 for `7`, `H07`, `Hora 7` or `Values_Hour07`, and 7.25 for its second quarter, `H7Q2`.

    The count may start at 0 or at 1, and may be of quarter-hours, up to 100.
    """
    match = _hour_label(cell)
    if not match or int(match["number"]) > _MOST_PERIODS:
        return None
    return int(match["number"]) + (int(match["quarter"] or 1) - 1) / 4


def hour_mark(cell: Any) -> str:
    """The `a` of `2A`, which marks the hour that repeats in autumn. Empty for any other hour."""
    match = _hour_label(cell)
    return (match and match["mark"]) or ""


def year_number(cell: Any) -> int:
    """2024 for `2024`, `2.024`, `2024 (p)` or `Año 2024`, and 0 for anything but a year."""
    match = _YEAR.fullmatch(fold(cell))
    year = int(match[1] + match[2]) if match and not as_text(cell).startswith("-") else 0
    return year if FIRST_YEAR <= year <= LAST_YEAR else 0


def _hour_label(cell: Any) -> re.Match[str] | None:
    if not re.fullmatch(r"[\w ]+(?:[.,]0+)?", text := as_text(cell)):
        return None
    return _HOUR_NUMBER.fullmatch(fold(re.sub(r"[.,]0+$", "", text)))


def _typed_stamp(cell: datetime) -> tuple[Day, Clock] | None:
    if not 1900 < cell.year < 9999:
        return None
    offset = cell.utcoffset()
    # Excel's fractions of a day drift, so that 01:00 is saved as 00:59:59.997.
    wall = cell.replace(tzinfo=None) + _HALF_SECOND
    minute = 60 * wall.hour + wall.minute + wall.second / 60
    east = None if offset is None else offset.total_seconds() / 60
    return Day(wall.year, wall.month, wall.day), Clock(minute, east)


@lru_cache(maxsize=4096)
def _read_time(text: str) -> Clock | None:
    match = _TIME.fullmatch(text)
    return _clock(match) if match else None


def _clock(match: re.Match[str]) -> Clock | None:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    since_midnight = 60 * hour + minute + second / 60
    if minute > 59 or second > 59 or since_midnight > 1440:
        return None
    if not (offset := match["offset"]):
        return Clock(since_midnight, _ZONE_OFFSETS.get(match["zone"]))
    digits = offset[1:].replace(":", "")
    east = 60 * int(digits) if len(digits) <= 2 else 60 * int(digits[:-2]) + int(digits[-2:])
    return Clock(since_midnight, -east if offset[0] == "-" else east) if east <= 840 else None


@lru_cache(maxsize=4096)
def _read_day(text: str) -> Day | None:
    text = _PROVISIONAL.sub("", text)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if match := _NUMERIC_DAY.fullmatch(text):
        first, mark, second, third = match.groups()
        if len(first) == 4 and len(third) <= 2:
            return Day(int(first), int(second), int(third)) if int(third) else None
        if len(first) <= 2 and len(third) in (2, 4) and int(first):
            return Day(_year(third), int(second), int(first), mark, len(third) == 2)
        return None
    if match := _NUMERIC_MONTH.fullmatch(text):
        return Day(int(match[1] or match[4]), int(match[2] or match[3]), 0)
    return _named_month_day(text)


def _named_month_day(text: str) -> Day | None:
    words = [word for word in re.findall(r"[a-z]+|[0-9]+", text) if word not in _FILLERS]
    numbers = [word for word in words if word.isdigit()]
    names = [word for word in words if not word.isdigit()]
    if len(names) != 1 or names[0] not in _MONTHS or len(numbers) not in (1, 2):
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    # `5 ene` and `Jan 5` are days without a year, whereas Excel writes a month as `ene-15`.
    if len(year) not in (2, 4) or (not day and len(year) == 2 and words[0] == year):
        return None
    if day and not 0 < int(day[0]) <= 31:
        return None
    return Day(_year(year), _MONTHS[names[0]], int(day[0]) if day else 0, "", len(year) == 2)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 50 else 2000)
