"""Prefect tasks that bring a market's feeds up to date."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import chain

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from caudal.catalog import SeriesSpec
from caudal.errors import CaudalError, InputError, SourceUnavailableError
from caudal.markets import Feed, Market
from caudal.sources.batch import Payload
from caudal.sources.protocol import Source, Window
from caudal.sources.registry import open_source
from tasks.loading import load_payloads
from warehouse.downloads import record_answered, unanswered_spans
from warehouse.writer import Writer

logger = logging.getLogger(__name__)

# Validation costs the same for one window as for many; a kill loses at most this many.
_WINDOWS_PER_LOAD = 12


class Download:
    """Windows of one series. What has arrived is kept when a try fails, so a retry goes on."""

    def __init__(self, source: Source, spec: SeriesSpec, windows: Sequence[Window]) -> None:
        self.source, self.spec, self.windows = source, spec, windows
        self.arrived: dict[Window, list[Payload]] = {}

    def __str__(self) -> str:
        return f"{self.spec.series_id} {self.windows[-1].start} to {self.windows[0].end}"


def _may_pass(_task: object, _run: object, state: State) -> bool:
    return isinstance(state.data, SourceUnavailableError)


@task(
    name="download",
    task_run_name="download {wanted} from {wanted.source.name}",
    retries=2,
    retry_condition_fn=_may_pass,
    cache_policy=NO_CACHE,
)
def download(wanted: Download) -> None:
    """Fetch each window that has not yet arrived."""
    for window in wanted.windows:
        if window not in wanted.arrived:
            wanted.arrived[window] = wanted.source.fetch(wanted.spec, window)


@task(name="load", task_run_name="validate and load {wanted}", cache_policy=NO_CACHE)
def load(writer: Writer, wanted: Download, settled: date) -> None:
    """Validate and store what has arrived, and record which days were answered.

    Days after `settled` may still be revised, so they stay on the list to ask for.
    """
    payloads = [payload for window in wanted.arrived.values() for payload in window]
    with writer.transaction():
        loads = chain.from_iterable(load_payloads(writer, payloads))
        refusals = {load.location: load.refusal for load in loads if load.refusal}
        for window, replies in wanted.arrived.items():
            if not wanted.source.whole_history and not any(r.location in refusals for r in replies):
                span = (window.start, min(window.end, settled))
                record_answered(writer, wanted.spec.series_id, wanted.source.name, *span)
    if refusals:
        raise InputError(f"a reply was refused whole: {next(iter(refusals.values()))}")


class Ingestion(ExitStack):
    """One run's downloads. A service that cannot be reached is not tried for every series."""

    def __init__(self, writer: Writer, market: Market, today: date, end: date | None) -> None:
        super().__init__()
        self.writer, self.market, self.today, self.end = writer, market, today, end
        self.sources: dict[str, Source] = {}
        self.down: set[str] = set()

    def update(self, feed: Feed, start: date) -> None:
        """Bring a feed up to date from `start`. A failure is recorded, and the run goes on."""
        try:
            try:
                self._fetch(feed.source, feed.series, start)
            except SourceUnavailableError:
                if not feed.fallback:
                    raise
                logger.warning(
                    "%s is down; taking %s from %s", feed.source, feed.series, feed.fallback
                )
                self._fetch(feed.fallback, feed.series, start)
        except CaudalError as error:
            problem = f"{feed.series} was not updated: {error}"
            if feed.optional:
                logger.warning("%s (optional)", problem)
            else:
                self.writer.problems.append(problem)

    def _fetch(self, name: str, series_id: str, start: date) -> None:
        if name in self.down:
            raise SourceUnavailableError(f"{name} is down, as above")
        if name not in self.sources:
            self.sources[name] = self.enter_context(open_source(name, self.writer.settings))
        source, spec = self.sources[name], self.market.spec(series_id)
        windows = self._windows(source, spec, start)
        settled = self.today - timedelta(days=self.writer.settings.reread_days)
        patient = download.with_options(
            retry_delay_seconds=10 * self.writer.settings.http_backoff_seconds
        )
        for done in range(0, len(windows), _WINDOWS_PER_LOAD):
            wanted = Download(source, spec, windows[done : done + _WINDOWS_PER_LOAD])
            reached = done + len(wanted.windows)
            logger.info("Downloading %s from %s (%d of %d)", wanted, name, reached, len(windows))
            try:
                patient(wanted)
            except SourceUnavailableError:
                self.down.add(name)
                raise
            finally:
                if wanted.arrived:
                    load(self.writer, wanted, settled)

    def _windows(self, source: Source, spec: SeriesSpec, start: date) -> list[Window]:
        end = self.end or self.today + timedelta(days=max(0, -spec.publication_lag_days))
        start = max(start, source.first_day(spec))
        spans = unanswered_spans(self.writer, spec.series_id, start, end)
        return list(dict.fromkeys(w for span in spans for w in source.windows(spec, *span)))


@task(
    name="simulate", task_run_name="simulate, validate and load the market", cache_policy=NO_CACHE
)
def load_simulated_market(writer: Writer, last_day: date) -> None:
    """Store the demo's simulated market, whose prices end on `last_day`."""
    from caudal.sources.simulated import simulated_market

    with writer.transaction():
        load_payloads(writer, simulated_market(last_day))
