import socket
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace

from distributed import Client

from caudal.catalog import CATALOG
from tests.commands import CAUDAL, caudal, environment, rows, value
from tests.stores import accept, days, opened, random_walk

BACKTEST = (
    "backtest", "--series", "my.price", "--start", "2020-01-01", "--end", "2020-12-29",
    "--models", "sarfima-garch", "--horizon", "3",
)  # fmt: skip
FORECASTS = "SELECT * EXCLUDE (fit_id) FROM backtest_forecasts ORDER BY model, origin, day"


def start(stack, *arguments, env):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    process = stack.enter_context(subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL))
    stack.callback(process.kill)
    return process


def test_a_cluster_that_loses_a_worker_gives_what_a_resumed_local_run_does(home):
    spec = replace(CATALOG["co.price_weighted"], series_id="my.price")
    with opened(home) as writer:
        accept(writer, days(random_walk(1461), "2018-01-01", spec=spec))
    env = environment(home)

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        start(stack, "scheduler", "--port", port, "--dashboard-address", "127.0.0.1:0", env=env)
        single = ("worker", address, "--nthreads", "1", "--no-nanny")
        workers = [start(stack, *single, env=env) for _ in range(2)]
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        command = [CAUDAL, *BACKTEST, "--scheduler", address]
        with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as run:
            assert any(line.startswith("[2/") for line in run.stderr)
            workers[0].kill()
            screen = run.stderr.read()
        assert run.returncode == 0, screen
    on_cluster = rows(home, FORECASTS)
    assert len(on_cluster) == 2 * 364 * 3

    with opened(home) as writer:  # As if the run had been cut short.
        writer.execute("DELETE FROM backtest_blocks WHERE first_origin > '2020-01-01'")
        writer.execute("DELETE FROM backtest_forecasts WHERE origin > '2020-03-31'")
    assert "2 of them finished before" in caudal(home, *BACKTEST).stderr
    assert rows(home, FORECASTS) == on_cluster
    naive = "SELECT relative_mae FROM leaderboard WHERE model = 'naive' AND horizon = 1"
    assert value(home, naive) == 1
