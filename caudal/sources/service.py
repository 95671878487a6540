"""What all services share: windows, turning replies into payloads, and the probe."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import ClassVar
from zoneinfo import ZoneInfo

import pandas as pd

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError, SourceError, UsageError
from caudal.settings import Settings
from caudal.sources.batch import Batch, Payload
from caudal.sources.http import Endpoint, HttpClient, Reply
from caudal.sources.protocol import Window
from caudal.sources.replies import check_rows
from caudal.sources.rows import day_starts


class Service(ABC):
    """A `Source` over HTTP. A subclass says what it carries and how to ask for one window."""

    name: str
    whole_history = False
    # Validation costs the same for one window as for many; a kill loses at most this many.
    windows_per_load = 12
    days_per_run: int | None = None
    revision_days: int | None = None
    endpoint: ClassVar[Endpoint]
    window_days: ClassVar[int] = 30
    probed: ClassVar[tuple[str, ...]]
    probe_days: ClassVar[int] = 14

    def __init__(self, settings: Settings) -> None:
        self.http = HttpClient(self.name, self.endpoint, settings)
        self._window_days = settings.service(self.name).window_days or self.window_days

    @abstractmethod
    def first_days(self) -> dict[str, date]:
        """Each series that the service carries, with the first day to ask for."""

    @abstractmethod
    def download(self, spec: SeriesSpec, window: Window) -> Iterable[Payload]:
        """The replies for a window that starts on or after the series' first day."""

    def first_day(self, spec: SeriesSpec) -> date:
        carried = self.first_days()
        if spec.series_id not in carried:
            raise UsageError(
                f"{self.endpoint.title} does not carry {spec.series_id}."
                f" It has: {', '.join(carried)}"
            )
        return carried[spec.series_id]

    def windows(self, spec: SeriesSpec, start: date, end: date) -> list[Window]:
        first = self.first_day(spec)
        start = max(start, first)
        if start > end:
            return []
        if self.whole_history:
            return [Window(first, end)]
        size, last = self._window_days, end.toordinal()
        cells = range(start.toordinal() - (start - first).days % size, last + 1, size)
        return [
            Window(
                date.fromordinal(max(cell, start.toordinal())),
                date.fromordinal(min(cell + size - 1, last)),
            )
            for cell in reversed(cells)
        ]

    def fetch(self, spec: SeriesSpec, window: Window) -> list[Payload]:
        window = Window(max(window.start, self.first_day(spec)), window.end)
        if window.start > window.end:
            return []
        payloads = list(self.download(spec, window))
        if self.whole_history:
            return payloads
        return [
            replace(payload, batches=tuple(_within(batch, window) for batch in payload.batches))
            for payload in payloads
        ]

    def probe(self) -> str:
        return "; ".join(self._probe(CATALOG[series_id]) for series_id in self.probed)

    def close(self) -> None:
        self.http.close()

    def payload(self, reply: Reply, read: Callable[[bytes], Batch]) -> Payload:
        """A successful reply with what `read` finds in it. Any other is a `SourceError`."""
        title = self.endpoint.title
        if reply.status != 200:
            hint = self.endpoint.if_unreachable if reply.status in (403, 451) else ""
            refusal = f"{title} refused the request with status {reply.status}: {reply.excerpt}"
            raise SourceError(f"{refusal} {hint}".strip())
        try:
            batch = read(reply.content)
            check_rows(len(batch.rows))
        except InputError as error:
            raise SourceError(
                f"The reply of {title} cannot be used. {error}. It starts: {reply.excerpt}"
            ) from None
        return Payload(self.name, reply.location, reply.content, (batch,), layout=self.name)

    def _probe(self, spec: SeriesSpec) -> str:
        today = datetime.now(ZoneInfo(spec.timezone)).date()
        window = Window(today - timedelta(days=self.probe_days), today + timedelta(days=1))
        batches = [batch for payload in self.fetch(spec, window) for batch in payload.batches]
        starts = [start for batch in batches for start in _usable(batch.rows)["start_utc"]]
        if not starts:
            span = "" if self.whole_history else f" for {window}"
            raise SourceError(
                f"{self.endpoint.title} answers, but with no readable {spec.series_id}{span}"
            )
        newest = max(starts).tz_localize("UTC").tz_convert(spec.timezone)
        period = newest.strftime("%Y-%m" if spec.step == "month" else "%Y-%m-%d")
        notes = dict.fromkeys(note for batch in batches for note in batch.notes)
        return f"{spec.series_id} up to {period}" + "".join(f" ({note})" for note in notes)


def utc_limits(window: Window, timezone: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """When the window begins and ends, in naive UTC."""
    days = pd.DatetimeIndex([window.start, window.end + timedelta(days=1)])
    begins, ends = day_starts(days, timezone)
    return begins, ends


def _within(batch: Batch, window: Window) -> Batch:
    """Days beyond the window belong to its neighbours. Rows without a date stay, to be rejected."""
    begins, ends = utc_limits(window, batch.series.timezone)
    starts = batch.rows["start_utc"]
    outside = (starts < begins) | (starts >= ends)
    return replace(batch, rows=batch.rows[~outside].reset_index(drop=True))


def _usable(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["problem"].isna()].dropna(subset=["start_utc", "value"])
