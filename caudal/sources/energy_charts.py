"""Day-ahead prices and grid forecasts from Energy-Charts, which allows two requests a minute.

A reply names neither its zone nor its step, and its `unit` is not always filled. That forecasts
are in MW, and that their rate limit is the prices', is unconfirmed by its own documentation.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError
from caudal.sources import day_ahead, replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.grid_forecasts import FORECASTS, summed
from caudal.sources.http import Endpoint
from caudal.sources.protocol import Window
from caudal.sources.rows import instant_rows
from caudal.sources.service import Service, utc_limits
from caudal.sources.zones import zones_of

CREDIT = "Energy-Charts.info"

_FORECAST_LAYOUT = "an Energy-Charts forecast reply"
_AHEAD = "day-ahead"
"""The other forecasts, `intraday` and `current`, are made after the auction."""
_EURO_UNITS = ("eur/mwh", "€/mwh", "nounit", "")
# ENTSO-E lists Poland in złoty for these days, and this service cannot say whether it converts.
_ZLOTY_DAYS = Window(date(2017, 3, 2), date(2019, 11, 19))


class EnergyCharts(Service):
    """The public API of Fraunhofer ISE. It needs no token."""

    name = "energy_charts"
    endpoint = Endpoint("Energy-Charts", "https://api.energy-charts.info", 31, burst=2)
    window_days = 365
    probed = ("de.price", "de.load_forecast")

    def first_days(self) -> dict[str, date]:
        return day_ahead.first_days()

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        ask = self._forecast if spec.series_id in FORECASTS else self._prices
        return ask(spec, window)

    def _prices(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        for zone, part in day_ahead.zone_windows(spec.series_id, window):
            query = {"bzn": zone.name, "start": part.start.isoformat(), "end": part.end.isoformat()}
            reply = self.http.request("/price", query)
            if reply.status != 404:
                yield self.payload(reply, lambda content: _read(content, spec))

    def _forecast(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        """Each part takes a request. Their replies are kept unchanged, as items of a JSON list."""
        forecast, answers = FORECASTS[spec.series_id], []
        read = partial(_read_forecast, spec=spec)
        span = {"start": window.start.isoformat(), "end": window.end.isoformat()}
        for part in forecast.parts:
            query = {"country": forecast.country, "production_type": part, **span}
            reply = self.http.request("/public_power_forecast", query | {"forecast_type": _AHEAD})
            if reply.status == 404:
                return
            if reply.status != 200:
                yield self.payload(reply, read)  # It raises, with the service's reason.
            answers.append(reply)
        joined = replace(
            reply,
            content=b"[" + b",".join(answer.content for answer in answers) + b"]",
            location=" + ".join(answer.location for answer in answers),
        )
        yield self.payload(joined, read)


SOURCE = EnergyCharts


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """A saved reply, or None if the content is something else."""
    if replies.is_json_with(content, "unix_seconds", "forecast_values"):
        return (_saved_forecast(content, series),)
    if not replies.is_json_with(content, "unix_seconds", "price"):
        return None
    if series is None:
        raise InputError(
            "An Energy-Charts reply does not name its zone: give it with --series, such as de.price"
        )
    if zones := zones_of(series.series_id):
        return (_read(content, zones[0].series),)
    held = SeriesSpec("a European price", "EUR/MWh", series.timezone, "intraday", "price", -1)
    return (_read(content, replies.destination(held, series)),)


def _read(content: bytes, spec: SeriesSpec) -> Batch:
    document = replies.parse_json(content)
    with replies.expecting("an Energy-Charts price reply"):
        rows = _rows(document, "price", "prices")
    unit = str(document.get("unit") or "")
    if re.sub(r"\s", "", unit.lower()) not in _EURO_UNITS:
        raise InputError(f"Its prices are in {unit[:40]}, not EUR/MWh")
    notes = _withdrawal([document])
    begins, ends = utc_limits(_ZLOTY_DAYS, spec.timezone)
    doubtful = rows["start_utc"].between(begins, ends, inclusive="left")
    if spec.series_id == "pl.price" and doubtful.any():
        notes.append(f"Passed over {doubtful.sum()} prices of {_ZLOTY_DAYS}, which may be in złoty")
        rows = rows[~doubtful].reset_index(drop=True)
    licence = str(document.get("license_info") or "")[:300]
    return Batch(spec, rows, tuple(notes), f"{CREDIT}, {licence}" if licence else CREDIT)


def _saved_forecast(content: bytes, series: SeriesSpec | None) -> Batch:
    if series is None:
        raise InputError(
            "An Energy-Charts reply does not name its country: give it with --series,"
            " such as de.load_forecast"
        )
    if series.series_id in FORECASTS:
        return _read_forecast(content, CATALOG[series.series_id])
    held = SeriesSpec("a forecast in MW", "MW", series.timezone, "intraday", "other", -1)
    spec = replies.destination(held, series)
    with replies.expecting(_FORECAST_LAYOUT):
        rows = _rows(replies.parse_json(content), "forecast_values", "values")
    return Batch(spec, rows, credit=CREDIT)


def _read_forecast(content: bytes, spec: SeriesSpec) -> Batch:
    parsed = replies.parse_json(content)
    documents = parsed if isinstance(parsed, list) else [parsed]
    with replies.expecting(_FORECAST_LAYOUT):
        parts = {
            str(one["production_type"]): _rows(one, "forecast_values", "values")
            for one in documents
        }
        if later := {str(one["forecast_type"]) for one in documents} - {_AHEAD}:
            raise InputError(f"It holds the {min(later)[:20]} forecast, not the day-ahead one")
    batch = summed(spec, parts, CREDIT)
    if absent := [part for part in FORECASTS[spec.series_id].parts if part not in parts]:
        raise InputError(f"It lacks {', '.join(absent)}, which {spec.series_id} includes")
    return batch.noting(*_withdrawal(documents))


def _rows(document: dict[str, Any], key: str, plural: str) -> pd.DataFrame:
    if document.keys().isdisjoint({"unix_seconds", key, "deprecated"}):
        raise KeyError("unix_seconds")
    stamps, cells = _array(document, "unix_seconds"), _array(document, key)
    if cells and len(stamps) != len(cells):
        raise ValueError(f"it has {len(stamps)} times for {len(cells)} {plural}")
    replies.check_rows(len(cells))
    stamps = stamps if cells else []
    starts = replies.epoch_times(stamps)
    values, problems = replies.numbers(cells)
    received = replies.as_received(stamps, cells)
    return instant_rows(starts, _minutes(starts), values, received=received, problem=problems)


def _withdrawal(documents: list[dict[str, Any]]) -> list[str]:
    announced = any(document.get("deprecated") for document in documents)
    return ["Energy-Charts is about to withdraw this endpoint"] * announced


def _array(document: dict[str, Any], key: str) -> list[Any]:
    array = document.get(key) or []
    if not isinstance(array, list):
        raise TypeError(f"{key} is not a list")
    return array


def _minutes(starts: pd.DatetimeIndex) -> np.ndarray:
    """The step of each market day: the finest that its times show, so a gap stretches nothing.

    A lone price on the hour shows no step, and takes the auction's step on that day.
    """
    days = starts.tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None).normalize()
    into_hour = pd.Series(starts.minute, dtype=float).fillna(0).astype(int)
    by_day = into_hour.groupby(days, dropna=False)
    steps = by_day.transform(lambda minutes: np.gcd.reduce(minutes.to_numpy(), initial=60))
    lone = (by_day.transform("size") == 1) & (starts >= day_ahead.QUARTER_HOURS_SINCE)
    # A stray time must not shorten the whole day. Left off the grid, it alone is rejected.
    usual = np.where(starts >= day_ahead.QUARTER_HOURS_SINCE, 15, 60)
    return np.where(lone | ~steps.isin((15, 30, 60)), usual, steps)
