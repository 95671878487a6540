"""The cut by publication, against dates worked out by hand."""

from datetime import date

import pandas as pd
import pytest

from caudal.catalog import CATALOG, SeriesSpec
from caudal.dataset import SeriesData, as_issued

ORIGIN = date(2024, 3, 8)  # A Friday, so its price comes out on Monday the 11th.


def series(spec):
    frequency = {"week": "W-SUN", "month": "MS"}.get(spec.step, "D")
    return SeriesData(spec, pd.Series(1.0, pd.date_range("2023", "2025", freq=frequency)))


def last_days(series_id, origin, issue_day=None):
    dataset = {name: series(spec) for name, spec in CATALOG.items()}
    cut = as_issued(dataset, series_id, origin, issue_day)
    return {name: str(data.last_day) for name, data in cut.items()}


def test_each_series_is_cut_by_its_own_lag():
    expected = {
        "co.price": "2024-03-08",
        "co.demand": "2024-03-08",
        "co.inflow": "2024-03-10",
        "co.reservoir": "2024-03-10",
        "co.predispatch": "2024-03-12",
        "enso.nino34": "2024-03-03",  # That week ended on Saturday the 9th.
        "co.ipp": "2024-02-01",
        "enso.oni": "2023-12-01",  # January's comes on the 12th.
    }
    assert expected.items() <= last_days("co.price", ORIGIN).items()


def test_a_live_run_with_a_late_price_sees_the_rest_as_of_its_own_day():
    seen = last_days("co.price", ORIGIN, date(2024, 3, 12))
    assert [seen[name] for name in ("co.price", "co.inflow", "co.predispatch", "enso.oni")] == [
        "2024-03-08",
        "2024-03-11",
        "2024-03-13",
        "2024-01-01",
    ]


def test_an_early_price_hides_nothing_that_comes_with_it():
    assert last_days("co.price", ORIGIN, date(2024, 3, 10)) == last_days("co.price", ORIGIN)


def test_a_forecast_of_inflows_does_not_see_prices_that_came_later():
    assert last_days("co.inflow", ORIGIN)["co.price"] == "2024-03-06"


@pytest.mark.parametrize(
    ("step", "lag", "origin", "issue_day"),
    [
        ("day", 3, ORIGIN, date(2024, 3, 11)),
        ("day", -1, ORIGIN, ORIGIN),
        ("week", 2, date(2024, 3, 3), date(2024, 3, 11)),
        ("month", 10, date(2024, 2, 1), date(2024, 3, 10)),
    ],
)
def test_the_issue_day_counts_from_the_end_of_the_origins_period(step, lag, origin, issue_day):
    data = series(SeriesSpec("x", "", "UTC", step, publication_lag_days=lag))
    assert data.issue_day(origin) == issue_day
