"""Prefect tasks of a backtest. Workers get data and return results; only the flow writes."""

import hashlib
import logging
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

from caudal.dataset import Dataset, as_issued
from caudal.errors import UsageError
from caudal.forecasting.backtest import Backtest, Record, Rolled, roll
from caudal.forecasting.fingerprints import Fingerprints, code_hash
from caudal.forecasting.runner import PlannedJob, plan
from caudal.interruption import end_with_parent
from caudal.models.context import Job
from caudal.models.targets import HOURLY_DAYS
from tasks.fitting import dataset_for
from tasks.scoring import score_forecasts
from warehouse.backtests import read_origins, store_block
from warehouse.forecasts import as_record, read_forecasts
from warehouse.writer import Writer

logger = logging.getLogger(__name__)

NOT_SCORED = (
    "Not scored: %d origin(s) of %s, %s to %s, whose data, options or code have changed. "
    "Backtest that span again to score them"
)


class Block:
    """A backtest's unit of work: some jobs, over consecutive origins.

    It carries only the data known at its last origin. Its `signature` hashes that data, the
    options, the code and the blocks that it comes `after`, so that a finished block is recognised.
    """

    def __init__(
        self,
        backtest: Backtest,
        steps: Sequence[PlannedJob],
        dataset: Dataset,
        origins: Sequence[date],
        after: Sequence["Block"] = (),
    ) -> None:
        self.backtest, self.steps, self.origins = backtest, steps, origins
        self.dataset = as_issued(dataset, backtest.series_id, origins[-1])
        self.models = [s.job.model for s in steps if s.job.series_id == backtest.series_id]
        self.signature = self._signature(after)

    def __str__(self) -> str:
        models = ", ".join(self.models)
        return f"{models} on {self.backtest.series_id}, {self.origins[0]} to {self.origins[-1]}"

    def _signature(self, after: Sequence["Block"]) -> str:
        jobs = [(step.job, step.options, self.backtest.interval(step)) for step in self.steps]
        setting = (self.backtest.market, self.backtest.horizon, self.origins, jobs)
        digest = hashlib.sha256(repr((code_hash(), setting, [b.signature for b in after])).encode())
        for data in self.dataset.values():
            digest.update(data.values.index.to_numpy().tobytes() + data.values.to_numpy().tobytes())
            if data.hourly is not None:
                digest.update(data.hourly["value"].to_numpy().tobytes())
        return digest.hexdigest()[:16]


class RolledBlock:
    """The refits and forecasts of a block's jobs.

    It is no dataclass or list, since Prefect would search those for futures, field by field.
    """

    def __init__(self, parts: list[Rolled]) -> None:
        self.parts = parts


def _roll(block: Block, record: Record | None = None) -> RolledBlock:
    end_with_parent()
    with threadpool_limits(1):
        return RolledBlock(roll(block.backtest, block.steps, block.dataset, block.origins, record))


@task(name="roll", task_run_name="roll {block}", cache_policy=NO_CACHE, persist_result=False)
def roll_block(block: Block) -> RolledBlock:
    """Roll a block whose models read no past forecasts. Any worker can do it."""
    return _roll(block)


@task(name="roll", task_run_name="roll {block}", cache_policy=NO_CACHE, persist_result=False)
def roll_block_on_record(writer: Writer, block: Block) -> RolledBlock:
    """Roll a block whose model learns from past forecasts: those since the backtest's start."""
    (step,) = block.steps
    first = max(block.backtest.start, block.origins[0] - timedelta(days=step.model.record_days))
    rows = read_forecasts(
        writer.connection, "backtest_forecasts", step.job.series_id, first, block.origins[-1]
    )
    own_past = (rows["model"] == step.job.model) & (rows["origin"] < str(block.origins[0]))
    members = rows["model"].isin([need.model for need in step.needs])
    # An earlier backtest may have left forecasts that reach further.
    within_reach = rows["horizon"] <= max(block.backtest.horizon, HOURLY_DAYS)
    return _roll(block, as_record(rows[(own_past | members) & within_reach]))


def store_rolled(
    writer: Writer, block: Block, rolled: RolledBlock, fingerprints: Fingerprints
) -> None:
    """Store a block's forecasts, with what each origin rests on, and mark the block finished."""
    timezone = block.dataset[block.backtest.series_id].spec.timezone
    inputs = fingerprints.inputs
    origins = pd.concat(
        pd.DataFrame({"fingerprint": fingerprints.of(model, block.origins, inputs)}).assign(
            model=model, origin=block.origins, inputs=inputs
        )
        for model in block.models
    )
    store_block(writer, block.backtest, timezone, origins, block.signature, rolled.parts)


@task(
    name="score", task_run_name="score the backtests of {backtest.series_id}", cache_policy=NO_CACHE
)
def score_backtest(writer: Writer, backtest: Backtest, dataset: Dataset) -> None:
    """Score every stored origin of the series that is still valid, whichever backtest rolled it."""
    enso = dataset.get(backtest.market.roles.get("enso", ""))
    origins = valid_origins(writer, backtest)
    score_forecasts(
        writer, dataset[backtest.series_id], enso, "backtest", date.min, date.max, origins
    )


def valid_origins(writer: Writer, backtest: Backtest) -> pd.DataFrame:
    """The `model` and `origin` of the stored forecasts that still stand. It names any others."""
    series_id, market = backtest.series_id, backtest.market
    stored = read_origins(writer.connection, series_id)
    steps: list[PlannedJob] = []
    for model in stored["model"].unique():
        with suppress(UsageError):  # A model that can no longer be run has nothing valid.
            steps += plan([Job(model, series_id)], market, writer.settings.models)
    now = Fingerprints(series_id, market, steps, dataset_for(writer.connection, steps, market))
    valid = pd.Series(False, stored.index)
    for (model, inputs), rows in stored.groupby(["model", "inputs"]):
        if Job(model, series_id) in now.steps:
            expected = now.of(model, list(rows["origin"].dt.date), inputs)
            valid[rows.index] = rows["fingerprint"].to_numpy() == expected
    for model, stale in stored[~valid].groupby("model")["origin"]:
        logger.warning(NOT_SCORED, len(stale), model, stale.min().date(), stale.max().date())
    return stored.loc[valid, ["model", "origin"]]
