"""Stand-ins for the two services of European prices, which agree with each other.

Prices are hourly until 2025-09-30 and quarter-hourly after, and go negative on sunny middays.
Germany's forecasts of load, wind and solar output are always quarter-hourly.
"""

import zlib
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from caudal.sources.zones import ZONES, zone_by_eic
from tests.standins.server import Response, StandIn, local_days, local_times, spec_of

QUARTER_HOURS_SINCE = pd.Timestamp("2025-09-30 22:00")
ZLOTY_DAYS = (date(2017, 3, 2), date(2019, 11, 19))
ZLOTY_PER_EURO = 4.3
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
GERMANY = "10Y1001A1001A83F"
LOAD, RENEWABLES = "de.load_forecast", "de.renewables_forecast"
# Each type's ENTSO-E code, and a fixed share of the total that is exact in binary.
PRODUCTION_TYPES = {
    "solar": ("B16", 0.25), "wind_offshore": ("B18", 0.125), "wind_onshore": ("B19", 0.625),
}  # fmt: skip

_EPOCH = pd.Timestamp("2014-12-01")
_HOURS = 24 * 366 * 25
_NAMESPACE = "urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"


class _DayAhead(StandIn):
    first_day = date(2015, 1, 1)

    def values(self, series_id, start, end):
        zone = spec_of(series_id).timezone
        edges = pd.DatetimeIndex([start, end + timedelta(days=1)], tz=zone).tz_convert(None)
        starts = pd.date_range(edges[0], edges[1], freq="15min")[:-1]
        if series_id in (LOAD, RENEWABLES):
            noise = _noise(series_id)[(starts - _EPOCH) // pd.Timedelta(hours=1) % _HOURS]
            megawatts = (55_000 if series_id == LOAD else 25_000) * np.exp(np.tanh(noise / 80))
            return pd.Series((megawatts + starts.minute.to_numpy()).round(), starts)
        starts = starts[(starts.minute == 0) | (starts >= QUARTER_HOURS_SINCE)]
        local = local_times(pd.Series(0, starts), series_id)
        hour = (local.hour + local.minute / 60).to_numpy()
        summer = 1 - np.cos(2 * np.pi * local.day_of_year.to_numpy() / 365.25)
        shape = 35 * np.exp(-(((hour - 19) / 2) ** 2)) - 40 * summer * np.exp(
            -((hour - 13) ** 2) / 9
        )
        noise = _noise(series_id)[(starts - _EPOCH) // pd.Timedelta(hours=1) % _HOURS]
        prices = pd.Series((85 + shape - 20 * (local.day_of_week >= 5) + noise).round(2), starts)
        # Each day closes on a flat price, which curve A03 then leaves out.
        closing = prices.where(hour >= 22).groupby(local.date).transform("first")
        return prices.where(hour < 22, closing)

    def served(self, zone, start, end):
        """A zone's prices, which stop where the zone does."""
        start, end = max(start, zone.first_day), min(end, zone.last_day)
        return self.truth(zone.series.series_id, start, end)


class EnergyCharts(_DayAhead):
    """Answers 404 where it has nothing. For its 429, use `fail_next(429, retry_after=2)`.

    null_prices   UTC starts whose price is null
    unit          the reply's label, which was "No Unit" in 2024
    deprecated    announce the endpoint's withdrawal
    Poland comes in złoty for the days that ENTSO-E has it so, as the worse of two possibilities.
    """

    name = "energy_charts"
    unit = "EUR / MWh"
    deprecated = False
    null_prices = frozenset()

    def answer(self, request):
        if request.path == "/public_power_forecast":
            return self.forecast(request.query)
        zone = next((zone for zone in ZONES if zone.name == request.query.get("bzn")), None)
        if request.path != "/price" or zone is None:
            return Response(422, {"detail": "invalid parameters"})
        start, end = (date.fromisoformat(request.query[key]) for key in ("start", "end"))
        if start < _DayAhead.first_day:
            return Response(400, "start is too early")
        prices = self.served(zone, start, end)
        if prices.empty:
            return Response(404, "no content available")
        rates = [_rate(zone, day) for day in local_days(prices, zone.series.series_id)]
        sent = (prices * rates).round(4).astype(object)
        body = {
            "license_info": "CC BY 4.0 from Bundesnetzagentur | SMARD.de",
            "unix_seconds": prices.index.as_unit("s").asi8.tolist(),
            "price": sent.mask(prices.index.isin(list(self.null_prices)), None).tolist(),
        }
        return Response(200, body | {"unit": self.unit, "deprecated": self.deprecated})

    def forecast(self, query):
        part = query.get("production_type")
        if query.get("country") != "de" or part not in ("load", *PRODUCTION_TYPES):
            return Response(422, {"detail": "invalid parameters"})
        start, end = (date.fromisoformat(query[key]) for key in ("start", "end"))
        values = self.truth(LOAD if part == "load" else RENEWABLES, start, end)
        if values.empty:
            return Response(404, "no content available")
        kind = query.get("forecast_type", "current")
        # Any forecast but the day-ahead one has been revised.
        values *= (1 if part == "load" else PRODUCTION_TYPES[part][1]) + (kind != "day-ahead")
        body = {"unix_seconds": values.index.as_unit("s").asi8.tolist()}
        body |= {"forecast_values": values.tolist(), "production_type": part}
        return Response(200, body | {"forecast_type": kind, "deprecated": self.deprecated})


class Entsoe(_DayAhead):
    """One A03 series per day, 100 to a page, with Poland in złoty from 2017 to 2019.

    empty_status    the status of "No matching data found": 200 or 400
    ignores_filter  send Germany's second auction whatever was asked. On, as the harder case
    """

    name = "entsoe"
    token = "0f6c1d52-stand-in-token-9b7e"
    empty_status = 200
    ignores_filter = True

    def answer(self, request):
        query = request.query
        if query.get("securityToken") != self.token:
            return _acknowledgement(401, f"Unknown token {query.get('securityToken')}")
        if query["documentType"] in ("A65", "A69"):
            return self.forecast(query)
        zone = zone_by_eic(query["in_Domain"])
        if zone is None or query["documentType"] != "A44":
            return _acknowledgement(400, "The combination of parameters is not valid")
        prices = self.served(zone, *_days_asked(query, zone.timezone))
        both = zone.code == "de" and (self.ignores_filter or SEQUENCE not in query)
        series = []
        for day, values in prices.groupby(local_days(prices, "de.price")):  # the auction's days
            series.append(time_series(zone, (values * _rate(zone, day)).round(4), day, sequence=1))
            if both:
                series.append(time_series(zone, (values + 3).round(4), day, sequence=2))
        page = series[int(query.get("offset", 0)) :][:100]
        if not page:
            return _acknowledgement(self.empty_status, "No matching data found for Data item")
        return Response(200, document(page))

    def forecast(self, query):
        of_load = query["documentType"] == "A65"
        area = query.get("outBiddingZone_Domain" if of_load else "in_Domain")
        if area != GERMANY or query.get("processType") != "A01":
            return _acknowledgement(400, "The combination of parameters is not valid")
        total = self.truth(LOAD if of_load else RENEWABLES, *_days_asked(query, "Europe/Berlin"))
        if total.empty:
            return _acknowledgement(self.empty_status, "No matching data found for Data item")
        shares = {"": 1} if of_load else dict(PRODUCTION_TYPES.values())
        return Response(200, forecast_document({c: total * s for c, s in shares.items()}))


def forecast_document(parts):
    """`parts` are quarter-hours by production type, or under "" those of the load."""
    series = []
    for code, values in parts.items():
        area = "inBiddingZone_Domain.mRID" if code else "outBiddingZone_Domain.mRID"
        label = f"<MktPSRType><psrType>{code}</psrType></MktPSRType>" if code else ""
        series.append(
            f"<TimeSeries><{area}>{GERMANY}</{area}><curveType>A03</curveType>{label}"
            "<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>"
            f"{_period(values, 15, 'quantity')}</TimeSeries>"
        )
    return (
        '<GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:generationloaddocument:3:0">'
        f"<type>{'A65' if '' in parts else 'A69'}</type>"
        f"<process.processType>A01</process.processType>{''.join(series)}</GL_MarketDocument>"
    )


def document(series):
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<Publication_MarketDocument xmlns="{_NAMESPACE}">'
        f"<type>A44</type>{''.join(series)}</Publication_MarketDocument>"
    )


def time_series(zone, values, day, sequence):
    minutes = 15 if values.index[0] >= QUARTER_HOURS_SINCE else 60
    label = f"<{SEQUENCE}>{sequence}</{SEQUENCE}>" if zone.code in ("de", "at") else ""
    return (
        f"<TimeSeries><in_Domain.mRID>{zone.eic}</in_Domain.mRID>"
        "<contract_MarketAgreement.type>A01</contract_MarketAgreement.type>"
        f"<currency_Unit.name>{'EUR' if _rate(zone, day) == 1 else 'PLN'}</currency_Unit.name>"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name>{label}<curveType>A03</curveType>"
        f"{_period(values, minutes, 'price.amount')}</TimeSeries>"
    )


def _period(values, minutes, tag):
    points = "".join(
        f"<Point><position>{position}</position><{tag}>{value}</{tag}></Point>"
        for position, (value, before) in enumerate(zip(values, values.shift(), strict=True), 1)
        if value != before
    )
    end = values.index[-1] + pd.Timedelta(minutes=minutes)
    return (
        f"<Period><timeInterval><start>{values.index[0]:%Y-%m-%dT%H:%MZ}</start>"
        f"<end>{end:%Y-%m-%dT%H:%MZ}</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>{points}</Period>"
    )


def _days_asked(query, timezone):
    begins, ends = (
        pd.Timestamp(query[key], tz="UTC").tz_convert(timezone)
        for key in ("periodStart", "periodEnd")
    )
    return begins.date(), (ends - pd.Timedelta(minutes=1)).date()


def _acknowledgement(status, text):
    root = "Acknowledgement_MarketDocument"
    return Response(
        status, f"<{root}><Reason><code>999</code><text>{text}</text></Reason></{root}>"
    )


def _rate(zone, day):
    return ZLOTY_PER_EURO if zone.code == "pl" and ZLOTY_DAYS[0] <= day <= ZLOTY_DAYS[1] else 1


@cache
def _noise(series_id):
    """Persistent hourly shocks, whose size drifts."""
    rng = np.random.default_rng(zlib.crc32(series_id.encode()))
    size = np.exp(lfilter([0.04], [1, -0.99], rng.standard_normal(_HOURS)))
    return lfilter([4], [1, -0.97], size * rng.standard_normal(_HOURS))
