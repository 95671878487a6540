"""Prefect tasks of a backtest. Workers get data and return results; only the flow writes."""

import hashlib
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import threadpool_limits

import caudal
from caudal.dataset import Dataset, as_issued
from caudal.forecasting.backtest import Backtest, Record, Rolled, roll
from caudal.forecasting.runner import PlannedJob
from caudal.interruption import end_with_parent
from tasks.scoring import score_forecasts
from warehouse.backtests import store_block
from warehouse.forecasts import as_record, read_forecasts
from warehouse.writer import Writer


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
        digest = hashlib.sha256(
            repr((_code_hash(), setting, [b.signature for b in after])).encode()
        )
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


@cache
def _code_hash() -> str:
    sources = sorted(Path(caudal.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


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
    return _roll(block, as_record(rows[own_past | members]))


def store_rolled(writer: Writer, block: Block, rolled: RolledBlock) -> None:
    """Store a block's forecasts, and mark it finished."""
    series_id = block.backtest.series_id
    timezone = block.dataset[series_id].spec.timezone
    store_block(writer, series_id, timezone, block.origins, block.signature, rolled.parts)


@task(
    name="score", task_run_name="score the backtest of {backtest.series_id}", cache_policy=NO_CACHE
)
def score_backtest(writer: Writer, backtest: Backtest, dataset: Dataset) -> None:
    """Score the backtest's forecasts against the observed values."""
    enso = dataset.get(backtest.market.roles.get("enso", ""))
    data = dataset[backtest.series_id]
    score_forecasts(writer, data, enso, "backtest", backtest.start, backtest.end)
