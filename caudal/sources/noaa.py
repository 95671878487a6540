"""NOAA's El Niño indices, ONI and RONI. Each is one text file, whose whole history can change."""

import re
from collections.abc import Iterator
from datetime import date

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.rows import month_rows
from caudal.sources.service import Service

CREDIT = "NOAA Climate Prediction Center"

# A season is filed under its middle month.
_SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
_FILES = {"enso.oni": "/oni.ascii.txt", "enso.roni": "/RONI.ascii.txt"}
_HEADER = re.compile(
    r"^\W{0,40}SEAS(?P<gap>\W{1,40})YR\W{1,40}(?P<total>TOTAL\W{1,40})?ANOM[^\w\r\n]*(?=[\r\n]|\Z)",
    re.IGNORECASE | re.MULTILINE,
)
_MISSING = -99.9


class Noaa(Service):
    """The client of NOAA's Climate Prediction Center. One file holds an index's whole history."""

    name = "noaa"
    whole_history = True
    endpoint = Endpoint("NOAA", "https://www.cpc.ncep.noaa.gov/data/indices")
    probed = tuple(_FILES)

    def first_days(self) -> dict[str, date]:
        return dict.fromkeys(_FILES, date(1950, 1, 1))

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        reply = self.http.request(_FILES[spec.series_id])
        yield self.payload(reply, lambda content: _read(content, spec))


SOURCE = Noaa


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The index in a saved NOAA file, or None if the content is something else."""
    return (_read(content, series),) if _HEADER.search(replies.head_of(content)) else None


def _read(content: bytes, series: SeriesSpec | None) -> Batch:
    """Only ONI's file has the sea temperature, `TOTAL`, which tells the two indices apart."""
    text = replies.text_of(content)
    header = _HEADER.search(text)
    if header is None:
        raise InputError("It lacks the header SEAS YR ANOM")
    spec = replies.destination(CATALOG["enso.oni" if header["total"] else "enso.roni"], series)
    field = r'"[^"]*"|[^\s,"]+' if "," in header["gap"] else r'"[^"]*"|[^\s;|"]+'
    width = 4 if header["total"] else 3
    months, cells, received = [], [], []
    for line in text[header.end() :].splitlines():
        if fields := [cell for found in re.findall(field, line) if (cell := found.strip('" '))]:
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
