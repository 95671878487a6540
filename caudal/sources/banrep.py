"""Colombia's producer price index (IPP), from the statistics site of Banco de la República.

The endpoint is undocumented, and the title of series 3 does not say which of the two total indices
it is. So a reply must prove what it holds by its number, its title and its base month.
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

_NUMBERS = {"co.ipp": "351", "co.ipp_production": "3"}
_TITLES = {"co.ipp": "oferta interna", "co.ipp_production": "producci.n nacional"}
_NOT_THE_DEFLATOR = (
    "The bank's series 3 is the index of domestic output (Producción Nacional), kept as"
    " co.ipp_production. Contracts follow that of domestic supply, co.ipp, which is series 351"
)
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
    probed = ("co.ipp",)

    def first_days(self) -> dict[str, date]:
        return dict.fromkeys(_NUMBERS, date(1999, 6, 1))

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        query = {"idSerie": _NUMBERS[spec.series_id]}
        reply = self.http.request("/consultaInformacionSerie", query, headers={"Referer": _REFERER})
        yield self.payload(reply, lambda content: _read(content, spec))


SOURCE = Banrep


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The series in a saved reply of the bank, or None if the content is something else."""
    if not replies.is_json_with(content, "nombre", "descripcionPeriodicidad", "data"):
        return None
    return (_read(content, series),)


def _identify(number: str, title: str) -> SeriesSpec:
    """The index that a reply holds. Its number and its title must not contradict each other."""
    if not re.search(r"\bIPP\b|del productor|oferta interna", title, re.IGNORECASE):
        raise InputError(f"It holds {title!r}, not the producer price index")
    titled = {name for name, words in _TITLES.items() if re.search(words, title, re.IGNORECASE)}
    numbered = {name for name, known in _NUMBERS.items() if known == number}
    if len(titled | numbered) != 1 or (number and not numbered):
        raise InputError(
            f"It holds {title!r}, numbered {number or 'nothing'}. The index of domestic supply is"
            " series 351, and that of domestic output is series 3"
        )
    return CATALOG[(titled | numbered).pop()]


def _read(content: bytes, asked: SeriesSpec | None) -> Batch:
    document = replies.parse_json(content)
    with replies.expecting("one series of Banco de la República"):
        (entry,) = document
        title, number = str(entry["nombre"])[:120], str(entry.get("id") or "")[:20]
        points = [(stamp, cell) for stamp, cell in entry["data"] or ()]
    held = _identify(number, title)
    notes = () if held.series_id == "co.ipp" else (_NOT_THE_DEFLATOR,)
    if notes and asked and asked.series_id == "co.ipp":
        raise InputError(_NOT_THE_DEFLATOR)
    spec = replies.destination(held, asked)
    replies.check_rows(len(points))
    stamps, cells = [stamp for stamp, _ in points], [cell for _, cell in points]
    values, problems = replies.numbers(cells)
    received = replies.as_received(stamps, cells)
    rows = month_rows(_days(stamps), values, BOGOTA, received=received, problem=problems)
    if ((rows["value"][rows["start_utc"] == _BASE_MONTH] - 100).abs() > 0.01).any():
        raise InputError(f"{title!r} is not 100 in December 2014, so it has another base")
    return Batch(spec, rows, notes, CREDIT)


def _days(stamps: list[object]) -> pd.DatetimeIndex:
    """Bogotá's dates, except that midnight UTC names its own day and not the evening before."""
    utc = replies.epoch_times(stamps, per_second=1000)
    return utc.where(utc == utc.normalize(), utc - pd.Timedelta(hours=5))
