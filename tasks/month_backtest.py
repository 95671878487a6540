"""The Prefect task that rolls the forecasts of months over past month ends."""

import hashlib
import logging
from collections import defaultdict
from datetime import date
from itertools import groupby

from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

from caudal.errors import UsageError
from caudal.forecasting.fingerprints import Fingerprints
from caudal.forecasting.months import benchmark_rows, forecast_months, month_ends
from caudal.forecasting.runner import plan
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.registry import MONTH_FALLBACK, MONTH_HEADLINE
from caudal.models.results import Fit
from tasks.month_models import with_month_inputs
from warehouse.backtests import finished_signatures, mark_finished
from warehouse.month_forecasts import store_month_backtest
from warehouse.reading import read_dataset
from warehouse.writer import Writer

logger = logging.getLogger(__name__)


@task(name="roll months", task_run_name="roll the months of {series_id}", cache_policy=NO_CACHE)
def roll_months(
    writer: Writer, series_id: str, market: Market, start: date, end: date, *, alone: bool
) -> None:
    """Store a year of origins at a time. If that is `alone` what was asked for, one is needed."""
    dataset = read_dataset(writer.connection, {series_id, *market.roles.values()})
    origins = month_ends(dataset[series_id], start, end)
    if alone and not origins:
        raise UsageError(f"{series_id} has no month's last day from {start} to {end}")
    jobs = [Job(name, series_id) for name in (MONTH_HEADLINE, MONTH_FALLBACK)]
    steps = plan(jobs, market, writer.settings.models)
    shortfalls = defaultdict(list)
    fingerprints = Fingerprints(series_id, market, steps, dataset)
    finished = finished_signatures(writer, series_id)
    for year, group in groupby(origins, lambda origin: origin.year):
        of_year, frames, guided, whole = list(group), [], 0, True
        contexts = [
            with_month_inputs(
                writer.connection, steps[0].model, Context(series_id, origin, market, dataset)
            )
            for origin in of_year
        ]
        signature = _signature(fingerprints, contexts)
        if (MONTH_HEADLINE, signature) in finished:
            logger.info("Months from the month ends of %d were finished before", year)
            continue
        for origin, context in zip(of_year, contexts, strict=True):
            guided += bool(context.upstream)
            frames.append(benchmark_rows(context))
            for step in steps:
                with threadpool_limits(1):
                    found = forecast_months(step, context)
                if isinstance(found, Fit):
                    shortfalls[step.job.model, found.status].append(f"{origin}: {found.message}")
                    whole = False
                else:
                    frames.append(found)
        store_month_backtest(writer, series_id, of_year, frames)
        # A year with a shortfall is rolled again, so that the shortfall is told again.
        mark_finished(
            writer, MONTH_HEADLINE, series_id, of_year[0], of_year[-1], signature if whole else ""
        )
        logger.info(
            "Months from %d month ends of %d, %d with a stored daily forecast",
            len(of_year),
            year,
            guided,
        )
    for (model, status), causes in shortfalls.items():
        account = f"{model}: no months from {len(causes)} origin(s), the first being {causes[0]}"
        if status == "failed":
            writer.problems.append(account)
        else:
            logger.warning(account)


def _signature(fingerprints: Fingerprints, contexts: list[Context]) -> str:
    """A hash of all that the forecasts from these origins rest on."""
    origins, inputs = [context.origin for context in contexts], fingerprints.inputs
    parts: list[object] = [origins, inputs]
    parts += [fingerprints.of(job.model, origins, inputs).tolist() for job in fingerprints.steps]
    for context in contexts:
        levels = [outcome.forecast.levels for outcome in context.upstream.values()]
        closes = sorted(context.quotes.newest.items()) if context.quotes else []
        parts += [closes, [rows.to_csv() for rows in levels if rows is not None]]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
