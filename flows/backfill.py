"""Older history, newest first. A second run asks only for what the first did not get."""

from datetime import date

from prefect import flow
from prefect.states import State

from caudal.markets import find_market
from flows.recorded_run import final_state, recorded_run
from tasks.artifacts import publish_load_artifacts
from tasks.ingest import Ingestion
from warehouse.freshness import local_today


@flow(name="backfill", flow_run_name="backfill {market}")
def backfill(market: str = "co", start: date | None = None) -> State:
    """Download a market's history back to `start`, or to the first day that each service has."""
    with recorded_run("backfill", market) as writer:
        chosen = find_market(market, writer.settings)
        with Ingestion(writer, chosen, local_today(chosen), None) as ingestion:
            for feed in chosen.feeds:
                ingestion.update(feed, start or date.min)
        publish_load_artifacts(writer)
    return final_state(writer)
