"""ENTSO-E's documents: prices (A44), which mix auctions and currencies, and grid forecasts."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from caudal.catalog import SeriesSpec
from caudal.errors import InputError
from caudal.sources import replies
from caudal.sources.batch import Batch
from caudal.sources.grid_forecasts import FORECASTS, summed
from caudal.sources.rows import instant_rows
from caudal.sources.zones import zone_by_eic

CREDIT = "ENTSO-E Transparency Platform"
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"

# A year of quarter-hours in two auctions has about 70,000 intervals and 450,000 tags.
MAX_TAGS = 3_000_000
MAX_INTERVALS = 500_000

PRICES, DAY_AHEAD = "A44", "A01"

_AREAS = ("in_Domain.mRID", "inBiddingZone_Domain.mRID", "outBiddingZone_Domain.mRID")
_MEGAWATTS = "MAW"
_MINUTES = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}
_ZONES_WITH_TWO_AUCTIONS = ("de", "at")


@dataclass(frozen=True)
class Curve:
    """One period's values as written, by position from 1. `start` is naive UTC."""

    eic: str
    unit: str
    contract: str
    sequence: str
    production_type: str
    repeats_omitted: bool
    start: datetime
    minutes: int
    length: int
    points: dict[int, str]

    def cells(self) -> list[str]:
        """A value per interval. An omitted one repeats the last, up to the period's end, in A03."""
        cells, last = [], ""
        for position in range(1, self.length + 1):
            last = self.points.get(position, last if self.repeats_omitted else "")
            cells.append(last)
        return cells

    def why_passed_over(self, unit: str) -> str | None:
        """Why these are not the day-ahead auction's prices in `unit`, or None if they are."""
        zone = zone_by_eic(self.eic)
        shared = zone is not None and zone.code in _ZONES_WITH_TWO_AUCTIONS
        # Unlabelled quarter-hours there may be EXAA's. A gap is better than another market's price.
        doubtful = shared and not self.sequence and self.minutes < 60
        if self.contract not in ("", DAY_AHEAD) or self.sequence not in ("", "1") or doubtful:
            return "of another auction"
        return None if self.unit.casefold() == unit.casefold() else f"in {self.unit[:20]}"


def refusal(content: bytes) -> str | None:
    """The reason in an acknowledgement, which ENTSO-E sends in place of data."""
    head = replies.head_of(content)
    if "Acknowledgement_MarketDocument" not in head:
        return None
    reason = re.search(r"<text>([^<]+)", head)
    return " ".join(reason[1].split())[:300] if reason else "no reason given"


def parse(content: bytes, document_type: str = PRICES) -> list[Curve]:
    """Every period of every time series, in a day-ahead document of this type."""
    root = _root(content)
    of_prices = document_type == PRICES
    with replies.expecting(f"an ENTSO-E {'price' if of_prices else 'forecast'} document"):
        tag = "Publication_MarketDocument" if of_prices else "GL_MarketDocument"
        if not root.tag.endswith(tag) or _text(root, "type") != document_type:
            raise ValueError(f"its type is not {document_type}")
        if not of_prices and _text(root, "process.processType") != DAY_AHEAD:
            raise ValueError("it holds outcomes or later forecasts, not the day-ahead one")
        curves = [
            _curve(series, period)
            for series in root.iterfind("{*}TimeSeries")
            for period in series.iterfind("{*}Period")
        ]
    if sum(curve.length for curve in curves) > MAX_INTERVALS:
        raise InputError(f"It spans over the limit of {MAX_INTERVALS:,} intervals")
    return curves


def to_batch(curves: list[Curve], spec: SeriesSpec) -> Batch:
    """The day-ahead auction's prices in the series' unit, with a note on all others."""
    passed_over: Counter[str] = Counter()
    for curve in curves:
        if reason := curve.why_passed_over(spec.unit):
            passed_over[reason] += curve.length
    rows = _rows([curve for curve in curves if not curve.why_passed_over(spec.unit)])
    finer_hours = rows["start_utc"][rows["minutes"] < 60].dt.floor("h")
    doubled = (rows["minutes"] == 60) & rows["start_utc"].isin(finer_hours)
    passed_over += Counter({"of hours that are also given in parts": int(doubled.sum())})
    notes = tuple(f"Passed over {count} prices {reason}" for reason, count in passed_over.items())
    return Batch(spec, rows[~doubled].sort_values("start_utc", ignore_index=True), notes, CREDIT)


def read_forecast(spec: SeriesSpec, content: bytes) -> Batch:
    """A grid forecast, summed over its production types."""
    forecast = FORECASTS[spec.series_id]
    names = {code: name for name, code in forecast.parts.items()}
    parts: dict[str, list[Curve]] = {}
    for curve in parse(content, forecast.document_type):
        if curve.eic != forecast.eic:
            raise InputError(f"It holds area {curve.eic[:20]}, not {forecast.eic}")
        if curve.unit != _MEGAWATTS:
            raise InputError(f"Its values are in {curve.unit[:20]}, not MW")
        parts.setdefault(names.get(curve.production_type, curve.production_type), []).append(curve)
    return summed(spec, {name: _rows(curves) for name, curves in parts.items()}, CREDIT)


def _rows(curves: list[Curve]) -> pd.DataFrame:
    starts, minutes, cells = [np.empty(0, "datetime64[us]")], [], []
    for curve in curves:
        steps = np.arange(curve.length) * np.timedelta64(curve.minutes, "m")
        starts.append(np.datetime64(curve.start, "us") + steps)
        minutes += [curve.minutes] * curve.length
        cells += curve.cells()
    instants = np.concatenate(starts)
    values, problems = replies.numbers(cells)
    received = replies.as_received(np.datetime_as_string(instants, "m", "UTC").tolist(), cells)
    return instant_rows(instants, minutes, values, received=received, problem=problems)


def _root(content: bytes) -> Element:
    if content.count(b"<") > MAX_TAGS:
        raise InputError(f"It is over the limit of {MAX_TAGS:,} XML tags")
    try:
        return fromstring(replies.text_of(content).lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("It declares a DTD or XML entities, which are never expanded") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"It is not valid XML ({error})") from None


def _curve(series: Element, period: Element) -> Curve:
    start, end = (_instant(_text(period, f"timeInterval/{{*}}{edge}")) for edge in ("start", "end"))
    resolution = _text(period, "resolution")
    if resolution not in _MINUTES:
        raise ValueError(f"the resolution {resolution[:20]!r} is unknown")
    length, rest = divmod(end - start, pd.Timedelta(minutes=_MINUTES[resolution]))
    points = period.findall("{*}Point")
    values = {int(_text(p, "position")): _text(p, "price.amount", "quantity") for p in points}
    fits = all(1 <= position <= length for position in values)
    if rest or length < 1 or not fits or len(values) < len(points):
        raise ValueError(f"the points of the period from {start} do not fit it")
    currency, per = _text(series, "currency_Unit.name"), _text(series, "price_Measure_Unit.name")
    return Curve(
        eic=_text(series, *_AREAS),
        unit=f"{currency}/{per}" if per else _text(series, "quantity_Measure_Unit.name"),
        contract=_text(series, "contract_MarketAgreement.type"),
        sequence=_text(series, SEQUENCE),
        production_type=_text(series, "MktPSRType/{*}psrType"),
        repeats_omitted=_text(series, "curveType") == "A03",
        start=start,
        minutes=_MINUTES[resolution],
        length=length,
        points=values,
    )


def _instant(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _text(element: Element, *paths: str) -> str:
    """The text at the first of these paths that has any."""
    texts = (element.findtext(f"{{*}}{path}", "").strip() for path in paths)
    return next(filter(None, texts), "")
