"""The marginal cost of XM's ideal pre-dispatch, from the `iMAR` files of its portal.

There is one file a day, published on the day before. Each line is a label and 24 values in
COP/MWh, from midnight. The file holds no date: its name gives the day, and its folder the year.
"""

import csv
import re
from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from caudal.catalog import BOGOTA, CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint, Reply
from caudal.sources.protocol import Window
from caudal.sources.rows import hour_rows
from caudal.sources.service import Service

CREDIT = "XM S.A. E.S.P., ideal pre-dispatch"

_PREDISPATCH = CATALOG["co.predispatch"]
_ROUTES = "/administracion-archivos/ficheros"
_FOLDER = "M:/InformacionAgentes/Usuarios/Publico/PredespachoIdeal"
_RENAMED_ON = date(2025, 5, 1)
_KWH_PER_MWH = 1000
_HOURS = 24
_LONGEST_LINE = 10_000
# The download route's answer for an absent file is not known. The other route's is a 404.
_UNCLEAR_STATUSES = (400, 500)

_FIRST_LINE = re.compile(r'"*(?:costo marginal|delta|mpo)["\s,;]+-?\d', re.IGNORECASE)
_COST_LINE = re.compile(r'^[ ",;\t]*costo\smarginal"? *[,;\t]?(.*)$', re.IGNORECASE | re.MULTILINE)
_NAME = re.compile(r"imar[ _-]?(?P<month>\d\d)(?P<day>\d\d)(?!\d)", re.IGNORECASE)
_YEAR = re.compile(r"(?<![\dA-Za-z])(?P<year>20\d\d)(?:[ _-]?(?P<month>\d\d))?(?![\dA-Za-z])")


class XmPortal(Service):
    """The client of XM's file portal. A file that is absent or empty is no data, not a fault."""

    name = "xm_portal"
    endpoint = Endpoint("XM's portal", "https://api-portalxm.xm.com.co")
    probed = (_PREDISPATCH.series_id,)
    # Every day costs a request, so far fewer days are asked for than of other services.
    window_days = 1
    probe_days = 3
    revision_days = 7
    days_per_run = windows_per_load = 120

    def first_days(self) -> dict[str, date]:
        return {_PREDISPATCH.series_id: date(2018, 1, 2)}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        for day in window.days():
            for file_name in _file_names(day):
                reply = self._request_file(f"{_FOLDER}/{day:%Y-%m}/{file_name}")
                is_empty = reply.status in (200, 204) and not replies.head_of(reply.content)
                if reply.status != 404 and not is_empty:
                    yield self.payload(reply, partial(_read, day=day, spec=spec))
                    break

    def _request_file(self, path: str) -> Reply:
        query = {"ruta": path, "nombreBlobContainer": "storageportalxm"}
        final = (200, *_UNCLEAR_STATUSES)
        reply = self.http.request(f"{_ROUTES}/descarga-archivo", query, final=final)
        if reply.status in _UNCLEAR_STATUSES:
            return self.http.request(f"{_ROUTES}/mostrar-url", query, final=(200,))
        return reply


SOURCE = XmPortal


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The day in a saved `iMAR` file, or None if the content is something else."""
    return read_file(content, name, series)


def read_file(
    content: bytes, path: str, series: SeriesSpec | None, year: int | None = None
) -> tuple[Batch, ...] | None:
    """As `read_saved`. `path` includes the folders, and `year` is for a path that gives none."""
    head = replies.head_of(content)
    if not (_FIRST_LINE.match(head) or (_NAME.search(path) and _COST_LINE.search(head))):
        return None
    spec = replies.destination(_PREDISPATCH, series)
    return (_read(content, _day_of(path, year), spec),)


def _file_names(day: date) -> list[str]:
    """Both spellings, starting with the one in use on that day."""
    names = [f"iMAR{day:%m%d}.txt", f"iMAR{day:%m%d}_NAL.TXT"]
    return names if day >= _RENAMED_ON else names[::-1]


def _day_of(path: str, given_year: int | None) -> date:
    *folders, file_name = re.split(r"[/\\]", path)
    named = _NAME.search(file_name)
    if named is None:
        raise InputError(
            "A pre-dispatch file holds no date, and this one's name gives none."
            " Name it as XM does, such as iMAR0823.txt for 23 August"
        )
    # A folder further up may be named for anything, unless months have folders within years.
    nearby = folders[-2:] if folders and folders[-1] == named["month"] else folders[-1:]
    found = (_YEAR.search(part) for part in (_NAME.sub(" ", file_name), *nearby))
    years = {int(one["year"]) for one in found if one and one["month"] in (None, named["month"])}
    years |= {given_year} if given_year else set()
    if not years:
        raise InputError(
            "A pre-dispatch file holds no date, and neither its name nor its folder gives the"
            f" year. Give --year, or keep it in a folder such as 2024-{named['month']}"
        )
    if len(years) > 1:
        raise InputError(f"Its name, its folder and --year disagree on the year: {sorted(years)}")
    (year,) = years
    try:
        return date(year, int(named["month"]), int(named["day"]))
    except ValueError:
        raise InputError(f"{named[0]} names no day of {year}") from None


def _read(content: bytes, day: date, spec: SeriesSpec) -> Batch:
    lines = set(_COST_LINE.findall(replies.text_of(content).replace("\r", "\n")))
    if len(lines) != 1:
        raise InputError(f"It has {len(lines) or 'no'} lines labelled Costo Marginal, not one")
    cells = _cells(lines.pop())
    values, problems = replies.numbers(cells)
    times = pd.date_range(day, periods=_HOURS, freq="h")
    received = replies.as_received(times, cells)
    costs = np.array(values) / _KWH_PER_MWH
    rows = hour_rows(times, costs, BOGOTA, received=received, problem=problems)
    return Batch(spec, rows, ("Converted from COP/MWh to COP/kWh",), CREDIT)


def _cells(line: str) -> list[str]:
    """A line's 24 cells. A spreadsheet may have saved it with other separators and quotes."""
    if len(line) > _LONGEST_LINE:
        raise InputError(f"Its Costo Marginal is longer than {_LONGEST_LINE:,} characters")
    separator = next((mark for mark in ";\t" if mark in line), ",")
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    if len(cells) < _HOURS or any(map(str.strip, cells[_HOURS:])):
        raise InputError(
            f"Its Costo Marginal has {len(cells)} values, not one for each of 24 hours"
        )
    return [_with_decimal_point(cell) for cell in cells[:_HOURS]]


def _with_decimal_point(cell: str) -> str:
    """XM writes two decimals, so a last mark before one or two digits is the decimal mark."""
    grouped = re.fullmatch(r"(-?\d+(?:[\s.,]\d{3})*)[.,](\d{1,2})", cell.strip())
    return re.sub(r"[\s.,]", "", grouped[1]) + "." + grouped[2] if grouped else cell
