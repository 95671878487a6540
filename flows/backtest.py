"""The backtest: roll the models over past origins, in parallel, then score them."""

import logging
import os
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from itertools import islice
from typing import Any

from prefect import flow
from prefect.futures import PrefectFuture, as_completed
from prefect.states import State
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner

from caudal.dataset import Dataset
from caudal.errors import CaudalError, UsageError
from caudal.forecasting.backtest import Backtest, backtest_jobs, independent_groups
from caudal.forecasting.fingerprints import Fingerprints
from caudal.forecasting.months import split_models
from caudal.forecasting.runner import PlannedJob, plan
from caudal.markets import market_of
from flows.recorded_run import final_state, recorded_run
from tasks.artifacts import publish_leaderboard
from tasks.backtest import (
    Block,
    RolledBlock,
    roll_block,
    roll_block_on_record,
    score_backtest,
    store_rolled,
)
from tasks.fitting import dataset_for
from tasks.month_backtest import roll_months
from warehouse.backtests import finished_signatures, shortfalls
from warehouse.reading import require_series
from warehouse.writer import Writer

logger = logging.getLogger(__name__)

_DEFAULT_YEARS = 3


@flow(name="backtest", flow_run_name="backtest {series}")
def backtest(
    series: str = "co.price",
    start: date | None = None,
    end: date | None = None,
    models: list[str] | None = None,
    horizon: int = 30,
    refit_days: int | None = None,
    scheduler: str | None = None,
) -> State:
    """Forecast from every origin in a span, and score the models. The default is three years."""
    with recorded_run("backtest", None) as writer:
        market = market_of(require_series(writer.connection, series), writer.settings)
        by_month, by_day = split_models(models, series, market)
        jobs = [] if by_day == [] else backtest_jobs(series, market, by_day)
        steps = plan(jobs, market, writer.settings.models)
        dataset = dataset_for(writer.connection, steps, market)
        end = end or dataset[series].last_day or date.max
        # A start that moves once a year lets a weekly run keep its finished blocks.
        setting = Backtest(
            series, market, start or date(end.year - _DEFAULT_YEARS, 1, 1), end, horizon, refit_days
        )
        if steps:
            _roll_all(writer, setting, steps, dataset, scheduler)
            score_backtest(writer, setting, dataset)
        if by_month:
            roll_months(writer, series, market, setting.start, end, alone=not steps)
        for status, shortfall in shortfalls(writer, setting, [step.job for step in steps]):
            if status == "failed":
                writer.problems.append(shortfall)
            else:
                logger.warning(shortfall)
        publish_leaderboard(writer, series)
    return final_state(writer)


def _roll_all(
    writer: Writer,
    setting: Backtest,
    steps: list[PlannedJob],
    dataset: Dataset,
    scheduler: str | None,
) -> None:
    spans = setting.blocks(dataset, steps)
    if not spans:
        raise UsageError(
            f"{setting.series_id} has no complete day from {setting.start} to {setting.end}"
        )
    groups = independent_groups(steps)
    parallel = [Block(setting, group, dataset, origins) for origins in spans for group in groups]
    in_order: list[Block] = []
    for step in (step for step in steps if step.model.record_days):
        for origins in spans:
            before = [block for block in (*parallel, *in_order) if block.origins[0] <= origins[0]]
            in_order.append(Block(setting, [step], dataset, origins, before))

    fingerprints = Fingerprints(setting.series_id, setting.market, steps, dataset)
    finished = finished_signatures(writer, setting.series_id)
    total = len(parallel) + len(in_order)
    parallel, in_order = (
        [
            block
            for block in blocks
            if any((m, block.signature) not in finished for m in block.models)
        ]
        for blocks in (parallel, in_order)
    )
    done = total - len(parallel) - len(in_order)
    logger.info(
        "%d origins in %d blocks, %d of them finished before", sum(map(len, spans)), total, done
    )

    # Starting a worker takes longer than one refit of every model.
    few = len(parallel) <= len(groups) and not setting.refit_days
    with _task_runner(scheduler, in_process=few) as runner:
        # A local block waits as a pickled copy of its data, so only a few wait at a time.
        ahead = len(parallel) if scheduler else 2 * _cores()
        for block, result in _rolled(runner, parallel, ahead):
            store_rolled(writer, block, result, fingerprints)
            done += 1
            logger.info("[%d/%d] %s", done, total, block)
    for count, block in enumerate(in_order, done + 1):
        store_rolled(writer, block, roll_block_on_record(writer, block), fingerprints)
        logger.info("[%d/%d] %s", count, total, block)


def _rolled(
    runner: TaskRunner[Any], blocks: list[Block], ahead: int
) -> Iterator[tuple[Block, RolledBlock]]:
    """As they finish, with at most `ahead` submitted at once."""
    waiting = iter(blocks)
    pending: dict[PrefectFuture[RolledBlock], Block] = {}
    while True:
        for block in islice(waiting, ahead - len(pending)):
            pending[runner.submit(roll_block, {"block": block})] = block
        if not pending:
            return
        with closing(as_completed(list(pending))) as finishing:
            future = next(finishing)
        yield pending.pop(future), future.result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _task_runner(scheduler: str | None, *, in_process: bool) -> TaskRunner[Any]:
    if scheduler:
        return _dask_runner(scheduler)
    if in_process:
        return ThreadPoolTaskRunner(max_workers=1)
    return ProcessPoolTaskRunner(max_workers=_cores())


def _dask_runner(scheduler: str) -> TaskRunner[Any]:
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise UsageError("--scheduler needs the dask extra: install caudal[dask]") from None
    try:
        Client(scheduler, timeout=15, set_as_default=False).close()
    except (OSError, ValueError) as error:
        raise CaudalError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    return DaskTaskRunner(address=scheduler)
