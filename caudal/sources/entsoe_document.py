"""ENTSO-E's price document (type A44), which can mix auctions, currencies and steps."""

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
from caudal.sources.rows import instant_rows
from caudal.sources.zones import zone_by_eic

CREDIT = "ENTSO-E Transparency Platform"
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"

# A year of quarter-hours in two auctions has about 70,000 intervals and 450,000 tags.
MAX_TAGS = 3_000_000
MAX_INTERVALS = 500_000

_LAYOUT = "an ENTSO-E price document"
_MINUTES = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}
_ZONES_WITH_TWO_AUCTIONS = ("de", "at")


@dataclass(frozen=True)
class Curve:
    """One period's prices as written, by position from 1. `start` is naive UTC."""

    eic: str
    unit: str
    contract: str
    sequence: str
    repeats_omitted: bool
    start: datetime
    minutes: int
    length: int
    prices: dict[int, str]

    def cells(self) -> list[str]:
        """A price per interval. An omitted one repeats the last, up to the period's end, in A03."""
        cells, last = [], ""
        for position in range(1, self.length + 1):
            last = self.prices.get(position, last if self.repeats_omitted else "")
            cells.append(last)
        return cells

    def why_passed_over(self, unit: str) -> str | None:
        """Why these are not the day-ahead auction's prices in `unit`, or None if they are."""
        zone = zone_by_eic(self.eic)
        shared = zone is not None and zone.code in _ZONES_WITH_TWO_AUCTIONS
        # Unlabelled quarter-hours there may be EXAA's. A gap is better than another market's price.
        doubtful = shared and not self.sequence and self.minutes < 60
        if self.contract not in ("", "A01") or self.sequence not in ("", "1") or doubtful:
            return "of another auction"
        return None if self.unit.casefold() == unit.casefold() else f"in {self.unit[:20]}"


def refusal(content: bytes) -> str | None:
    """The reason in an acknowledgement, which ENTSO-E sends in place of data."""
    head = replies.head_of(content)
    if "Acknowledgement_MarketDocument" not in head:
        return None
    reason = re.search(r"<text>([^<]+)", head)
    return " ".join(reason[1].split())[:300] if reason else "no reason given"


def parse(content: bytes) -> list[Curve]:
    """Every period of every time series in a price document."""
    root = _root(content)
    with replies.expecting(_LAYOUT):
        if not root.tag.endswith("Publication_MarketDocument") or _text(root, "type") != "A44":
            raise ValueError("its type is not A44")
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
    starts, minutes, cells = [np.empty(0, "datetime64[us]")], [], []
    for curve in curves:
        if reason := curve.why_passed_over(spec.unit):
            passed_over[reason] += curve.length
            continue
        steps = np.arange(curve.length) * np.timedelta64(curve.minutes, "m")
        starts.append(np.datetime64(curve.start, "us") + steps)
        minutes += [curve.minutes] * curve.length
        cells += curve.cells()
    instants = np.concatenate(starts)
    values, problems = replies.numbers(cells)
    received = replies.as_received(np.datetime_as_string(instants, "m", "UTC").tolist(), cells)
    rows = instant_rows(instants, minutes, values, received=received, problem=problems)
    finer_hours = rows["start_utc"][rows["minutes"] < 60].dt.floor("h")
    doubled = (rows["minutes"] == 60) & rows["start_utc"].isin(finer_hours)
    passed_over += Counter({"of hours that are also given in parts": int(doubled.sum())})
    notes = tuple(f"Passed over {count} prices {reason}" for reason, count in passed_over.items())
    return Batch(spec, rows[~doubled].sort_values("start_utc", ignore_index=True), notes, CREDIT)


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
    prices = {int(_text(point, "position")): _text(point, "price.amount") for point in points}
    fits = all(1 <= position <= length for position in prices)
    if rest or length < 1 or not fits or len(prices) < len(points):
        raise ValueError(f"the points of the period from {start} do not fit it")
    return Curve(
        eic=_text(series, "in_Domain.mRID"),
        unit=f"{_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')}",
        contract=_text(series, "contract_MarketAgreement.type"),
        sequence=_text(series, SEQUENCE),
        repeats_omitted=_text(series, "curveType") == "A03",
        start=start,
        minutes=_MINUTES[resolution],
        length=length,
        prices=prices,
    )


def _instant(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _text(element: Element, path: str) -> str:
    return element.findtext(f"{{*}}{path}", "").strip()
