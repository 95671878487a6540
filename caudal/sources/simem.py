"""XM's SIMEM: the hourly spot price in every settlement version.

Rows come unsorted, for three variables, of which `PB_Nal` is the national price.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from caudal.catalog import BOGOTA, CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.rows import hour_rows
from caudal.sources.service import Service

CREDIT = "XM S.A. E.S.P., SIMEM"
COLUMNS = ("CodigoVariable", "FechaHora", "CodigoDuracion", "UnidadMedida", "Version", "Valor")

Records = Iterable[Mapping[str, Any]]

_LAYOUT = "SIMEM's hourly spot price"
_DATASET = "EC6945"
_NATIONAL = "PB_Nal"
_PRICE, _FIRST_VERSION = CATALOG["co.price"], CATALOG["co.price_tx1"]
_ROUTE_WITHDRAWN = (404, 405, 410)


class Simem(Service):
    """The client of SIMEM, XM's open-data service."""

    name = "simem"
    endpoint = Endpoint("XM SIMEM", "https://www.simem.co/backend-files/api")
    probed = ("co.price",)

    def first_days(self) -> dict[str, date]:
        return {spec.series_id: date(2013, 1, 1) for spec in (_PRICE, _FIRST_VERSION)}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        query = {
            "datasetId": _DATASET,
            "startDate": window.start.isoformat(),
            "endDate": window.end.isoformat(),
        }
        national = {"columnDestinyName": "CodigoVariable", "values": _NATIONAL}
        reply = self.http.request("/PublicData", query | national)
        if reply.status in _ROUTE_WITHDRAWN:
            # XM's own client has moved to this route, which answers with a bare list of rows.
            condition = {"Fd": "CodigoVariable", "Op": "eq", "Vl": _NATIONAL, "Lg": "and"}
            reply = self.http.request("/datos-publicos", query, body=[condition])
        yield self.payload(reply, lambda content: batches_from_records(_records(content), spec)[0])


SOURCE = Simem


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The prices in a saved SIMEM reply, or None if the content is something else."""
    if not replies.is_json_with(content, "CodigoVariable", "Valor"):
        return None
    return batches_from_records(_records(content), series)


def batches_from_records(
    records: Records | pd.DataFrame, series: SeriesSpec | None = None
) -> tuple[Batch, ...]:
    """`co.price` in all its versions and `co.price_tx1` in its first, or only the series named.

    Records use SIMEM's column names, in any case. Times are ISO, and numbers have a decimal point.
    """
    table = _table(records)
    is_national = table["CodigoVariable"].str.lower() == _NATIONAL.lower()
    others = ", ".join(sorted(set(table["CodigoVariable"][~is_national]) - {""}))[:100]
    if len(table) and not is_national.any():
        raise InputError(f"It holds {others or 'no variable'}, not the national price {_NATIONAL}")
    notes = (f"Other variables passed over: {others}",) if others else ()
    rows = _rows(table[is_national | (table["CodigoVariable"] == "")])
    first = Batch(_FIRST_VERSION, rows[rows["version"] == "TX1"].reset_index(drop=True), (), CREDIT)
    if series is not None and series.series_id == _FIRST_VERSION.series_id:
        return (first,)
    price = Batch(replies.destination(_PRICE, series), rows, notes, CREDIT)
    return (price, first) if series is None and len(first.rows) else (price,)


def _records(content: bytes) -> Records:
    document = replies.parse_json(content)
    if isinstance(document, list):
        return document
    with replies.expecting(_LAYOUT):
        # A failure is spelled `success`, `status` or `errors`, whatever the HTTP status.
        if document.get("success") is not True:
            reason = document.get("message") or document.get("errors") or "no reason given"
            raise InputError(f"SIMEM reports a failure: {str(reason)[:200]}")
        return list(document["result"]["records"] or ())


def _table(records: Records | pd.DataFrame) -> pd.DataFrame:
    """The known columns as trimmed text, empty where blank."""
    with replies.expecting(_LAYOUT):
        given = records if isinstance(records, pd.DataFrame) else pd.DataFrame(map(dict, records))
        if not len(given):
            return pd.DataFrame(columns=COLUMNS, dtype="str")
        names = {str(name).strip().lower(): name for name in given}
        if missing := [name for name in COLUMNS if name.lower() not in names]:
            raise KeyError(missing[0])
        columns = {name: given[names[name.lower()]].astype("str") for name in COLUMNS}
        return pd.DataFrame({name: text.fillna("").str.strip() for name, text in columns.items()})


def _rows(table: pd.DataFrame) -> pd.DataFrame:
    values, unreadable = replies.numbers(table["Valor"].tolist())
    problems = (
        pd.Series(unreadable, table.index, dtype="str")
        .mask(table["UnidadMedida"].str.lower() != "cop/kwh", "the unit is not COP/kWh")
        .mask(table["CodigoDuracion"].str.upper() != "PT1H", "the duration is not one hour")
        .mask(table["CodigoVariable"] == "", "the variable is not named")
    )
    rows = hour_rows(
        replies.local_times(table["FechaHora"].tolist()),
        values,
        BOGOTA,
        version=table["Version"].str.upper().replace("", None),
        received=replies.as_received(*(table[name].tolist() for name in COLUMNS)),
        problem=problems,
    )
    return rows.sort_values(["start_utc", "version"], ignore_index=True)
