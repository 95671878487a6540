"""History that completes itself: the last step of a daily run, once its forecast is out."""

import logging
from contextlib import suppress
from datetime import date

from caudal.errors import UsageError
from caudal.home import Home
from caudal.markets import Market
from caudal.settings import load_settings
from flows.recorded_run import recorded_run
from tasks.ingest import Ingestion, history_slice
from warehouse.snapshot import open_snapshot

logger = logging.getLogger(__name__)


def extend_history(market: Market, today: date, down: set[str]) -> None:
    """Fetch a bounded slice of what each feed still lacks, recorded as a `backfill` run.

    `down` names the services that the daily run could not reach. Nothing is recorded once the
    history is whole.
    """
    home = Home.current()
    settings = load_settings(home)
    slices = {}
    with open_snapshot(home) as connection:
        for feed in market.feeds:
            # The daily run has already reported a feed that is set up wrongly.
            with suppress(UsageError):
                reachable = {feed.source, feed.fallback} - {None, *down}
                if reachable and (days := history_slice(connection, feed, market, settings, today)):
                    slices[feed] = days
    if not slices:
        return
    logger.info("The forecast and the report are out. Fetching some older history")
    with (
        recorded_run("backfill", market.code) as writer,
        Ingestion(writer, market, today, None) as ingestion,
    ):
        ingestion.down |= down
        for feed, days in slices.items():
            ingestion.extend(feed, days)
