"""The daily flow and the backfill through the command, against stand-ins with faults."""

import subprocess
import sys
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb
import pytest

from caudal.home import Home
from tests.commands import CAUDAL, caudal, environment, rows, value
from tests.standins import Response, StandIns

TODAY = datetime.now(ZoneInfo("America/Bogota")).date()
THREE_LOOKS = """
from caudal.home import Home
from flows.server import prefect_api

with prefect_api(Home.current()) as wait:
    from flows.late_predispatch import late_predispatch

    wait()
    print(*(late_predispatch(return_state=True).name for _ in range(3)))
"""


def ago(days):
    return TODAY - timedelta(days=days)


@pytest.fixture
def services():
    with StandIns(ago(2)) as services:
        services.xm_portal.first_day = ago(45)
        yield services


def variables(services):
    chosen = {"FIRST_RUN_YEARS": "1", "HISTORY_DAYS": "0", "HTTP_ATTEMPTS": "2"}
    return services.environment() | {f"CAUDAL_{name}": text for name, text in chosen.items()}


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


def assert_a_late_predispatch_gives_a_second_issue(home, services):
    tomorrow = "SELECT median FROM forecasts WHERE model = 'ensemble' AND lead = 1 AND hour IS NULL"
    report = home / "reports/co.en.html"
    before = (value(home, tomorrow), report.read_text())
    services.xm_portal.today = TODAY
    services.xm_portal.reply_next(Response(404), times=2)
    looks = caudal(home, "-c", THREE_LOOKS, program=sys.executable, **variables(services))
    assert looks.stdout.split() == ["NotYet", "Completed", "Skipped"]
    assert value(home, tomorrow) != before[0]
    assert report.read_text() != before[1]
    shown = caudal(home, "forecast")
    assert f"Issue 2 of {TODAY}" in shown.stdout
    assert "no pre-dispatch" not in shown.stdout + shown.stderr
    issues = "SELECT issue, is_current, predispatch_through FROM forecast_issues WHERE model = ?"
    assert sorted(rows(home, issues, "ensemble")) == [(1, False, ago(1)), (2, True, ago(-1))]
    refitted = "SELECT DISTINCT model FROM fits JOIN runs USING (run_id) WHERE flow = 'reissue'"
    assert sorted(rows(home, refitted)) == [("ensemble",), ("outlook",), ("predispatch",)]


def test_a_market_is_kept_up_through_faults_kills_revisions_and_an_outage(home, services):
    xm = services.sinergox
    xm.reply_next(Response(None))
    xm.fail_next(429, retry_after=0)
    xm.fail_next(503)
    xm.missing_hours["co.price", ago(40), 5] = ""
    xm.omitted_days.add(("co.inflow", ago(50)))
    xm.empty_as_400 = services.noaa.outage = True
    first = caudal(home, "run", **variables(services) | {"CAUDAL_HISTORY_DAYS": "20"})
    assert value(home, "SELECT min(day) FROM daily WHERE series_id = 'co.price'") == ago(385)
    reported = datetime.fromtimestamp((home / "reports/co.en.html").stat().st_mtime, UTC)
    history_began = value(home, "SELECT started_at FROM runs WHERE flow = 'backfill'")
    assert reported < history_began.replace(tzinfo=UTC)
    assert "There was no pre-dispatch for tomorrow" in first.stdout + first.stderr
    assert "enso.oni was not updated" in first.stderr
    assert f"ensemble, from data up to {ago(5)}" in first.stdout
    assert_stored(home, xm, "co.price", less=[ago(40)])
    assert_stored(home, xm, "co.inflow", less=[ago(50)])
    assert_stored(home, xm, "co.demand")
    assert_stored(home, xm, "co.scarcity_weighted")
    assert_stored(home, services.simem, "co.price_transactions")
    assert_stored(home, services.xm_portal, "co.predispatch")
    assert ("co.demand",) in rows(home, "SELECT series_id FROM quarantine")
    assert "All is well" in caudal(home, "status").stdout
    assert_a_late_predispatch_gives_a_second_issue(home, services)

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
    assert rows(home, "SELECT flow, status FROM runs ORDER BY run_id") == [
        ("daily", "completed"),
        ("backfill", "completed"),
        ("reissue", "completed"),
        ("daily", "crashed"),
        ("daily", "partial"),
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
