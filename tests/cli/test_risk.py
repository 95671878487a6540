"""`caudal risk`, and the books of a daily run."""

import json
import shutil
from datetime import date

import pandas as pd
import pytest

from caudal.home import Home
from caudal.markets import find_market
from caudal.settings import load_settings
from tasks import books
from tests.commands import caudal, rows, value
from warehouse.writer import writing

HEADER = "kind,start,end,energy,unit,price,hours,series,contract,quantity\n"
ORIGIN = date(2021, 12, 31)


def figures(home, book, *arguments):
    printed = caudal(home, "risk", book, "--format", "json", *arguments).stdout
    return {(row["month"], row["measure"]): row["value"] for row in json.loads(printed)}


def test_the_command_and_the_daily_run_agree_on_the_demos_book(demo_home):
    printed = figures(demo_home, demo_home / "books" / "retailer.csv", "--hedge", "ELM")
    stored = rows(demo_home, "SELECT month::VARCHAR, measure, value FROM latest_book_risk")
    assert {(month, name): figure for month, name, figure in stored} == pytest.approx(printed)
    assert printed["2022-01-01", "covered_share"] == pytest.approx(0.7)
    assert printed[None, "hedged_expected_shortfall"] < printed[None, "expected_shortfall"]


def test_an_unknown_series_names_its_row(demo_home, tmp_path):
    (book := tmp_path / "b.csv").write_text(f"{HEADER}load,2022-01,2022-01,,,,,my.load,,\n")
    refused = caudal(demo_home, "risk", book, status=1)
    assert "b.csv: row 2, column series: 'my.load' is not stored" in refused.stderr
    assert not refused.stdout


def test_a_real_year_costs_what_a_sum_over_its_hours_gives(reference, imported_home, tmp_path):
    home = shutil.copytree(imported_home, tmp_path / "home")
    prices, load = reference.ROOT / "xm/recent/price.csv", reference.ROOT / "load/retailer.csv"
    caudal(home, "import", prices, "--series", "co.price")
    caudal(home, "import", load, "--series", "my.load", "--timezone", "America/Bogota")
    (book := tmp_path / "2023.csv").write_text(
        HEADER + "load,2023-01,2023-12,,,,,my.load,,\n"
        "purchase,2023-01,2023-06,40,GWh,310,,,,\n"
        "sale,2023-01,2023-12,500,MWh,420,17-24,,,\n"
        "future,2023-10,2023-10,,,402.5,,,ELM,10\n"
    )
    price, used = (
        pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]["2023":"2023"]
        for path in (prices, load)
    )
    means, evening = (
        price.resample("MS").mean(),
        price[price.index.hour >= 17].resample("MS").mean(),
    )
    expected = (used * price).sum() + 40e6 * (310 - means[:6]).sum()
    expected += 500e3 * (evening - 420).sum() - 10 * 360e3 * (means["2023-10-01"] - 402.5)
    found = figures(home, book, "--as-of", "2023-12-31")
    for measure in ("expected_cost", "cost_q05", "expected_shortfall"):
        assert found[None, measure] == pytest.approx(expected, rel=1e-9)


def test_a_broken_book_is_reported_and_a_limit_alerts_once(demo_home, tmp_path, monkeypatch):
    home = Home(shutil.copytree(demo_home, tmp_path / "home"))
    (home.books / "broken.csv").write_text(f"{HEADER}load,2022-01,2022-01,lots,GWh,,,,,\n")
    (home.books / "=1+1.csv").write_text(f"{HEADER}load,2022-01,2022-01,1,GWh,,,,,\n")
    (home.books / "retailer.csv").unlink()
    home.settings_file.write_text(
        '[books."=1+1"]\nlimits = { expected_cost = 1e6, expected_shortfall = 1e15 }'
    )
    unorchestrated = books._value.fn
    monkeypatch.setattr(books, "_value", lambda *a, return_state, **k: unorchestrated(*a, **k))
    settings = load_settings(home)
    for _ in range(2):
        with writing(home, settings, "daily") as writer:
            books.value_books(writer, find_market("co", settings), ORIGIN, ORIGIN)
    (problem,) = writer.problems
    assert "broken.csv: row 2, column energy: 'lots' is not a number" in problem
    raised = rows(home.root, "SELECT kind FROM alerts WHERE kind LIKE '%book%' ORDER BY 1")
    assert raised == [("book_limit",), ("broken_book",)]
    whole = "SELECT book FROM book_risk WHERE month IS NULL AND measure = 'expected_cost'"
    assert value(home.root, whole) == "=1+1"
    assert caudal(home.root, "sql", whole, "--format", "csv").stdout.split() == ["book", "'=1+1"]
