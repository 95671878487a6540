"""Reading and validating files: against pandas on XM's workbooks, and as the rows grow tenfold."""

import tempfile
import tracemalloc
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, publish, timed
from caudal.sources.files.hints import Hints
from caudal.sources.files.reader import read_file
from expectations.validate import validate
from tests.reference import ROOT

_OWN_SERIES = Hints(series="my.price", timezone="UTC")
_ROWS = 30_000


def _accepted_rows(paths: Sequence[Path], hints: Hints | None = None) -> int:
    batches = [batch for path in paths for batch in read_file(path, hints).batches]
    return sum(len(verdict.accepted) for verdict in validate(batches))


def _against_pandas() -> Figure:
    paths = sorted((ROOT / "xm/price").glob("*.xlsx"))
    ours, hours = timed(lambda: _accepted_rows(paths))
    peer, _ = timed(lambda: [pd.read_excel(path, engine="openpyxl") for path in paths])
    return Figure(
        f"Read and validate {len(paths)} price workbooks ({hours:,} hours), "
        "against `pandas.read_excel` with openpyxl only reading them",
        f"{ours:.2f} s against {peer:.2f} s: {ours / peer:.2f} times",
        "at most 1",
        ours <= peer,
    )


def _cost(folder: Path, rows: int) -> tuple[float, float]:
    """CPU seconds, and the peak megabytes that Python and NumPy allocate."""
    path = folder / f"{rows}.csv"
    times = pd.date_range("2010-01-01", periods=rows, freq="15min", name="time")
    pd.Series(np.random.default_rng(0).normal(80, 30, rows).round(2), times, name="x").to_csv(path)
    work = partial(_accepted_rows, [path], _OWN_SERIES)
    seconds, accepted = timed(work, repeats=2, warm_up=False)
    assert accepted == rows
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def _growth() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        costs = [_cost(Path(folder), rows) for rows in (_ROWS, 10 * _ROWS)]
    return [
        Figure(
            f"{what} for {10 * _ROWS:,} rows of CSV against {_ROWS:,}",
            f"{large:.1f} {unit} against {small:.1f} {unit}: {large / small:.1f} times",
            "at most 12",
            large <= 12 * small,
        )
        for what, unit, small, large in zip(("Time", "Peak heap"), ("s", "MB"), *costs, strict=True)
    ]


if __name__ == "__main__":
    publish("files", "Files", [_against_pandas(), *_growth()])
