"""The workbook, read back as Excel would."""

import json
from datetime import datetime

import openpyxl
import pytest

from caudal.language import Language
from report.workbook.writing import write_workbook
from tests.commands import caudal
from tests.report.pages import COLOMBIA, ENSEMBLE, one


def written(warehouse, folder, language="en"):
    write_workbook(warehouse, COLOMBIA, Language(language), folder / "today.xlsx")
    return openpyxl.load_workbook(folder / "today.xlsx")


def rows(sheet):
    header, *body = sheet.values
    return [dict(zip(header, row, strict=True)) for row in body]


def test_the_daily_runs_workbook_agrees_with_the_tables_and_the_command(demo_home, warehouse):
    workbook = openpyxl.load_workbook(demo_home / "reports" / "co.en.xlsx")
    assert workbook.sheetnames == ["Days", "Tomorrow", "Months", "Books", "Track record", "About"]
    assert {sheet.freeze_panes for sheet in workbook} == {"A2"}

    def printed(*options):
        return json.loads(caudal(demo_home, "forecast", "--format", "json", *options).stdout)

    def medians(sheet):
        figures = [row["Median (COP/kWh)"] for row in rows(workbook[sheet])]
        return pytest.approx([figure for figure in figures if figure is not None])

    stored = one(warehouse, f"SELECT list(median ORDER BY day) {ENSEMBLE} AND lead >= 0")
    assert stored == medians("Days")
    assert [row["median"] for row in printed()] == medians("Days")
    assert [row["median"] for row in printed("--hours") if row["lead"] == 1] == medians("Tomorrow")
    months = [row["median"] for row in printed("--months") if row["month"] >= "2022-01"]
    assert months == medians("Months")
    assert workbook["Days"]["A3"].value == workbook["Tomorrow"]["A2"].value == datetime(2022, 1, 4)

    whole = rows(workbook["Books"])[0]
    query = "SELECT value FROM book_risk WHERE month IS NULL AND measure = 'expected_shortfall'"
    assert (whole["Scope"], whole["Month"]) == ("Whole book", None)
    assert whole["Bad case (COP)"] == pytest.approx(one(warehouse, query))
    query = "SELECT value FROM scores WHERE (model, horizon, metric) = ('ensemble', 4, 'mae')"
    scored = rows(workbook["Track record"])[33]
    assert scored["Mean absolute error (COP/kWh)"] == pytest.approx(one(warehouse, query))
    assert "Simulated data." in [row["Value"] for row in rows(workbook["About"])]


def test_a_cell_keeps_its_meaning_from_one_day_to_the_next(warehouse, tmp_path):
    first = written(warehouse, tmp_path)
    warehouse.execute("UPDATE forecasts SET lead = lead - 1; DELETE FROM book_risk")
    second = written(warehouse, tmp_path)
    ((sheet, cell),) = first.defined_names["price_tomorrow"].destinations
    tomorrow = one(warehouse, f"SELECT median {ENSEMBLE} AND day = '2022-01-05'")
    assert second[sheet][cell].value == pytest.approx(tomorrow)
    assert second["Days"]["C2"].value == first[sheet][cell].value
    warehouse.execute("DELETE FROM forecasts; DELETE FROM month_forecasts; DELETE FROM valuations")
    for before, after in zip(first, written(warehouse, tmp_path), strict=True):
        assert next(before.values) == next(after.values)
        assert before.title in ("Books", "About") or before.max_row == after.max_row


@pytest.mark.parametrize("name", ['=HYPERLINK("x")', "+1", "@SUM(1)", "2025-01"])
def test_a_books_name_stays_text(warehouse, tmp_path, name):
    warehouse.execute("UPDATE book_risk SET book = ?", [name])
    cell = written(warehouse, tmp_path, "es")["Portafolios"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
