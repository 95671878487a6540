import gzip
from dataclasses import replace
from datetime import date
from itertools import permutations

import numpy as np
import pytest

from caudal.catalog import CATALOG
from caudal.home import Home
from tasks.loading import load_payloads
from tests.commands import rows
from tests.stores import accept, days, hours, opened, payload_of
from warehouse.raw import raw_path


@pytest.fixture
def writer(tmp_path):
    with opened(tmp_path) as writer:
        yield writer


def column(writer, query):
    return [row[0] for row in writer.execute(query).fetchall()]


def test_a_later_settlement_wins_in_any_order_of_loading(writer):
    settlements = {"TX2": 2.0, "TXF": 4.0, "TX10": 10.0}
    for day, order in enumerate(permutations(settlements), 1):
        for version in order:
            accept(writer, hours([settlements[version]], f"2022-07-0{day} 05:00", version=version))
    assert writer.execute("SELECT DISTINCT value, version FROM observations").fetchall() == [
        (10.0, "TX10")
    ]
    assert column(writer, "SELECT count(*) FROM observation_history GROUP BY start_utc") == [3] * 6


def test_without_versions_the_later_load_wins_and_history_keeps_each_value_once(writer):
    loads = [accept(writer, days([value])) for value in (100.0, 130.0, 100.0)]
    assert [(load.merged.new, load.merged.revised) for load in loads] == [(1, 0), (0, 1), (0, 1)]
    assert loads[1].merged.largest_revision == pytest.approx(0.3)
    assert column(writer, "SELECT value FROM observations") == [100.0]
    assert column(writer, "SELECT value FROM observation_history ORDER BY load_id") == [100, 130]


def test_a_first_settlement_does_not_displace_a_services_current_value(writer):
    accept(writer, hours([130.0]))
    assert accept(writer, hours([113.0], version="TX1")).merged.outranked == 1
    assert column(writer, "SELECT value FROM observations") == [130.0]


def test_loading_again_adds_nothing(writer):
    batch = hours(np.arange(24.0), version="TXF")
    accept(writer, batch)
    again = accept(writer, batch).merged
    assert (again.new, again.revised, again.unchanged) == (0, 0, 24)
    for table, count in {"observations": 24, "observation_history": 24, "payloads": 1}.items():
        assert column(writer, f"SELECT count(*) FROM {table}") == [count]


def test_only_complete_days_have_a_daily_value(writer):
    accept(writer, hours(np.arange(47.0)))
    assert writer.execute("SELECT day, value FROM daily").fetchall() == [(date(2022, 7, 26), 11.5)]


@pytest.mark.parametrize(("start", "count"), [("2026-03-28 23:00", 92), ("2025-10-25 22:00", 100)])
def test_quarter_hours_of_a_clock_change_day_give_hourly_and_daily_means(writer, start, count):
    values = np.arange(count) - 10.0
    accept(writer, hours(values, start, series="de.price", minutes=15))
    by_hour = values.reshape(-1, 4).mean(axis=1)
    assert column(writer, "SELECT value FROM hourly ORDER BY start_utc") == list(by_hour)
    assert column(writer, "SELECT value FROM daily") == [values.mean()]
    assert column(writer, "SELECT count(*) FROM hourly WHERE hour = 2") == [(count - 92) // 4]


def test_a_finer_step_replaces_the_hour_that_it_overlaps(writer):
    accept(writer, hours([50.0, 60.0], series="de.price"))
    accept(writer, hours([1.0, 2.0, 3.0, 4.0], series="de.price", minutes=15))
    assert column(writer, "SELECT value FROM hourly ORDER BY start_utc") == [2.5, 60.0]


def test_another_currency_never_enters_a_series(writer):
    spec = replace(CATALOG["co.price_weighted"], series_id="my.price")
    accept(writer, days([1.0], spec=spec))
    load = accept(writer, days([2.0], "2021-01-02", spec=replace(spec, unit="USD/MWh")))
    assert "stored with unit COP/kWh" in load.refusal
    assert column(writer, "SELECT value FROM observations") == [1.0]


def test_real_values_never_join_simulated_ones(writer):
    accept(writer, days([1.0]))
    writer.execute("UPDATE series SET simulated = true")
    assert "real and simulated" in accept(writer, days([2.0])).refusal


def test_bad_rows_are_quarantined_once_and_good_ones_trace_to_their_bytes(writer):
    values = np.full(48, 2821.0)
    values[[3, 5]] = 0.0, -4.0
    payload = payload_of(hours(values))
    for _ in range(2):
        with writer.transaction():
            load_payloads(writer, [payload])
    assert column(writer, "SELECT value FROM quarantine") == [-4.0]
    assert column(writer, "SELECT count(*) FROM observations") == [47]
    assert False in column(writer, "SELECT success FROM validations")
    (sha256,) = column(
        writer, "SELECT DISTINCT sha256 FROM observations JOIN loads USING (load_id)"
    )
    kept = raw_path(Home(writer.home.root), sha256).read_bytes()
    assert gzip.decompress(kept) == payload.content


def test_forecasts_join_their_outcomes_and_their_origins_in_little_memory(demo_home):
    query = """
        SET memory_limit = '100MB'; SET temp_directory = ''; SET threads = 1;
        SELECT avg(abs(outcome.value - median)), avg(abs(outcome.value - known.value))
        FROM backtest_forecasts AS f
        JOIN daily AS outcome USING (series_id, day)
        JOIN daily AS known ON known.series_id = f.series_id AND known.day = f.origin
        WHERE model = 'naive' AND hour IS NULL
    """
    ((naive_error, change),) = rows(demo_home, query)
    assert naive_error == pytest.approx(change)
