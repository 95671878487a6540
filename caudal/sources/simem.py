"""XM's SIMEM: the hourly spot price and the price of spot transactions, in every version.

Rows come unsorted, for three variables, of which `PB_Nal` is the national price. The two datasets
have the same columns and codes, so they are told apart by their ids and names.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import PurePath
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

_LAYOUT = "SIMEM's hourly prices"
_NATIONAL = "PB_Nal"
_PRICE, _FIRST_VERSION = CATALOG["co.price"], CATALOG["co.price_tx1"]
_TRANSACTIONS = CATALOG["co.price_transactions"]
_TRANSACTIONS_SINCE = date(2024, 9, 1)
_DATASETS = {"co.price": "EC6945", "co.price_tx1": "EC6945", "co.price_transactions": "709b84"}
_TRANSACTIONS_NAME = re.compile(r"709b84|(?<![a-z])ptb(?![a-z])|transac", re.IGNORECASE)
_SPOT_NAME = re.compile(r"ec6945|precio de bolsa horario", re.IGNORECASE)
_ROUTE_WITHDRAWN = (404, 405, 410)


class Simem(Service):
    """The client of SIMEM, XM's open-data service."""

    name = "simem"
    endpoint = Endpoint("XM SIMEM", "https://www.simem.co/backend-files/api")
    probed = ("co.price", "co.price_transactions")

    def first_days(self) -> dict[str, date]:
        since_2013 = dict.fromkeys(_DATASETS, date(2013, 1, 1))
        return since_2013 | {_TRANSACTIONS.series_id: _TRANSACTIONS_SINCE}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        dataset = _DATASETS[spec.series_id]
        query = {
            "datasetId": dataset,
            "startDate": window.start.isoformat(),
            "endDate": window.end.isoformat(),
        }
        national = {"columnDestinyName": "CodigoVariable", "values": _NATIONAL}
        reply = self.http.request("/PublicData", query | national)
        if reply.status in _ROUTE_WITHDRAWN:
            # XM's own client has moved to this route, which answers with a bare list of rows.
            condition = {"Fd": "CodigoVariable", "Op": "eq", "Vl": _NATIONAL, "Lg": "and"}
            reply = self.http.request("/datos-publicos", query, body=[condition])
        yield self.payload(reply, lambda content: _read(content, dataset, spec)[0])


SOURCE = Simem


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The prices in a saved SIMEM reply, or None if the content is something else."""
    if not replies.is_json_with(content, "CodigoVariable", "Valor"):
        return None
    return _read(content, name, series)


def batches_from_records(
    records: Records | pd.DataFrame, series: SeriesSpec | None = None, name: str = ""
) -> tuple[Batch, ...]:
    """The national price in a table of SIMEM's records, whose file is called `name`.

    Spot prices give `co.price` in all its versions and `co.price_tx1` in its first, or only the
    series asked for. Records use SIMEM's column names, in any case. Times are ISO, and numbers
    have a decimal point.
    """
    table = _table(records)
    is_national = table["CodigoVariable"].str.lower() == _NATIONAL.lower()
    others = ", ".join(sorted(set(table["CodigoVariable"][~is_national]) - {""}))[:100]
    if len(table) and not is_national.any():
        raise InputError(f"It holds {others or 'no variable'}, not the national price {_NATIONAL}")
    notes = (f"Other variables passed over: {others}",) if others else ()
    rows = _rows(table[is_national | (table["CodigoVariable"] == "")])
    if _identify(PurePath(name).name, rows, series) == _TRANSACTIONS:
        return (Batch(replies.destination(_TRANSACTIONS, series), rows, notes, CREDIT),)
    first = Batch(_FIRST_VERSION, rows[rows["version"] == "TX1"].reset_index(drop=True), (), CREDIT)
    if series is not None and series.series_id == _FIRST_VERSION.series_id:
        return (first,)
    price = Batch(replies.destination(_PRICE, series), rows, notes, CREDIT)
    return (price, first) if series is None and len(first.rows) else (price,)


def _identify(name: str, rows: pd.DataFrame, asked: SeriesSpec | None) -> SeriesSpec:
    """Whether rows are spot or transaction prices: by their name, their content, or the user."""
    if _TRANSACTIONS_NAME.search(name):
        return _TRANSACTIONS
    # Transaction prices have no first version, and no history before their dataset began.
    is_older = rows["start_utc"] < pd.Timestamp(_TRANSACTIONS_SINCE)
    if _SPOT_NAME.search(name) or (is_older | (rows["version"] == "TX1")).any():
        return _PRICE
    if asked is None and len(rows):
        raise InputError(
            "SIMEM's spot prices (EC6945) and transaction prices (709b84) look the same, and"
            " nothing says which these are. Give --series co.price or co.price_transactions"
        )
    return _TRANSACTIONS if asked and asked.series_id == _TRANSACTIONS.series_id else _PRICE


def _read(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...]:
    """A reply with an envelope names its own dataset, which outranks the file's `name`."""
    document = replies.parse_json(content)
    if not isinstance(document, list):
        with replies.expecting(_LAYOUT):
            # A failure is spelled `success`, `status` or `errors`, whatever the HTTP status.
            if document.get("success") is not True:
                reason = document.get("message") or document.get("errors") or "no reason given"
                raise InputError(f"SIMEM reports a failure: {str(reason)[:200]}")
            name = _dataset_named(document, name)
            document = list(document["result"]["records"] or ())
    replies.check_rows(len(document))
    return batches_from_records(document, series, name)


def _dataset_named(document: dict[str, Any], name: str) -> str:
    """The dataset's ids, wherever the envelope gives them, or else its title and `name`."""
    parts = (document.get("parameters") or {}, document["result"])
    fields = [(key.lower(), value) for part in parts for key, value in part.items() if value]
    ids = {str(value).lower() for key, value in fields if key in ("iddataset", "datasetid")}
    if unknown := ids - set(map(str.lower, _DATASETS.values())):
        raise InputError(
            f"It holds SIMEM's dataset {min(unknown)[:20]}, which Caudal does not read"
        )
    title = "".join(str(value) for key, value in fields if key == "name").replace("/", " ")
    return " ".join(sorted(ids) or (title, PurePath(name).name))


def _table(records: Records | pd.DataFrame) -> pd.DataFrame:
    """The known columns as trimmed text, empty where blank."""
    with replies.expecting(_LAYOUT):
        given = records if isinstance(records, pd.DataFrame) else _known_columns(records)
        if not len(given):
            return pd.DataFrame(columns=COLUMNS, dtype="str")
        names = {str(name).strip().lower(): name for name in given}
        if missing := [name for name in COLUMNS if name.lower() not in names]:
            raise KeyError(missing[0])
        columns = {name: given[names[name.lower()]].astype("str") for name in COLUMNS}
        return pd.DataFrame({name: text.fillna("").str.strip() for name, text in columns.items()})


def _known_columns(records: Records) -> pd.DataFrame:
    """Other keys are left out: if each record had its own, they would make a huge table."""
    known = {name.lower() for name in COLUMNS}
    return pd.DataFrame(
        {name: cell for key, cell in record.items() if (name := key.strip().lower()) in known}
        for record in records
    )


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
