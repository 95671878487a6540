"""A pre-dispatch that appears after the daily run: fetch it, and issue the forecast again."""

from datetime import date, timedelta

from prefect import flow
from prefect.states import Completed, State

from caudal.dataset import as_issued
from caudal.errors import SourceError
from caudal.forecasting.runner import affected_by, daily_jobs, plan
from caudal.home import Home
from caudal.markets import Feed, Market, find_market
from caudal.settings import Settings, load_settings
from caudal.sources.protocol import Window
from caudal.sources.registry import open_source
from flows.recorded_run import final_state, recorded_run
from tasks.artifacts import publish_artifacts, publish_report
from tasks.books import value_books
from tasks.fitting import Fitter, dataset_for
from tasks.ingest import Ingestion
from tasks.models import fit
from tasks.notify import deliver
from warehouse.downloads import read_days
from warehouse.forecasts import read_outcomes
from warehouse.freshness import local_today
from warehouse.reissue import origin_to_reissue
from warehouse.snapshot import open_snapshot
from warehouse.writer import Writer


@flow(name="late-predispatch", flow_run_name="look for a late pre-dispatch of {market}")
def late_predispatch(market: str = "co") -> State:
    """Issue today's forecast and the report again if tomorrow's pre-dispatch has come since.

    Only the models that depend on it run again, and the books are valued on their forecast. A look
    that finds nothing writes nothing.
    """
    home = Home.current()
    settings = load_settings(home)
    chosen = find_market(market, settings)
    today = local_today(chosen)
    tomorrow, series_id = today + timedelta(days=1), chosen.roles.get("predispatch", "")
    if not home.snapshot.exists():
        return Completed(name="Skipped", message="There has been no daily run")
    with open_snapshot(home) as connection:
        if not origin_to_reissue(connection, chosen, today):
            return Completed(name="Skipped", message="No forecast waits for a pre-dispatch")
        is_stored = read_days(connection, series_id, tomorrow, tomorrow)[0].is_stored
    feeds = [] if is_stored else [feed for feed in chosen.feeds if feed.series == series_id]
    try:
        if not is_stored and not any(_has_day(feed, chosen, settings, tomorrow) for feed in feeds):
            return Completed(name="NotYet", message=f"There is no pre-dispatch for {tomorrow} yet")
    except SourceError as error:
        return Completed(name="NotYet", message=str(error))
    with recorded_run("reissue", market) as writer:
        with Ingestion(writer, chosen, today, None) as ingestion:
            for feed in feeds:
                ingestion.update(feed, date.min)
        # Read again, since another run may have finished while this one waited for the lock.
        if origin := origin_to_reissue(writer.connection, chosen, today):
            _reissue(writer, chosen, origin, today)
            value_books(writer, chosen, origin, None)
            if block := settings.notification_block:
                deliver(writer, block)
            publish_artifacts(writer, chosen)
    publish_report(writer, chosen)
    return final_state(writer)


def _has_day(feed: Feed, market: Market, settings: Settings, day: date) -> bool:
    with open_source(feed.source, settings) as source:
        payloads = source.fetch(market.spec(feed.series), Window(day, day))
    return any(len(batch.rows) for payload in payloads for batch in payload.batches)


def _reissue(writer: Writer, market: Market, origin: date, today: date) -> None:
    steps = affected_by(plan(daily_jobs(market), market, writer.settings.models), "predispatch")
    dataset = as_issued(dataset_for(writer.connection, steps, market), market.price, origin, today)
    fitter = Fitter(writer, market, dataset, "daily", origin=origin, issue_day=today)
    fitter.outcomes.update(read_outcomes(writer.connection, market.price, origin))
    for step in steps:
        fit(fitter, step, return_state=True)
