"""The daily refit, the three-year backtest and a query's start, each against its peer."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.harness import Figure, publish, timed
from caudal.home import Home
from tests import reference
from tests.commands import CAUDAL, caudal, environment

LAST_DAY = date(2021, 12, 31)
_FIVE_YEARS = 1826
_GB = 2**30


def auto_arima_seconds(origins: list[pd.Timestamp]) -> float:
    from statsforecast.models import AutoARIMA

    def fit(origin: pd.Timestamp) -> object:
        prices = reference.price().values[:origin].to_numpy()[-_FIVE_YEARS:]
        return AutoARIMA(season_length=7).fit(np.log(prices))

    AutoARIMA().fit(np.random.default_rng(0).normal(size=50))
    return sum(timed(lambda day=day: fit(day), 1, warm_up=False)[0] for day in origins)


def warm_refit(folder: Path) -> tuple[float, int]:
    """CPU seconds to read, fit, forecast and store every model, and the peak memory in bytes."""
    from caudal.forecasting.runner import daily_jobs, plan
    from caudal.markets import find_market
    from caudal.settings import Settings
    from tasks.fitting import Fitter, dataset_for
    from warehouse.writer import writing

    market = find_market("co", Settings())
    steps = plan(daily_jobs(market), market, {})

    def run(origin: date) -> None:
        with writing(Home(folder), Settings(), "daily") as writer:
            dataset = dataset_for(writer.connection, steps, market)
            fitter = Fitter(writer, market, dataset, "daily", origin=origin)
            if not all(fitter.fit(step).usable for step in steps):
                raise SystemExit(f"A model gave no fit: {writer.problems}")

    run(LAST_DAY - timedelta(days=1))
    seconds, _ = timed(lambda: run(LAST_DAY), warm_up=False)
    return seconds, 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def watched_backtest(folder: Path, *options: str, **variables: str) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds and peak memory of the command and all its processes."""
    command, env = [CAUDAL, "backtest", *options], environment(folder, **variables)
    started, cpu, peak = time.monotonic(), {}, 0
    with psutil.Popen(command, env=env, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            try:
                family = [run, *run.children(recursive=True)]
                cpu |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
                peak = max(peak, sum(process.memory_full_info().pss for process in family))
            except psutil.Error:
                continue
            time.sleep(0.5)
    if run.returncode:
        raise SystemExit("The backtest failed")
    return time.monotonic() - started, sum(cpu.values()), peak


def start_seconds(command: list[str | Path], folder: Path) -> float:
    def once() -> float:
        started = time.monotonic()
        subprocess.run(command, env=environment(folder), check=True, capture_output=True)
        return time.monotonic() - started

    return min(once() for _ in range(15))


def _memory(what: str, peak: int) -> Figure:
    return Figure(f"{what}, peak memory", f"{peak / _GB:.2f} GB", "under 2 GB", peak < 2 * _GB)


def _ratio(what: str, ours: float, peer: str, theirs: float, most: float) -> Figure:
    measured = f"{ours / theirs:.2f} of {peer}: {ours:.3g} s against {theirs:.3g} s"
    return Figure(what, measured, f"at most {most:g}", ours <= most * theirs)


def measure(folder: Path) -> list[Figure]:
    files = ("xm/price", "xm/inflow", "xm/demand", "xm/reservoir.csv", "xm/other/scarcity.csv")
    indices = ("climate/oni.txt", "dane/IPP_Indices.xlsx")
    caudal(folder / "daily", "import", *(reference.ROOT / name for name in (*files, *indices)))
    shutil.copytree(folder / "daily", folder / "backtest")
    with ProcessPoolExecutor(1, get_context("spawn")) as apart:
        refit, refit_peak = apart.submit(warm_refit, folder / "daily").result()
    query = start_seconds([CAUDAL, "sql", "select 1"], folder / "daily")
    imports = start_seconds([sys.executable, "-c", "import duckdb, typer"], folder)
    span = "--start", "2019-01-01", "--end", str(LAST_DAY)
    wall, cpu, backtest_peak = watched_backtest(folder / "backtest", *span)
    one_fit = auto_arima_seconds([pd.Timestamp(LAST_DAY)])
    monthly = auto_arima_seconds(list(pd.date_range("2019-01-01", LAST_DAY, freq="MS")))
    return [
        _ratio("Warm daily refit of all models, CPU", refit, "one AutoARIMA fit", one_fit, 2),
        _memory("Warm daily refit", refit_peak),
        _ratio("Backtest of 2019-2021, elapsed", wall, "36 AutoARIMA fits", monthly, 1),
        _ratio("The same, CPU of all its processes", cpu, "36 AutoARIMA fits", monthly, 1),
        _memory("Backtest, all its processes", backtest_peak),
        _ratio('`caudal sql "select 1"`', query, "importing duckdb and typer", imports, 2.5),
    ]


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed command has its bytecode.
    with tempfile.TemporaryDirectory() as scratch:
        publish("daily", "The daily run and the backtest", measure(Path(scratch)))
