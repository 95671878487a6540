"""The daily run: download, validate, store, fit, forecast, score, alert, report."""

from datetime import date, timedelta

from prefect import flow
from prefect.runtime import flow_run
from prefect.states import Completed, State

from caudal.dataset import as_issued
from caudal.errors import CaudalError
from caudal.forecasting.runner import PlannedJob, daily_jobs, plan
from caudal.home import Home
from caudal.markets import Market, find_market
from flows.history import extend_history
from flows.recorded_run import final_state, recorded_run
from tasks.artifacts import publish_artifacts, publish_load_artifacts, publish_report
from tasks.books import value_books
from tasks.fitting import Fitter, dataset_for
from tasks.ingest import Ingestion
from tasks.models import fit_unless_unchanged, score_live
from tasks.notify import alert, deliver
from warehouse.freshness import local_today
from warehouse.runs import completed_since
from warehouse.writer import Writer


def _run_name() -> str:
    parameters = flow_run.parameters
    day = parameters.get("as_of") or f"{flow_run.scheduled_start_time:%Y-%m-%d}"
    return f"daily {parameters.get('market', 'co')} {day}"


@flow(name="daily", flow_run_name=_run_name)
def daily(market: str = "co", as_of: date | None = None, offline: bool = False) -> State:
    """Bring a market's data up to date, refit every model, and publish forecasts and a report."""
    if _caught_up(market):
        return Completed(name="Skipped", message="A later run has already covered this day")
    with recorded_run("daily", market, as_of) as writer:
        chosen = find_market(market, writer.settings)
        steps = plan(daily_jobs(chosen), chosen, writer.settings.models)
        today = min(local_today(chosen), as_of or date.max)
        if not offline:
            start = today - timedelta(days=round(365.25 * writer.settings.first_run_years))
            with Ingestion(writer, chosen, today, as_of) as ingestion:
                for feed in chosen.feeds:
                    ingestion.update(feed, start)
        origin = _forecast(writer, chosen, steps, as_of)
        value_books(writer, chosen, origin, as_of)
        alert(writer, chosen, origin, today)
        if block := writer.settings.notification_block:
            deliver(writer, block)
        publish_load_artifacts(writer)
        publish_artifacts(writer, chosen)
    publish_report(writer, chosen)
    if not offline:
        extend_history(chosen, today, ingestion.down)
    return final_state(writer)


def _forecast(writer: Writer, market: Market, steps: list[PlannedJob], as_of: date | None) -> date:
    dataset = dataset_for(writer.connection, steps, market)
    price = dataset.get(market.price)
    origin = price and (price.known_at(as_of) if as_of else price).last_day
    if not (price and origin):
        until = f" up to {as_of}" if as_of else ""
        cause = f"There is no complete day of {market.price}{until}. Download or import some"
        raise CaudalError("\n".join([*writer.problems, cause]))
    issue_day = price.issue_day(origin) if as_of else local_today(market)
    dataset = as_issued(dataset, market.price, origin, issue_day)
    fitter = Fitter(writer, market, dataset, "daily", origin=origin, issue_day=issue_day)
    fit_unless_unchanged(fitter, steps)
    for series_id in sorted({step.job.series_id for step in steps} & dataset.keys()):
        score_live(fitter, series_id, origin)
    return origin


def _caught_up(market: str) -> bool:
    """Runs missed while the machine was off all start when it wakes. The first does for all."""
    return "auto-scheduled" in flow_run.tags and completed_since(
        Home.current(), market, flow_run.scheduled_start_time
    )
