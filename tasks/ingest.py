"""Bring a market's feeds up to date: which days to ask for, and of which service."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta

from duckdb import DuckDBPyConnection
from prefect import task
from prefect.cache_policies import NO_CACHE

from caudal.catalog import SeriesSpec
from caudal.errors import CaudalError, SourceError, SourceUnavailableError
from caudal.markets import Feed, Market
from caudal.settings import Settings
from caudal.sources.protocol import Source, Window
from caudal.sources.registry import open_source
from tasks.downloading import MOST_REFUSALS, Download, download, last_settled_day, load
from tasks.loading import load_payloads
from warehouse.downloads import DayRecord, forget_answered, read_days
from warehouse.writer import Writer

logger = logging.getLogger(__name__)


class Ingestion(ExitStack):
    """One run's downloads. A failure is recorded, not raised: the run goes on with what is stored.

    With `as_of`, nothing published after that day's price is asked for. `down` names the services
    that could not be reached, which are not tried again for other series.
    """

    def __init__(self, writer: Writer, market: Market, today: date, as_of: date | None) -> None:
        super().__init__()
        self.writer, self.market, self.today, self.as_of = writer, market, today, as_of
        self.down: set[str] = set()
        self._sources: dict[str, Source] = {}

    def update(self, feed: Feed, start: date) -> None:
        """Fetch a feed's new and unsettled days, and its holes, for a daily run."""
        with self._reporting(feed, optional=feed.optional):
            if days := self._source(feed.source).days_per_run:
                start = max(start, self.today - timedelta(days=days))
            self._ask(feed, self._due(feed, start, date.max))

    def backfill(self, feed: Feed, start: date, end: date, *, refresh: bool = False) -> None:
        """Fetch the days of a span that are due or, with `refresh`, all of them."""
        with self._reporting(feed, optional=feed.optional):
            if refresh:
                with self.writer.transaction():
                    forget_answered(self.writer, feed.series, start, end)
            self._ask(feed, self._due(feed, start, end))

    def extend(self, feed: Feed, days: Sequence[DayRecord]) -> None:
        """Fetch a slice of older history. No forecast waits for it, so a failure only warns."""
        with self._reporting(feed, optional=True):
            self._ask(feed, days)

    @contextmanager
    def _reporting(self, feed: Feed, *, optional: bool) -> Iterator[None]:
        try:
            yield
        except CaudalError as error:
            problem = f"{feed.series} was not updated: {error}"
            if optional:
                logger.warning("%s (optional)", problem)
            else:
                self.writer.problems.append(problem)

    def _source(self, name: str) -> Source:
        if name not in self._sources:
            self._sources[name] = self.enter_context(open_source(name, self.writer.settings))
        return self._sources[name]

    def _due(self, feed: Feed, start: date, end: date) -> list[DayRecord]:
        source, spec = self._source(feed.source), self.market.spec(feed.series)
        start, end = max(start, source.first_day(spec)), min(end, self._last_day_to_ask(spec))
        days = read_days(self.writer.connection, feed.series, start, end)
        return [day for day in days if source.whole_history or day.is_due(self.today)]

    def _last_day_to_ask(self, spec: SeriesSpec) -> date:
        if self.as_of and spec.series_id == self.market.price:
            return self.as_of
        price_lag = max(0, self.market.spec(self.market.price).publication_lag_days)
        ahead = (price_lag if self.as_of else 0) - spec.publication_lag_days
        return (self.as_of or self.today) + timedelta(days=max(0, ahead))

    def _ask(self, feed: Feed, days: Sequence[DayRecord]) -> None:
        """Ask the feed's service, then its fallback for whatever the first did not bring."""
        spec, unanswered = self.market.spec(feed.series), {one.day: one.tries for one in days}
        failure = self._fetch(feed.source, spec, unanswered)
        if feed.fallback and (wanted := unanswered | self._overdue(spec, days)):
            cause = failure or f"{feed.source} lacks {len(wanted)} days, from {min(wanted)}"
            logger.warning("Asking %s for %s: %s", feed.fallback, feed.series, cause)
            second = self._fetch(feed.fallback, spec, wanted)
            if second and not failure:
                logger.warning("%s did not bring them either: %s", feed.fallback, second)
            elif second:
                failure = SourceError(f"{failure} The fallback failed too: {second}")
            elif not wanted:
                failure = None
        if failure:
            raise failure

    def _overdue(self, spec: SeriesSpec, asked: Sequence[DayRecord]) -> dict[date, int]:
        """Days that should be public and did not come: the newest ones, and holes tried before."""
        if not asked:
            return {}
        public = self.as_of or self.today - timedelta(days=spec.publication_lag_days)
        tries = {one.day: one.tries for one in asked}
        days = read_days(self.writer.connection, spec.series_id, min(tries), public)
        newest = next((one.day for one in days if one.is_stored), date.min)
        missing = (one.day for one in days if not one.is_stored and one.day in tries)
        return {day: tries[day] for day in missing if day > newest or tries[day]}

    def _fetch(self, name: str, spec: SeriesSpec, wanted: dict[date, int]) -> SourceError | None:
        """Download and store these days, and return the first failure.

        `wanted` gives each day's earlier tries. Days that get a usable answer are removed from it.
        """
        if wanted and name in self.down:
            return SourceUnavailableError(f"{name} is down, as above.")
        source = self._source(name)
        windows = windows_for(source, spec, wanted)
        delay = 10 * self.writer.settings.http_backoff_seconds
        failures: list[SourceError] = []
        while windows and len(failures) < MOST_REFUSALS and name not in self.down:
            part = Download(source, spec, windows[: source.windows_per_load])
            logger.info("Downloading %s from %s (%d requests left)", part, name, len(windows))
            try:
                download.with_options(retry_delay_seconds=delay)(part)
            except SourceUnavailableError as error:
                self.down.add(name)
                failures.append(error)
            if part.tried:
                load(self.writer, part, self.today)
            failures += part.refused.values()
            for window in part.arrived.keys() - part.refused.keys():
                for day in window.days():
                    wanted.pop(day, None)
            windows = windows[len(part.tried) :]
        return failures[0] if failures else None


def windows_for(source: Source, spec: SeriesSpec, tries: dict[date, int]) -> list[Window]:
    """The requests that cover these days: the least tried first, and then the newest."""
    grid = source.windows(spec, min(tries), max(tries)) if tries else []
    if source.whole_history:
        return grid
    cells = [days for window in grid if (days := [day for day in window.days() if day in tries])]
    cells.sort(key=lambda days: min(tries[day] for day in days))
    return [Window(days[0], days[-1]) for days in cells]


def history_slice(
    connection: DuckDBPyConnection, feed: Feed, market: Market, settings: Settings, today: date
) -> list[DayRecord]:
    """The settled days that a feed still lacks and that one daily run should ask for."""
    spec = market.spec(feed.series)
    with open_source(feed.source, settings) as source:
        if source.whole_history:
            return []
        span = (source.first_day(spec), last_settled_day(source, settings, today))
        lacking = [
            one
            for one in read_days(connection, feed.series, *span)
            if not one.is_stored and one.asked_on != today and one.is_due(today)
        ]
        most = min(settings.history_days, source.days_per_run or settings.history_days)
        chosen = sorted(lacking, key=lambda one: one.tries)[:most]
        windows = windows_for(source, spec, {one.day: one.tries for one in chosen})
        covered = {day for window in windows[: source.windows_per_load] for day in window.days()}
    return [one for one in chosen if one.day in covered]


@task(
    name="simulate", task_run_name="simulate, validate and load the market", cache_policy=NO_CACHE
)
def load_simulated_market(writer: Writer, last_day: date) -> None:
    """Store the demo's simulated market, whose prices end on `last_day`."""
    from caudal.sources.simulated import simulated_market

    with writer.transaction():
        load_payloads(writer, simulated_market(last_day))
