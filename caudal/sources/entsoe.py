"""Day-ahead prices of any European bidding zone, and grid forecasts, from ENTSO-E.

That it serves the forecasts under a country's code, as it does under a zone's, is unconfirmed.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError, SourceError
from caudal.sources import day_ahead, entsoe_document, replies
from caudal.sources.batch import Batch, Payload
from caudal.sources.grid_forecasts import FORECASTS
from caudal.sources.http import Endpoint, Reply
from caudal.sources.protocol import Window
from caudal.sources.reserved import reserved_spec
from caudal.sources.service import Service, utc_limits
from caudal.sources.zones import Zone, zone_by_eic

_PAGE_SIZE = 100
_MOST_PAGES = 48
_LABELLED_AUCTIONS = ("DE-LU", "AT")
_NO_DATA = b"no matching data found"


class Entsoe(Service):
    """The Transparency Platform of the European transmission system operators."""

    name = "entsoe"
    endpoint = Endpoint(
        "ENTSO-E", "https://web-api.tp.entsoe.eu/api", token_parameter="securityToken"
    )
    # With a day added on each side, this stays within the month that some items are limited to.
    window_days = 26
    probed = ("de.price", "de.load_forecast")

    def first_days(self) -> dict[str, date]:
        return day_ahead.first_days()

    def download(self, spec: SeriesSpec, window: Window) -> Iterator[Payload]:
        if spec.series_id in FORECASTS and (reply := self._ask(_forecast_query(spec, window))):
            yield self.payload(reply, partial(entsoe_document.read_forecast, spec))
        for zone, part in day_ahead.zone_windows(spec.series_id, window):
            yield from self._pages(spec, zone, part)

    def _pages(self, spec: SeriesSpec, zone: Zone, window: Window) -> Iterator[Payload]:
        query = _query(zone, window)
        for page in range(_MOST_PAGES):
            reply = self._ask(query | {"offset": str(page * _PAGE_SIZE)})
            if reply is None:
                return
            yield self.payload(reply, partial(_read_reply, spec, zone))
            if reply.content.count(b"<TimeSeries>") < _PAGE_SIZE:
                return
        raise SourceError(f"ENTSO-E sent over {_MOST_PAGES} pages: lower CAUDAL_ENTSOE_WINDOW_DAYS")

    def _ask(self, query: dict[str, str]) -> Reply | None:
        """None where the platform has no data."""
        reply = self.http.request("", query)
        if _NO_DATA in reply.content[:4096].lower():
            return None
        if reason := entsoe_document.refusal(reply.content):
            raise SourceError(f"ENTSO-E refused the request ({reply.status}): {reason}")
        return reply


SOURCE = Entsoe


def read_saved(content: bytes, name: str, series: SeriesSpec | None) -> tuple[Batch, ...] | None:
    """A saved document. One with prices in another currency needs a series of the user's own."""
    head = replies.head_of(content)
    if not head.startswith("<") or "_MarketDocument" not in head:
        return None
    if reason := entsoe_document.refusal(content):
        raise InputError(f"It is a refusal from ENTSO-E, with no prices: {reason}")
    if "GL_MarketDocument" in head:
        return (_saved_forecast(content, head, series),)
    curves = entsoe_document.parse(content)
    codes = dict.fromkeys(curve.eic for curve in curves)
    specs = {_saved_spec(eic, series) for eic in codes}
    if len(specs) != 1 or (len(codes) > 1 and not all(map(zone_by_eic, codes))):
        raise InputError(f"It should hold the prices of one zone, but has {len(codes)}")
    batch = entsoe_document.to_batch(curves, specs.pop())
    if batch.rows.empty:
        raise InputError(
            f"It has no day-ahead price in {batch.series.unit}. {'. '.join(batch.notes)}."
            " Another currency needs a series of its own, with --series and --unit"
        )
    return (batch,)


def _saved_forecast(content: bytes, head: str, series: SeriesSpec | None) -> Batch:
    for series_id, forecast in FORECASTS.items():
        if f">{forecast.document_type}<" in head:
            batch = entsoe_document.read_forecast(CATALOG[series_id], content)
            return replace(batch, series=replies.destination(batch.series, series))
    raise InputError(f"It is an ENTSO-E document with neither prices nor {' nor '.join(FORECASTS)}")


def _saved_spec(eic: str, series: SeriesSpec | None) -> SeriesSpec:
    zone = zone_by_eic(eic)
    if series is None or reserved_spec(series.series_id):
        if zone is None:
            raise InputError(f"Zone {eic[:20]} is unknown: give it a new series with --series")
        return replies.destination(zone.series, series)
    timezone = zone.timezone if zone else series.timezone
    return SeriesSpec(series.series_id, series.unit or "EUR/MWh", timezone, "intraday", "price", -1)


def _period(window: Window, timezone: str) -> dict[str, str]:
    """A request that ends exactly at midnight can lose an hour, so it reaches a day further."""
    margin = timedelta(days=1)
    begins, ends = utc_limits(Window(window.start - margin, window.end + margin), timezone)
    return {"periodStart": f"{begins:%Y%m%d%H%M}", "periodEnd": f"{ends:%Y%m%d%H%M}"}


def _forecast_query(spec: SeriesSpec, window: Window) -> dict[str, str]:
    forecast = FORECASTS[spec.series_id]
    return {
        "documentType": forecast.document_type,
        "processType": entsoe_document.DAY_AHEAD,
        "outBiddingZone_Domain" if "load" in forecast.parts else "in_Domain": forecast.eic,
        **_period(window, spec.timezone),
    }


def _query(zone: Zone, window: Window) -> dict[str, str]:
    query = {
        "documentType": entsoe_document.PRICES,
        "in_Domain": zone.eic,
        "out_Domain": zone.eic,
        "contract_MarketAgreement.type": entsoe_document.DAY_AHEAD,
        **_period(window, zone.timezone),
    }
    if zone.name in _LABELLED_AUCTIONS:
        query[entsoe_document.SEQUENCE] = "1"
    return query


def _read_reply(spec: SeriesSpec, zone: Zone, content: bytes) -> Batch:
    curves = entsoe_document.parse(content)
    if strangers := {curve.eic for curve in curves} - {zone.eic}:
        raise InputError(f"It holds zone {min(strangers)}, not {zone.name}")
    return entsoe_document.to_batch(curves, spec)
