"""What counts as missing, in the view `coverage` and in validation's notes."""

from datetime import date

import pandas as pd
import pytest

from caudal.catalog import CATALOG, SeriesSpec
from caudal.sources.batch import Batch
from caudal.sources.rows import day_rows, week_rows
from expectations.validate import validate
from tests.stores import accept, opened
from warehouse.reading import read_values

GAS = SeriesSpec("my.gas", "EUR/MWh", "UTC", "day", "price")
WEEKDAYS = pd.bdate_range("2024-01-01", "2024-04-30")
EASTER = pd.date_range("2024-03-28", "2024-04-01")
OUTAGE = pd.date_range("2024-02-05", "2024-02-13")


@pytest.mark.parametrize(
    ("days", "missing", "is_trading", "gaps"),
    [
        (WEEKDAYS.difference(EASTER), 0, True, 0),
        (WEEKDAYS.difference(EASTER).difference(OUTAGE), 7, True, 1),
        (pd.date_range("2024-01-01", "2024-04-30").difference(EASTER), 5, False, 1),
        (WEEKDAYS[:10], 2, False, 1),
    ],
)
def test_a_market_that_is_closed_leaves_no_gap(tmp_path, days, missing, is_trading, gaps):
    batch = Batch(GAS, day_rows(days, [30.0] * len(days), "UTC"))
    (result,) = validate([batch])
    assert result.checks.set_index("expectation")["unexpected_count"]["no_gaps"] == gaps
    with opened(tmp_path) as writer:
        accept(writer, batch)
        found = writer.execute("SELECT missing, trading_days FROM coverage").fetchall()
    assert found == [(missing, is_trading)]


def test_weeks_run_from_sunday_to_saturday_and_are_not_days(tmp_path):
    spec, wednesdays = CATALOG["enso.nino34"], ["2024-01-03", "2024-01-10", "2024-01-31"]
    with opened(tmp_path) as writer:
        accept(writer, Batch(spec, week_rows(wednesdays, [1.9, 1.8, 1.7], "UTC")))
        span = writer.execute("SELECT first_day, last_day, missing FROM coverage").fetchall()
        assert span == [(date(2023, 12, 31), date(2024, 2, 3), 2)]
        assert read_values(writer.connection, spec)["2024-01-28"] == 1.7
        assert writer.execute("FROM daily").fetchall() == []
