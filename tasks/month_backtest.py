"""The Prefect task that rolls the forecasts of months over past month ends."""

import logging
from collections import defaultdict
from datetime import date
from itertools import groupby

from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

from caudal.errors import UsageError
from caudal.forecasting.months import benchmark_rows, forecast_months, month_ends
from caudal.forecasting.runner import plan
from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.registry import MONTH_FALLBACK, MONTH_HEADLINE
from caudal.models.results import Fit
from tasks.month_models import with_month_inputs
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
    for year, group in groupby(origins, lambda origin: origin.year):
        of_year, frames, guided = list(group), [], 0
        for origin in of_year:
            context = Context(series_id, origin, market, dataset)
            context = with_month_inputs(writer.connection, steps[0].model, context)
            guided += bool(context.upstream)
            frames.append(benchmark_rows(context))
            for step in steps:
                with threadpool_limits(1):
                    found = forecast_months(step, context)
                if isinstance(found, Fit):
                    shortfalls[step.job.model, found.status].append(f"{origin}: {found.message}")
                else:
                    frames.append(found)
        store_month_backtest(writer, series_id, of_year, frames)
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
