"""XM's own files, from import to forecast."""

import shutil
from datetime import date

import pytest

from caudal.models.registry import MODULES
from tests.commands import caudal, rows, value

DAY = "SELECT value FROM daily WHERE series_id = ? AND day = ?"


@pytest.fixture
def home(imported_home, tmp_path):
    return shutil.copytree(imported_home, tmp_path / "home")


def test_the_import_gives_the_known_counts_and_values(imported_home):
    hours = "SELECT count(*) FROM hourly WHERE series_id = 'co.price'"
    assert value(imported_home, hours) == 231_887
    means = """
        SELECT series_id, count(*), round(avg(value), 4) FROM daily
        WHERE year(day) >= 2000 AND series_id IN ('co.price', 'co.inflow') GROUP BY 1 ORDER BY 1
    """
    assert rows(imported_home, means) == [
        ("co.inflow", 8036, 142.0597),
        ("co.price", 8036, 135.8118),
    ]
    assert round(value(imported_home, DAY, "co.price", date(2015, 10, 5)), 4) == 1803.7993
    assert round(value(imported_home, DAY, "co.inflow", date(2010, 1, 15)), 4) == 34.3039


def test_importing_again_adds_nothing(home, reference):
    tables = ("observations", "observation_history", "quarantine", "payloads")
    before = [value(home, f"SELECT count(*) FROM {table}") for table in tables]
    xm = reference.ROOT / "xm"
    firsts = [min((xm / folder).iterdir()) for folder in ("price", "inflow", "demand")]
    printed = caudal(home, "import", *firsts, xm / "reservoir.csv").stdout
    assert printed.count(": 0 new, 0 revised") == 4
    assert [value(home, f"SELECT count(*) FROM {table}") for table in tables] == before


def test_an_offline_run_fills_the_tables_with_ordered_quantiles(home):
    caudal(home, "run", "--offline", "--as-of", "2021-12-31")
    fits = rows(home, "SELECT model, status FROM fits WHERE selected")
    expected = dict.fromkeys(MODULES.keys() - {"lear", "chronos"}, "ok")
    assert set(fits) == set((expected | {"predispatch": "skipped"}).items())  # None for 2021.
    for table in ("parameters", "diagnostics", "fitted"):
        query = f"SELECT DISTINCT series_id FROM {table} JOIN fits USING (fit_id) WHERE model = ?"
        assert set(rows(home, query, "sarfima-garch")) == {("co.price",), ("co.inflow",)}
    shapes = """
        SELECT DISTINCT
            count(*), min(day), bool_and(0 < q05 AND q05 < q25 AND q25 < median),
            bool_and(median < q75 AND q75 < q95)
        FROM latest_forecasts WHERE hour IS NULL GROUP BY model, series_id
    """
    assert rows(home, shapes) == [(30, date(2022, 1, 1), True, True)]


@pytest.mark.parametrize("settled_first", [True, False])
def test_settled_prices_win_whatever_the_order(tmp_path, reference, settled_first):
    books = (reference.ROOT / "xm" / "other").glob("Precio_Bolsa_Nacional*_2022*.xlsx")
    ordered = sorted(books, key=lambda path: ("(1)" in path.name) != settled_first)
    assert len(ordered) == 2
    caudal(tmp_path, "import", *ordered)
    assert round(value(tmp_path, DAY, "co.price", date(2022, 7, 26)), 2) == 130.88
    history = """
        SELECT round(avg(value), 2) FROM observation_history
        WHERE CAST(start_utc - INTERVAL 5 HOURS AS DATE) = '2022-07-26' GROUP BY version ORDER BY 1
    """
    assert rows(tmp_path, history) == [(113.36,), (130.88,)]
