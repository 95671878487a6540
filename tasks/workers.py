"""Fit the slow models in other processes, while this one fits the rest."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

from caudal.forecasting.runner import PlannedJob
from caudal.interruption import end_with_parent
from tasks.fitting import Fitter

_WORTH_A_PROCESS_SECONDS = 1.5
"""About what a new process takes to import the libraries."""
_MOST_WORKERS = 2
"""Each holds a few hundred megabytes."""

_LAST_SECONDS = """
SELECT model, series_id, arg_max(seconds, fit_id) FROM fits
WHERE purpose = 'daily' AND selected GROUP BY ALL
"""


@contextmanager
def fitting_side_by_side(fitter: Fitter, steps: Sequence[PlannedJob]) -> Iterator[None]:
    """Start the steps that need no other and were slow last time. `fitter.fit` collects them.

    A fit gives the same numbers in any process, and is stored in its usual turn.
    """
    seconds = {row[:2]: row[2] or 0 for row in fitter.writer.execute(_LAST_SECONDS).fetchall()}
    free = [step for step in steps if not step.needs and not step.model.uses_headline]
    slow = [step for step in free if seconds.get(step.job, 0) > _WORTH_A_PROCESS_SECONDS]
    slow.sort(key=lambda step: -seconds[step.job])
    if not (chosen := slow[: min(_cores() - 1, _MOST_WORKERS)]):
        yield
        return
    # A new interpreter, since a fork would copy the locks that Prefect's threads hold.
    pool = ProcessPoolExecutor(len(chosen), get_context("spawn"), end_with_parent)
    try:
        for step in chosen:
            fitter.submit(step, pool)
        yield
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
