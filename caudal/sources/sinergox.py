"""XM's Sinergox API: Colombian prices, water and demand.

Numbers come as text. `Hour01` is the hour from midnight in Bogotá. Replies name no settlement
version, and XM overwrites recent prices as it settles them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from caudal.catalog import BOGOTA, CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.reserved import reserved_spec
from caudal.sources.rows import day_rows, hour_rows
from caudal.sources.service import Service

CREDIT = "XM S.A. E.S.P., Sinergox"

_LAYOUT = "a Sinergox reply"
_SYSTEM = "Sistema"
_HOURS = tuple(f"Hour{hour:02}" for hour in range(1, 25))
_KWH_PER_GWH = 1e6
_SPLIT_SCARCITY = date(2025, 3, 1)


@dataclass(frozen=True)
class Metric:
    """A Sinergox metric. Its values are divided by `divisor` to reach the series' unit."""

    id: str
    divisor: float = 1
    version: str | None = None
    first_day: date = date(2000, 1, 1)


METRICS = {
    "co.price": Metric("PrecBolsNaci"),
    "co.price_tx1": Metric("PrecBolsNaciTX1", version="TX1"),
    "co.price_weighted": Metric("PPPrecBolsNaci"),
    "co.inflow": Metric("AporEner", _KWH_PER_GWH),
    "co.reservoir": Metric("VoluUtilDiarEner", _KWH_PER_GWH),
    "co.demand": Metric("DemaSIN", _KWH_PER_GWH),
    "co.scarcity": Metric("PrecEscaAct"),
    "co.scarcity_weighted": Metric("PrecEscaPon"),
    "co.scarcity_lower": Metric("PrecEscaInf", first_day=_SPLIT_SCARCITY),
    "co.scarcity_upper": Metric("PrecEscaSup", first_day=_SPLIT_SCARCITY),
}


class Sinergox(Service):
    """The client of XM's Sinergox API, which serves one metric per request."""

    name = "sinergox"
    endpoint = Endpoint(
        "XM Sinergox",
        "https://servapibi.xm.com.co",
        if_unreachable="XM may block addresses outside Colombia; SIMEM and `caudal import` remain.",
    )
    probed = ("co.price", "co.inflow")

    def first_days(self) -> dict[str, date]:
        return {series_id: metric.first_day for series_id, metric in METRICS.items()}

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        metric = METRICS[spec.series_id]
        body = {
            "MetricId": metric.id,
            "Entity": _SYSTEM,
            "StartDate": window.start.isoformat(),
            "EndDate": window.end.isoformat(),
            "Filter": [],
        }
        reply = self.http.request("/hourly" if spec.step == "intraday" else "/daily", body=body)
        if reply.status == 400 and "no existen datos" in reply.excerpt.lower():
            return
        yield self.payload(reply, lambda content: _read(replies.parse_json(content), spec, metric))


SOURCE = Sinergox


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """The series in a saved Sinergox reply, or None if the content is something else.

    A metric that is none of Caudal's series needs a `series` of the user's own.
    """
    if not replies.is_json_with(content, "Metric", "Items"):
        return None
    document = replies.parse_json(content)
    with replies.expecting(_LAYOUT):
        held = str(document["Metric"]["Id"])
        hourly = any("HourlyEntities" in item for item in document["Items"])
    for series_id, metric in METRICS.items():
        if metric.id.lower() == held.lower():
            return (_read(document, replies.destination(CATALOG[series_id], series), metric),)
    if series is None or reserved_spec(series.series_id) or not series.unit:
        raise InputError(
            f"It holds XM's metric {held[:40]}, which is none of Caudal's series."
            " Give it a series of its own with --series and --unit"
        )
    own = replace(series, timezone=BOGOTA, step="intraday" if hourly else "day")
    return (_read(document, own, Metric(held)),)


def _read(document: Any, spec: SeriesSpec, metric: Metric) -> Batch:
    hourly = spec.step == "intraday"
    with replies.expecting(_LAYOUT):
        items = document["Items"]
        if not isinstance(items, list):
            raise TypeError("Items is not a list")
        if items and str(held := document["Metric"]["Id"]).lower() != metric.id.lower():
            raise InputError(f"It holds the metric {held}, not {metric.id}")
        listed = [(item["Date"], cells) for item in items for cells in _cells(item, hourly)]
    replies.check_rows(len(listed) * (len(_HOURS) if hourly else 1))
    filled = [(day, cells) for day, cells in listed if not all(map(replies.is_blank, cells))]
    blank_days = len(listed) - len(filled)
    notes = (f"Days listed with no values: {blank_days}",) if blank_days else ()
    return Batch(spec, _rows(filled, metric, hourly), notes, CREDIT)


def _cells(item: dict[str, Any], hourly: bool) -> Iterator[list[Any]]:
    """A day's 24 cells, or its one. A missing hour may be empty, null or an absent key."""
    entities = item["HourlyEntities" if hourly else "DailyEntities"]
    if not entities:
        yield []
    for entity in entities or ():
        if str(entity["Id"]).lower() != _SYSTEM.lower():
            raise InputError(f"Its values are by {entity['Id']}, not for the whole system")
        if not hourly:
            yield [entity["Value"]]
            continue
        values = entity["Values"] or {}
        unknown = values.keys() - {"code", *_HOURS}
        if unknown and (values.keys().isdisjoint(_HOURS) or any("Hour" in key for key in unknown)):
            raise ValueError(f"{min(unknown)} is not one of Hour01 to Hour24")
        yield [values.get(hour) for hour in _HOURS]


def _rows(listed: list[tuple[Any, list[Any]]], metric: Metric, hourly: bool) -> pd.DataFrame:
    labels = _HOURS if hourly else ("Value",)
    dates = [day for day, _ in listed for _ in labels]
    cells = [cell for _, day_cells in listed for cell in day_cells]
    values, problems = replies.numbers(cells)
    columns = {
        "version": metric.version,
        "received": replies.as_received(dates, labels * len(listed), cells),
        "problem": problems,
    }
    days = replies.local_times(dates).normalize()
    scaled = np.array(values) / metric.divisor
    if not hourly:
        return day_rows(days, scaled, BOGOTA, **columns)
    hours = pd.to_timedelta(np.tile(np.arange(24), len(listed)), unit="h")
    return hour_rows(days + hours, scaled, BOGOTA, **columns)
