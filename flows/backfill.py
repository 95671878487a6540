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
def backfill(
    market: str = "co",
    start: date | None = None,
    end: date | None = None,
    series: list[str] | None = None,
    refresh: bool = False,
) -> State:
    """Download a market's history from `start`, or from the first day that each service has.

    `series` chooses some of its feeds. With `refresh`, days already answered are read again.
    """
    with recorded_run("backfill", market) as writer:
        chosen = find_market(market, writer.settings)
        today = local_today(chosen)
        with Ingestion(writer, chosen, today, None) as ingestion:
            for feed in chosen.feeds:
                if not series or feed.series in series:
                    # The user asked for a named series, so its failure is the run's.
                    wanted = feed.model_copy(update={"optional": False}) if series else feed
                    ingestion.backfill(wanted, start or date.min, end or date.max, refresh=refresh)
        publish_load_artifacts(writer)
    return final_state(writer)
