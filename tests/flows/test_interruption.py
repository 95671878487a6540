"""Ctrl-C, sent to the whole process group as a terminal sends it."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from caudal.catalog import CATALOG
from tests.commands import CAUDAL, ROOT, caudal, environment, rows
from tests.stores import accept, days, opened, random_walk

BACKTEST = (
    "backtest", "--series", "my.price", "--start", "2020-01-01", "--end", "2021-12-28",
    "--models", "naive", "--horizon", "2", "--refit-days", "1",
)  # fmt: skip


def processes_of(home):
    """Every process that the command started inherits its CAUDAL_HOME."""
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            if f"CAUDAL_HOME={home}".encode() in path.read_bytes().split(b"\0"):
                found.append(path.parent.name)
    return found


def interrupt(home, command, at, progress="["):
    """Press Ctrl-C once a line begins with `at`, and check how the command ends."""
    with subprocess.Popen(
        command,
        env=environment(home),
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        assert any(line.startswith(at) for line in run.stdout)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(timeout=20) == 130
        (line,) = (line for line in run.stdout if not line.startswith(progress))
    assert line.startswith("Interrupted")
    deadline = time.monotonic() + 20
    while processes_of(home) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert processes_of(home) == []


def test_a_backtest_ends_in_one_line_and_goes_on_next_time(home):
    with opened(home) as writer:
        spec = replace(CATALOG["co.price_weighted"], series_id="my.price")
        accept(writer, days(random_walk(1461), "2018-01-01", spec=spec))
    interrupt(home, [CAUDAL, *BACKTEST], at="Starting Prefect")
    interrupt(home, [CAUDAL, *BACKTEST], at="[1/8]")
    first, last = rows(home, "SELECT first_origin, last_origin FROM backtest_blocks")[0]
    again = caudal(home, *BACKTEST, "--start", first, "--end", last)
    assert "1 blocks, 1 of them finished before" in again.stderr


def test_a_daily_run_ends_amid_its_fits_and_publishes_no_forecast(demo_home, tmp_path):
    home = shutil.copytree(demo_home, tmp_path / "home")
    origins = "SELECT DISTINCT origin FROM forecasts WHERE model = 'ensemble' ORDER BY origin"
    before = rows(home, origins)
    command = [CAUDAL, "run", "--offline", "--as-of", "2021-11-30"]
    interrupt(home, command, at="Fitting hydro", progress="Fitting")
    assert rows(home, origins) == before


def test_work_that_swallows_ctrl_c_stores_nothing_more_and_is_ended(tmp_path):
    code = """
import sys, time
from cli.interruption import ending_on_ctrl_c
from tests.stores import accept, days, opened
with ending_on_ctrl_c(), opened(sys.argv[1]) as writer:
    accept(writer, days([1.0]))
    try:
        print("Working", flush=True)
        time.sleep(600)
    except KeyboardInterrupt:
        try:
            accept(writer, days([2.0]))
        finally:
            time.sleep(600)
"""
    interrupt(tmp_path, [sys.executable, "-c", code, tmp_path], at="Working")
    with opened(tmp_path):
        pass
    assert rows(tmp_path, "SELECT value FROM observations") == [(1.0,)]
