import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import BOGOTA, CATALOG, SeriesSpec
from caudal.sources.batch import Batch
from caudal.sources.rows import day_rows, instant_rows, month_rows, no_rows
from expectations import runner, suites
from expectations.validate import validate

PRICE, DEMAND = CATALOG["co.price"], CATALOG["co.demand"]
NORMAL = [200.0 + hour for hour in range(24)]


def hours(values, start="2024-03-01 05:00", minutes=60, **columns):
    starts = pd.date_range(start, periods=len(values), freq=f"{minutes}min")
    return instant_rows(starts, minutes, values, **columns)


def days(values, start="2024-03-01"):
    return day_rows(pd.date_range(start, periods=len(values)), values, BOGOTA)


def batch(*frames, spec=PRICE):
    return Batch(spec, pd.concat(frames, ignore_index=True))


def failed(verdict):
    failures = verdict.checks[~verdict.checks["success"]]
    return dict(zip(failures["expectation"], failures["unexpected_count"], strict=True))


LATER = "2024-03-02 05:00"
BAD_ROWS = {
    "negative": (hours([-1], LATER), "outside the range 0 to 10,000 COP/kWh"),
    "placeholder": (hours([99_999], LATER), "outside the range"),
    "infinite": (hours([np.inf], LATER), "outside the range"),
    "blank": (hours([np.nan], LATER), "blank value"),
    "undated": (instant_rows([None], 60, [200]), "no readable date"),
    "off the hour": (hours([200], "2024-03-02 05:07"), "not an hour"),
    "odd length": (hours([200], LATER, minutes=45), "not an hour"),
    "no length": (instant_rows([LATER], 0, [200]), "not an hour"),
    "far ahead": (hours([200], "2204-03-02 05:00"), "over a year ahead"),
    "version": (hours([200], LATER, version="TXZ"), "unknown settlement version"),
    "flagged": (hours([200], LATER, received="x", problem="torn row"), "torn row"),
}
PRICE_CASES = {name: batch(hours(NORMAL), rows) for name, (rows, _) in BAD_ROWS.items()} | {
    "extremes": batch(
        hours([2821.5] * 24, "2015-10-05 05:00"), hours([0] * 24, "1995-10-01 05:00")
    ),
    "zeros of 1995": batch(hours([0] * 24, "1995-10-01 05:00")),
    "repeats": batch(hours(NORMAL), hours([200, 201, np.nan])),
    "conflict": batch(hours(NORMAL), hours([999])),
    "overlap": batch(hours(NORMAL), hours([200], "2024-03-01 05:30", minutes=15)),
    "versions": batch(hours(NORMAL, version="TX1"), hours([300] * 24, version="TX10")),
    "short day": batch(hours(NORMAL[:23])),
    "gap": batch(hours(NORMAL), hours(NORMAL, "2024-03-05 05:00")),
    "per MWh": batch(hours([1000 * value for value in NORMAL])),
    "in dollars": batch(hours([value / 4000 for value in NORMAL])),
    "unreadable": batch(hours([np.nan] * 24, received="1.234,5", problem="not a number")),
    "empty": batch(no_rows()),
    "no column": batch(hours(NORMAL).drop(columns="value")),
    "text": batch(hours(NORMAL).astype({"value": "str"})),
    "currency": batch(hours(NORMAL), spec=replace(CATALOG["pl.price"], unit="PLN/MWh")),
    "daily": batch(days(NORMAL), spec=replace(PRICE, step="day")),
}


@pytest.fixture(scope="module")
def verdicts():
    """Judged together, which also shows that one batch's faults never touch another."""
    return dict(zip(PRICE_CASES, validate(list(PRICE_CASES.values()), {}), strict=True))


def test_every_row_is_accounted_for(verdicts):
    for name, verdict in verdicts.items():
        assert verdict.batch is PRICE_CASES[name]
        counted = len(verdict.accepted) + len(verdict.rejected) + verdict.repeats
        assert counted == (0 if verdict.refusal else len(verdict.batch.rows))
        assert verdict.rejected[["received", "reason"]].notna().all(axis=None)


@pytest.mark.parametrize("name", BAD_ROWS)
def test_a_bad_row_is_rejected_with_its_reason_and_the_rest_load(verdicts, name):
    (reason,) = verdicts[name].rejected["reason"]
    assert BAD_ROWS[name][1] in reason
    assert verdicts[name].accepted["value"].tolist() == NORMAL
    coverage = ("no_gaps", "days_are_complete")  # The bad row stands alone on its day.
    assert [n for check, n in failed(verdicts[name]).items() if check not in coverage] == [1]


@pytest.mark.parametrize("name", ["extremes", "zeros of 1995", "versions", "short day", "empty"])
def test_good_rows_all_load(verdicts, name):
    assert verdicts[name].refusal is None
    assert len(verdicts[name].accepted) == len(PRICE_CASES[name].rows)


def test_copies_and_blank_twins_are_counted_but_not_quarantined(verdicts):
    assert (verdicts["repeats"].repeats, failed(verdicts["repeats"])) == (3, {})
    assert verdicts["repeats"].accepted["value"].tolist() == NORMAL


@pytest.mark.parametrize("name", ["conflict", "overlap"])
def test_neither_of_two_rival_values_is_trusted(verdicts, name):
    assert verdicts[name].accepted["value"].tolist() == NORMAL[1:]
    assert failed(verdicts[name]) == {"interval_is_unique": 2, "days_are_complete": 1}


def test_incomplete_days_and_gaps_are_reported(verdicts):
    assert verdicts["short day"].notes == ("Incomplete days: 2024-03-01",)
    assert verdicts["gap"].notes == ("Gaps, ending before: 2024-03-05",)
    assert failed(verdicts["gap"]) == {"no_gaps": 1}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("per MWh", "The unit, the variable or the time zone is probably wrong"),
        ("in dollars", "check the unit"),
        ("unreadable", "1.234,5 (not a number)"),
        ("no column", "lack value"),
        ("text", "wrong type of value"),
        ("currency", "pl.price is in EUR/MWh"),
        ("daily", "step of co.price"),
    ],
)
def test_a_broken_batch_is_refused_whole(verdicts, name, cause):
    assert cause in verdicts[name].refusal
    assert failed(verdicts[name])


def test_a_partial_day_is_told_by_stored_days_or_by_other_batches():
    stored = pd.Series(300.0, pd.date_range("2024-02-01", "2024-02-29"))
    after_stored = batch(days([90, 85]), spec=DEMAND)
    newest = batch(days([90], "2023-06-11"), spec=DEMAND)
    with_a_holiday = batch(days([300] * 9 + [218], "2023-06-01"), spec=DEMAND)
    alone = batch(days([90], "2000-01-01"), spec=DEMAND)
    found = validate([after_stored, newest, with_a_holiday, alone], {"co.demand": stored})
    assert [failed(verdict).get("day_is_not_partial") for verdict in found] == [2, 1, None, None]
    assert [len(verdict.accepted) for verdict in found] == [0, 0, 10, 1]


def test_european_clock_changes_and_negative_prices_are_good():
    spring = hours([-500] * 92, "2026-03-28 23:00", 15)
    autumn = hours([4000] * 25, "2024-10-26 22:00")
    found = validate(
        [batch(rows, spec=CATALOG["de.price"]) for rows in (spring, autumn, autumn[:24])]
    )
    assert [failed(verdict) for verdict in found] == [{}, {}, {"days_are_complete": 1}]


def test_each_kind_of_series_has_its_own_suite():
    months = pd.date_range("2020-01-01", periods=2, freq="MS")
    own = SeriesSpec("my.spread", "COP/kWh", BOGOTA, "day", "price")
    utc_day = day_rows(["2024-03-09"], [150], "UTC")
    cases = [
        batch(days([150, 150e6]), utc_day, spec=CATALOG["co.inflow"]),
        batch(days([12_000, 0.65]), spec=CATALOG["co.reservoir"]),
        batch(month_rows(months, [-2.6, 27.1], "UTC"), spec=CATALOG["enso.oni"]),
        batch(hours([1], version="TX1"), hours([2], version="TX2"), spec=CATALOG["co.price_tx1"]),
        batch(days([-1e12, -np.inf]), spec=own),
    ]
    accepted = [verdict.accepted["value"].tolist() for verdict in validate(cases)]
    assert accepted == [[150], [12_000], [-2.6], [1], [-1e12]]


def test_a_check_that_cannot_run_lets_nothing_through(monkeypatch):
    absent = suites.Check("lost", "report", "", suites._between("absent", 0, 1))
    monkeypatch.setattr(suites, "checks_for", lambda *_: [absent])
    (verdict,) = validate([batch(hours(NORMAL))])
    assert (verdict.refusal, len(verdict.accepted)) == ("The check lost could not be run", 0)


def test_telemetry_is_off():
    assert runner._configuration().analytics_enabled is False


def test_great_expectations_is_imported_only_for_rows():
    code = "import sys, expectations.validate as v; v.validate([]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "great_expectations" not in loaded.split()


def test_no_real_colombian_value_is_rejected(reference):
    price = reference.price().hourly["value"]
    daily = (reference.inflow(), reference.demand(), reference.reservoir())
    batches = [Batch(PRICE, instant_rows(price.index, 60, price))] + [
        Batch(data.spec, day_rows(data.values.index, data.values, BOGOTA)) for data in daily
    ]
    found = validate(batches)
    assert [len(verdict.accepted) for verdict in found] == [len(each.rows) for each in batches]
    assert found[0].notes == ("Incomplete days: 1995-07-20",)
    assert found[2].notes == ("Gaps, ending before: 2016-01-01",)
