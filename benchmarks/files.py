"""Reading files: against pandas, as the rows grow tenfold, with a far cell, and at the limits."""

import resource
import tempfile
import tracemalloc
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.harness import Figure, publish, timed
from caudal.sources.files import limits
from caudal.sources.files.hints import Hints
from caudal.sources.files.reader import read_file
from expectations.validate import validate
from tests.commands import caudal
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


def _far_cell() -> Figure:
    """A year of Derivex's closes, with and without one error in column 16,348."""
    book = openpyxl.Workbook()
    book.active.append(["Nemo", *(f"ELM{m}{y}F" for y in range(24, 30) for m in "FGHJKMNQUVXZ")])
    for day in pd.bdate_range("2024-01-01", "2024-12-31"):
        book.active.append([day, *np.random.default_rng(day.day).uniform(200, 600, 72).round(2)])
    with tempfile.TemporaryDirectory() as folder:
        book.save(plain := Path(folder) / "plain.xlsx")
        book.active.cell(1, 16_348, "#VALUE!")
        book.save(far := Path(folder) / "far.xlsx")
        (near, _), (with_far, _) = (timed(partial(read_file, path)) for path in (plain, far))
    return Figure(
        "A sheet of closes with one cell in column 16,348, against the same sheet without it",
        f"{with_far:.2f} s against {near:.2f} s: {with_far / near:.2f} times",
        "at most 2",
        with_far <= 2 * near,
    )


def _largest_file() -> Figure:
    """The whole command on a file with the most rows, values and cells that are allowed."""
    times = pd.date_range("1985-01-01", periods=limits.ROWS - 2, freq="15min", name="time")
    values = np.random.default_rng(0).uniform(
        100, 900, (len(times), limits.CELLS // limits.ROWS - 1)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "largest.csv"
        pd.DataFrame(values.round(2), times).add_prefix("x").to_csv(path)
        del values
        options = ["--series", "my.price", "--column", "x0", "--timezone", "UTC"]
        caudal(Path(folder) / "home", "import", path, *options)
        size = path.stat().st_size / 1e6
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
    return Figure(
        f"Peak memory of `caudal import` at the limits ({len(times):,} rows, {size:.0f} MB)",
        f"{peak:.2f} GB",
        "under 2 GB",
        peak < 2,
    )


if __name__ == "__main__":
    publish("files", "Files", [_against_pandas(), *_growth(), _far_cell(), _largest_file()])
