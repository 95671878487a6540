"""NOAA's El Niño indices: ONI and RONI by season, and the Niño 3.4 anomaly by week.

Each is one text file, whose whole history can change.
"""

import re
from collections.abc import Iterator
from datetime import date

import pandas as pd

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.rows import month_rows, week_rows
from caudal.sources.service import Service

CREDIT = "NOAA Climate Prediction Center"

# A season is filed under its middle month.
_SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEEKLY = CATALOG["enso.nino34"]
_FILES = {
    "enso.oni": "/oni.ascii.txt",
    "enso.roni": "/RONI.ascii.txt",
    _WEEKLY.series_id: "/wksst9120.for",
}
_HEADER = re.compile(
    r"^\W{0,40}SEAS(?P<gap>\W{1,40})YR\W{1,40}(?P<total>TOTAL\W{1,40})?ANOM[^\w\r\n]*(?=[\r\n]|\Z)",
    re.IGNORECASE | re.MULTILINE,
)
# Four regions, each with a temperature and an anomaly. Niño 3.4's anomaly is the sixth number.
_WEEKLY_HEADER = re.compile(
    r"Nino1\+2\W{1,40}Nino3\W{1,40}Nino3\.?4\W{1,40}Nino4\W{1,80}Week(?:\W{1,40}SSTA?\b){8}",
    re.IGNORECASE,
)
_WEEKLY_NUMBERS, _NINO34_ANOMALY = 8, 5
_WEEK = re.compile(rf"\W*(\d\d?)-?({'|'.join(_MONTHS)})-?(\d{{4}})(?!\d)(.*)", re.IGNORECASE)
_MISSING = -99.9
_LONGEST_LINE = 1000


class Noaa(Service):
    """The client of NOAA's Climate Prediction Center. One file holds an index's whole history."""

    name = "noaa"
    whole_history = True
    endpoint = Endpoint("NOAA", "https://www.cpc.ncep.noaa.gov/data/indices")
    probed = tuple(_FILES)

    def first_days(self) -> dict[str, date]:
        return dict.fromkeys(_FILES, date(1950, 1, 1)) | {_WEEKLY.series_id: date(1981, 8, 30)}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        reply = self.http.request(_FILES[spec.series_id])
        read = _read_weeks if spec.step == "week" else _read_seasons
        yield self.payload(reply, lambda content: read(content, spec))


SOURCE = Noaa


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The index in a saved NOAA file, or None if the content is something else."""
    head = replies.head_of(content)
    if _WEEKLY_HEADER.search(head):
        if "wksst8110" in name.lower() and (series is None or series == _WEEKLY):
            raise InputError(
                "Its anomalies are against 1981-2010, and those of enso.nino34 against 1991-2020."
                " Import wksst9120.for, or give this file a series of its own with --series"
            )
        return (_read_weeks(content, series),)
    return (_read_seasons(content, series),) if _HEADER.search(head) else None


def _read_seasons(content: bytes, series: SeriesSpec | None) -> Batch:
    """Only ONI's file has the sea temperature, `TOTAL`, which tells the two indices apart."""
    text = replies.text_of(content)
    header = _HEADER.search(text)
    if header is None:
        raise InputError("It lacks the header SEAS YR ANOM")
    spec = replies.destination(CATALOG["enso.oni" if header["total"] else "enso.roni"], series)
    field = r'"[^"]*"|[^\s,"]+' if "," in header["gap"] else r'"[^"]*"|[^\s;|"]+'
    width = 4 if header["total"] else 3
    months, cells, received = [], [], []
    for line in _lines(text[header.end() :]):
        if fields := [
            cell for found in re.findall(field, line[:_LONGEST_LINE]) if (cell := found.strip('" '))
        ]:
            months.append(_middle_month(fields) if len(fields) == width else None)
            cells.append(fields[-1].replace(",", ".").replace("\N{MINUS SIGN}", "-"))
            received.append(line.strip()[:200])
    values, problems = replies.numbers(cells)
    rows = month_rows(
        replies.local_times(months),
        [None if value == _MISSING else value for value in values],
        spec.timezone,
        received=received,
        problem=[
            problem if month else "not a season, a year and a value"
            for month, problem in zip(months, problems, strict=True)
        ],
    )
    return Batch(spec, rows, credit=CREDIT)


def _middle_month(fields: list[str]) -> str | None:
    season, year = fields[0].upper(), re.sub(r"[.,]0$|[.,](?=\d{3}$)", "", fields[1])
    return f"{year}-{_SEASONS.index(season) + 1:02}-01" if season in _SEASONS else None


def _read_weeks(content: bytes, series: SeriesSpec | None) -> Batch:
    """Columns have a fixed width, so a minus sign can touch the number before it."""
    text = replies.text_of(content).replace("\N{MINUS SIGN}", "-")
    header = _WEEKLY_HEADER.search(text)
    if header is None:
        raise InputError("It lacks the header of weekly temperatures, Nino1+2 Nino3 Nino34 Nino4")
    spec = replies.destination(_WEEKLY, series)
    lines = [line for line in _lines(text[header.end() :]) if re.search(r"\w", line)]
    weeks = pd.DataFrame([_week(line[:_LONGEST_LINE]) for line in lines], columns=["day", "value"])
    rows = week_rows(
        replies.local_times(weeks["day"].tolist()),
        weeks["value"].mask(weeks["value"] == _MISSING),
        spec.timezone,
        received=[line.strip()[:200] for line in lines],
        problem=["not a date and eight numbers" if lost else None for lost in weeks["day"].isna()],
    )
    return Batch(spec, rows, credit=CREDIT)


def _week(line: str) -> tuple[str | None, float]:
    """The week's middle day and its Niño 3.4 anomaly."""
    if match := _WEEK.match(line):
        day, month, year, rest = match.groups()
        numbers = re.findall(r"-?\d+(?:\.\d+)?", rest if "." in rest else rest.replace(",", "."))
        if len(numbers) == _WEEKLY_NUMBERS:
            middle = f"{year}-{_MONTHS.index(month.upper()) + 1:02}-{day:0>2}"
            return middle, float(numbers[_NINO34_ANOMALY])
    return None, float("nan")


def _lines(text: str) -> list[str]:
    lines = re.split(r"[\r\n]+", text, maxsplit=replies.MAX_ROWS)
    replies.check_rows(len(lines))
    return lines
