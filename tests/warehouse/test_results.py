"""Fits, forecasts, live scores and alerts, as the daily run stores them."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from caudal.alerts import word
from caudal.catalog import CATALOG
from caudal.errors import EstimationError
from caudal.forecasting.runner import plan
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.models.naive.model import Naive
from caudal.settings import Settings
from tasks.alerting import alert_on_mishaps, find_alerts
from tasks.fitting import Fitter, dataset_for
from tasks.loading import load_payloads
from tasks.scoring import score_forecasts
from tests.commands import rows, value
from tests.stores import accept, days, hours, opened, payload_of, random_walk
from warehouse.freshness import read_freshness

COLOMBIA = find_market("co", Settings())
INFLOWS = random_walk(200)
LAST_DAY = date(2021, 7, 19)


@pytest.fixture
def home(tmp_path):
    with opened(tmp_path) as writer:
        accept(writer, days(INFLOWS))
    return tmp_path


def fit_naive(writer, origin, purpose="daily", **options):
    (step,) = plan([Job("naive", "co.inflow")], COLOMBIA, {"naive": options})
    dataset = dataset_for(writer.connection, [step], COLOMBIA)
    Fitter(writer, COLOMBIA, dataset, purpose, origin=origin).fit(step)
    return dataset["co.inflow"]


def look_for_alerts(writer, today=LAST_DAY):
    series = read_freshness(writer.connection, COLOMBIA, today)
    find_alerts(writer, "co.inflow", LAST_DAY, series, today)


def test_running_a_day_again_duplicates_no_forecast_and_keeps_one_set_of_fitted_values(home):
    for _ in range(2):
        with opened(home, "daily") as writer:
            fit_naive(writer, LAST_DAY)
    assert rows(home, "SELECT count(*), min(fit_id) FROM forecasts") == [(30, 2)]
    assert value(home, "SELECT count(*) FROM superseded_forecasts") == 0
    assert rows(home, "SELECT DISTINCT fit_id FROM fitted") == [(2,)]
    assert value(home, "SELECT count(*) FROM parameters") == 2


def test_running_a_day_again_replaces_its_valuations_and_a_fit_by_hand_does_not(tmp_path):
    (step,) = plan([Job("jump-diffusion", "co.price")], COLOMBIA, {"jump-diffusion": {"months": 1}})
    with opened(tmp_path, "daily") as writer:
        accept(writer, hours(np.repeat(INFLOWS, 24), "2021-01-01 05:00"))
        dataset = dataset_for(writer.connection, [step], COLOMBIA)
        for purpose, back in (("daily", 1), ("daily", 0), ("daily", 0), ("manual", 0)):
            Fitter(writer, COLOMBIA, dataset, purpose, origin=LAST_DAY - timedelta(back)).fit(step)
    assert rows(tmp_path, "SELECT DISTINCT fit_id FROM valuations ORDER BY 1") == [(1,), (3,), (4,)]
    assert rows(tmp_path, "SELECT DISTINCT fit_id FROM latest_valuations") == [(3,)]


def test_a_forecast_changed_by_a_revision_is_kept(home):
    with opened(home, "daily") as writer:
        fit_naive(writer, LAST_DAY)
        accept(writer, days([999.0], LAST_DAY))
        fit_naive(writer, LAST_DAY)
    assert rows(home, "SELECT DISTINCT median FROM latest_forecasts") == [(999.0,)]
    assert rows(home, "SELECT DISTINCT median FROM superseded_forecasts") == [(INFLOWS[-1],)]


def test_a_fit_by_hand_leaves_the_daily_forecast_in_place(home):
    with opened(home, "daily") as writer:
        fit_naive(writer, LAST_DAY)
        fit_naive(writer, LAST_DAY, "manual", window_days=60)
    assert rows(home, "SELECT DISTINCT fit_id FROM latest_forecasts") == [(1,)]
    assert rows(home, "SELECT DISTINCT fit_id FROM fitted ORDER BY 1") == [(1,), (2,)]


def test_daily_forecasts_are_scored_as_values_arrive(home):
    with opened(home, "daily") as writer:
        for back in (3, 2, 1, 0):
            data = fit_naive(writer, LAST_DAY - timedelta(days=back))
        score_forecasts(writer, data, None, "live", date.min, LAST_DAY)
    query = "SELECT value, n_forecasts FROM scores WHERE metric = 'live_mae' AND horizon = 1"
    assert rows(home, query) == [(pytest.approx(np.abs(np.diff(INFLOWS[-4:])).mean()), 3)]


def test_stale_data_bad_rows_revisions_and_failed_fits_each_raise_one_alert(home, monkeypatch):
    def fail(*_):
        raise EstimationError("no optimum")

    monkeypatch.setattr(Naive, "fit", fail)
    revised = days([*INFLOWS[-10:-2], -1.0, 1.3 * INFLOWS[-1]], LAST_DAY - timedelta(days=9))
    with opened(home, "daily") as writer:
        accept(writer, days(INFLOWS[:1]))
    for late in (10, 11):
        with opened(home, "daily") as writer:
            load_payloads(writer, [payload_of(revised)])
            fit_naive(writer, LAST_DAY)
            look_for_alerts(writer, LAST_DAY + timedelta(days=late))
    kinds = ["failed_fit", "large_revision", "quarantined_rows", "stale_data"]
    assert rows(home, "SELECT kind, run_id FROM alerts ORDER BY kind") == [(k, 3) for k in kinds]
    assert rows(home, "SELECT DISTINCT status, message FROM fits") == [("failed", "no optimum")]
    assert value(home, "SELECT status FROM runs WHERE run_id = 4") == "partial"
    for kind, message, details in rows(home, "SELECT kind, message, details FROM alerts"):
        assert word(kind, details) == message


def test_a_first_download_and_a_backfill_raise_alerts_only_about_recent_days(home):
    def download(flow, days_ago):
        with opened(home, flow) as writer:
            values = [-1.0, 1.5 * INFLOWS[-days_ago]]
            load_payloads(writer, [payload_of(days(values, LAST_DAY - timedelta(days_ago)))])
            look_for_alerts(writer)
        return value(home, "SELECT count(*) FROM alerts")

    assert [download("daily", 30), download("backfill", 40), download("daily", 150)] == [0, 0, 0]
    assert download("daily", 20) == 2


def test_the_part_of_a_day_of_demand_that_xm_always_lists_is_no_alert(home):
    demand = [200.0] * 40 + [50.0]
    with opened(home, "daily") as writer:
        batch = days(demand, LAST_DAY - timedelta(40), spec=CATALOG["co.demand"])
        load_payloads(writer, [payload_of(batch)])
        look_for_alerts(writer)
    assert rows(home, "SELECT value FROM quarantine") == [(50.0,)]
    assert rows(home, "FROM alerts") == []


def test_a_killed_flow_is_told_once_by_the_next(home):
    with opened(home, "daily", market="co", prefect_run_id="a") as writer:
        pass
    with opened(home) as writer:
        writer.execute("UPDATE runs SET status = 'crashed' WHERE flow = 'daily'")
        for _ in range(2):
            alert_on_mishaps(writer)
    assert "`daily co` that began on" in value(home, "SELECT message FROM alerts")


@pytest.mark.parametrize(("bias", "alerts"), [(0, 0), (40, 1)])
def test_a_headline_that_loses_to_naive_raises_one_alert(home, bias, alerts):
    with opened(home, "daily") as writer:
        fit_naive(writer, LAST_DAY)
        writer.execute(
            """
            INSERT INTO forecasts
            SELECT forecasts.* REPLACE (
                name AS model, daily.day AS origin, daily.day + horizon AS day,
                value + shift AS median
            )
            FROM forecasts, daily, (VALUES ('naive', 0), ('ensemble', ?)) AS models(name, shift)
            WHERE daily.day < origin
            """,
            bias,
        )
        look_for_alerts(writer)
        look_for_alerts(writer)
    assert value(home, "SELECT count(*) FROM alerts WHERE kind = 'skill_decay'") == alerts


def test_a_series_is_stale_two_days_after_its_publication_lag(home):
    spec = replace(CATALOG["co.inflow"], series_id="co.reservoir")
    with opened(home) as writer:
        accept(writer, days([1.0], "2021-07-01", spec=spec))
        series = read_freshness(writer.connection, COLOMBIA, LAST_DAY + timedelta(days=3))
    assert {one.series_id: one.stale for one in series} == {
        "co.inflow": False,
        "co.reservoir": True,
    }


def test_a_run_for_a_past_day_leaves_the_live_scores(home):
    with opened(home, "daily") as writer:
        for back in (2, 1, 0):
            data = fit_naive(writer, LAST_DAY - timedelta(days=back))
        for origin in (LAST_DAY, LAST_DAY - timedelta(days=30)):
            score_forecasts(writer, data.known_at(origin), None, "live", date.min, origin)
    assert value(home, "SELECT max(n_forecasts) FROM scores WHERE metric = 'live_mae'") == 2
