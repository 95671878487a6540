"""`caudal forecast`, on forecasts issued in the test's own process."""

import csv
import json
from datetime import timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from caudal.errors import CaudalError, UsageError
from caudal.forecasting.runner import affected_by, plan
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.settings import Settings
from cli.main import app
from tasks.fitting import Fitter, dataset_for
from tests.commands import rows
from tests.stores import accept, hours, opened, random_walk
from warehouse.forecasts import awaits_predispatch, read_outcomes
from warehouse.freshness import local_today

COLOMBIA = find_market("co", Settings())
STEPS = plan(
    [Job("ensemble", "co.price")], COLOMBIA, {"ensemble": {"members": {"naive": (1, 1, 1)}}}
)
TODAY = local_today(COLOMBIA)
PRICES = random_walk(120).repeat(24)


def load(writer, series, last_day, values=PRICES):
    first_day = last_day - timedelta(len(values) // 24 - 1)
    accept(writer, hours(values, f"{first_day} 05:00", series=series))


def issue(writer, origin, day, steps=STEPS):
    dataset = dataset_for(writer.connection, steps, COLOMBIA)
    fitter = Fitter(writer, COLOMBIA, dataset, "daily", origin=origin, issue_day=day)
    fitter.outcomes.update(read_outcomes(writer.connection, "co.price", origin))
    for step in steps:
        fitter.fit(step)


def issued(home, days_ago=0, *, price_delay=3, planned_to=1, replay=False):
    day = TODAY - timedelta(days_ago)
    origin = day - timedelta(price_delay)
    with opened(home, "daily", market="co", as_of=origin if replay else None) as writer:
        load(writer, "co.price", origin)
        if planned_to is not None:
            load(writer, "co.predispatch", day + timedelta(planned_to), PRICES[-24 * 30 :])
        issue(writer, origin, day)
    return home


def forecast(home, *arguments):
    variables = {"CAUDAL_HOME": str(home)}
    return CliRunner().invoke(app, ["forecast", *arguments], env=variables, catch_exceptions=False)


def as_json(home, *arguments):
    return json.loads(forecast(home, "--format", "json", *arguments).stdout)


def test_it_prints_the_stored_days_and_hours_from_today_on(tmp_path):
    home = issued(tmp_path)
    stored = "SELECT day::TEXT, lead, median, q05, q95 FROM forecasts WHERE model = 'ensemble'"
    names = ("day", "lead", "median", "q05", "q95")
    for flags, condition, count in (((), "IS NULL", 28), (("--hours",), "IS NOT NULL", 48)):
        printed = [tuple(row[name] for name in names) for row in as_json(home, *flags)]
        assert printed == rows(
            home, f"{stored} AND lead >= 0 AND hour {condition} ORDER BY 1, hour"
        )
        assert (len(printed), printed[0][:2]) == (count, (str(TODAY), 0))
    screen = forecast(home).output
    assert f"{TODAY}  today" in screen
    assert f"{TODAY + timedelta(1)}  tomorrow" in screen
    assert "stale" not in screen
    assert "no pre-dispatch" not in screen
    table = list(csv.DictReader(forecast(home, "--format", "csv").stdout.splitlines()))
    assert float(table[1]["median"]) == as_json(home)[1]["median"]


def test_yesterdays_forecast_is_stale_and_today_is_still_the_readers(tmp_path):
    done = forecast(issued(tmp_path, 1), "--format", "json")
    first = json.loads(done.stdout)[0]
    assert (first["day"], first["when"], first["lead"]) == (str(TODAY), "today", 1)
    assert "stale: its issue day was yesterday" in done.stderr


@pytest.mark.parametrize("replay", [False, True])
def test_a_forecast_whose_days_have_passed_is_shown_from_its_issue_day(tmp_path, replay):
    home = issued(tmp_path, 400, replay=replay)
    first = as_json(home)[0]
    assert (first["lead"], first["when"] == "today") == (0, replay)
    assert "stale: its issue day was 400 days ago" in forecast(home).stdout


def test_a_new_forecast_from_old_prices_or_before_newer_ones_is_stale(tmp_path):
    home = issued(tmp_path, price_delay=9, planned_to=None)
    screen = forecast(home, "--hours").stdout
    assert "stale: its newest price is 9 days old" in screen
    assert f"no hours from {TODAY} on" in screen
    assert "There was no pre-dispatch, so" in screen
    with opened(home) as writer:
        load(writer, "co.price", TODAY - timedelta(8), np.full(24, 200.0))
    assert "stale: newer prices are stored" in forecast(home).stdout


def test_a_late_pre_dispatch_makes_a_second_issue_and_the_day_is_stored_once(tmp_path):
    home = issued(tmp_path, planned_to=0)
    screen = forecast(home).stdout
    assert f"Issue 1 of {TODAY}" in screen
    assert "no pre-dispatch for tomorrow" in screen
    for awaited in (True, False):  # The same data again makes no third issue.
        with opened(home, "reissue", market="co") as writer:
            assert awaits_predispatch(writer.connection, COLOMBIA, TODAY) == awaited
            load(writer, "co.predispatch", TODAY + timedelta(1), np.full(24, 250.0))
            issue(writer, TODAY - timedelta(3), TODAY, affected_by(STEPS, "predispatch"))
    screen = forecast(home).stdout
    assert f"Issue 2 of {TODAY}" in screen
    assert "no pre-dispatch" not in screen
    issues = "SELECT issue, is_current, predispatch_through - issue_day FROM forecast_issues"
    assert rows(home, f"{issues} WHERE model = 'ensemble' ORDER BY 1") == [
        (1, False, 0),
        (2, True, 1),
    ]
    assert rows(home, "SELECT count(*) FROM fits WHERE model = 'naive'") == [(1,)]
    once = "SELECT count(*) FROM forecasts WHERE model = 'ensemble' AND hour IS NULL AND lead = 1"
    assert rows(home, once) == [(1,)]


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((), CaudalError, "no ensemble forecast of co.price yet"),
        (("--market", "xx"), UsageError, "Unknown market xx"),
        (("--hours", "--months"), UsageError, "not both"),
    ],
)
def test_a_wrong_call_or_an_empty_warehouse_gets_its_cause(tmp_path, arguments, error, cause):
    with opened(tmp_path):
        pass
    with pytest.raises(error, match=cause):
        forecast(tmp_path, *arguments)
