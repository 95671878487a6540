"""Colombia's producer price index (IPP), from the statistics site of Banco de la República.

The endpoint is undocumented, so the reply must prove by its name and base month what it holds.
"""

import re
from collections.abc import Iterator
from datetime import date

import pandas as pd

from caudal.catalog import BOGOTA, CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.rows import month_rows
from caudal.sources.service import Service

CREDIT = "DANE, through Banco de la República"

_IPP = CATALOG["co.ipp"]
_SERIES_NUMBER = "3"
_REFERER = "https://suameca.banrep.gov.co/descarga-multiple-de-datos/"
_BASE_MONTH = pd.Timestamp("2014-12-01 05:00")


class Banrep(Service):
    """The client of the bank's statistics service. One reply holds a series' whole history."""

    name = "banrep"
    whole_history = True
    endpoint = Endpoint(
        "Banco de la República",
        "https://suameca.banrep.gov.co/estadisticas-economicas-back/rest"
        "/estadisticaEconomicaRestService",
    )
    probed = (_IPP.series_id,)

    def first_days(self) -> dict[str, date]:
        return {_IPP.series_id: date(1999, 6, 1)}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        reply = self.http.request(
            "/consultaInformacionSerie", {"idSerie": _SERIES_NUMBER}, headers={"Referer": _REFERER}
        )
        yield self.payload(reply, lambda content: _read(content, spec))


SOURCE = Banrep


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The series in a saved reply of the bank, or None if the content is something else."""
    if not replies.is_json_with(content, "nombre", "descripcionPeriodicidad", "data"):
        return None
    return (_read(content, replies.destination(_IPP, series)),)


def _read(content: bytes, spec: SeriesSpec) -> Batch:
    document = replies.parse_json(content)
    with replies.expecting("one series of Banco de la República"):
        (entry,) = document
        title = str(entry["nombre"])[:120]
        points = [(stamp, cell) for stamp, cell in entry["data"] or ()]
    if not re.search(r"\bIPP\b|del productor", title, re.IGNORECASE):
        raise InputError(f"It holds {title!r}, not the producer price index")
    if re.search(r"producci.n nacional", title, re.IGNORECASE):
        raise InputError(f"It holds {title!r}, but contracts follow the IPP of domestic supply")
    stamps, cells = [stamp for stamp, _ in points], [cell for _, cell in points]
    values, problems = replies.numbers(cells)
    received = replies.as_received(stamps, cells)
    rows = month_rows(_days(stamps), values, BOGOTA, received=received, problem=problems)
    if ((rows["value"][rows["start_utc"] == _BASE_MONTH] - 100).abs() > 0.01).any():
        raise InputError(f"{title!r} is not 100 in December 2014, so it has another base")
    named = "oferta interna" in title.lower()
    notes = () if named else (f"{title!r} is taken as the index of domestic supply",)
    return Batch(spec, rows, notes, CREDIT)


def _days(stamps: list[object]) -> pd.DatetimeIndex:
    """Bogotá's dates, except that midnight UTC names its own day and not the evening before."""
    utc = replies.epoch_times(stamps, per_second=1000)
    return utc.where(utc == utc.normalize(), utc - pd.Timedelta(hours=5))
