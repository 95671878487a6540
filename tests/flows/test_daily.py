"""The daily flow and the backfill through the command, against stand-ins with faults."""

import subprocess
from datetime import date, timedelta

import duckdb
import pytest

from caudal.home import Home
from tests.commands import CAUDAL, caudal, environment, rows, value
from tests.standins import Response, StandIns

TODAY = date.today()


def ago(days):
    return TODAY - timedelta(days=days)


@pytest.fixture
def services():
    with StandIns(ago(2)) as services:
        yield services


def variables(services):
    return services.environment() | {"CAUDAL_FIRST_RUN_YEARS": "1", "CAUDAL_HTTP_ATTEMPTS": "2"}


def kill_at(stage, home, services, *arguments):
    env = environment(home, **variables(services))
    with subprocess.Popen([CAUDAL, *arguments], env=env, stderr=subprocess.PIPE, text=True) as run:
        reached = any(line.startswith(stage) for line in run.stderr)
        run.kill()
    assert reached


def assert_stored(home, server, series_id, less=()):
    stored = dict(rows(home, "SELECT day, value FROM daily WHERE series_id = ?", series_id))
    truth = server.daily_truth(series_id, min(stored))
    expected = {day.date(): mean for day, mean in truth.items() if day.date() not in less}
    assert stored == pytest.approx(expected, rel=1e-6)


def test_a_market_is_kept_up_through_faults_kills_revisions_and_an_outage(home, services):
    xm = services.sinergox
    xm.reply_next(Response(None))
    xm.fail_next(429, retry_after=0)
    xm.fail_next(503)
    xm.missing_hours["co.price", ago(40), 5] = ""
    xm.omitted_days.add(("co.inflow", ago(50)))
    xm.empty_as_400 = services.noaa.outage = True
    first = caudal(home, "run", **variables(services))
    assert "enso.oni was not updated" in first.stderr
    assert f"ensemble, from data up to {ago(5)}" in first.stdout
    assert_stored(home, xm, "co.price", less=[ago(40)])
    assert_stored(home, xm, "co.inflow", less=[ago(50)])
    assert_stored(home, xm, "co.demand")
    assert ("co.demand",) in rows(home, "SELECT series_id FROM quarantine")
    assert "All is well" in caudal(home, "status").stdout

    snapshot = Home(home).snapshot.read_bytes()
    services.today, services.noaa.outage = ago(1), False
    xm.missing_hours.clear()
    xm.revise("co.price", ago(20), 1.25)
    kill_at("Fitting hydro", home, services, "run")
    assert Home(home).snapshot.read_bytes() == snapshot

    services.today, xm.outage = TODAY, True
    with duckdb.connect(Home(home).snapshot, read_only=True):
        outage = caudal(home, "run", status=1, **variables(services))
    assert "co.inflow was not updated" in outage.stderr
    assert "days old" in outage.stdout
    assert rows(home, "SELECT status FROM runs ORDER BY run_id") == [
        ("completed",),
        ("crashed",),
        ("partial",),
    ]
    assert value(home, "SELECT max(origin) FROM forecasts WHERE model = 'ensemble'") >= ago(4)
    assert value(home, "SELECT count(*) FROM loads WHERE source = 'simem'") > 0
    assert value(home, "SELECT count(*) FROM alerts WHERE kind = 'large_revision'") == 1
    assert "has status partial" in caudal(home, "status", status=1).stderr


def test_an_interrupted_backfill_resumes_and_asks_for_no_settled_window_twice(home, services):
    Home(home).settings_file.write_text(
        '[markets.co]\nfeeds = [{ series = "co.inflow", source = "sinergox" }]'
    )
    xm, start = services.sinergox, str(ago(1000))
    xm.reply_next(None, times=20)
    xm.reply_next(Response(503), times=6)
    caudal(home, "backfill", "--start", start, status=1, **variables(services))
    answered = {request.body["StartDate"] for request in xm.requests[:20]}
    xm.requests.clear()
    caudal(home, "backfill", "--start", start, **variables(services))
    repeated = answered & {request.body["StartDate"] for request in xm.requests}
    assert all(day >= str(ago(125)) for day in repeated)
    assert value(home, "SELECT min(day) FROM daily") == ago(1000)
    assert_stored(home, xm, "co.inflow")
