"""The commands that read, and what every command does with a mistake."""

import csv
import json
import shutil
import subprocess
import sys

import duckdb
import openpyxl
import pytest

from tests.commands import CAUDAL, caudal, environment, rows, value
from tests.standins import Response, StandIns
from tests.stores import accept, days, opened

FORMULA = "=HYPERLINK(A1)"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with opened(home) as writer:
        accept(writer, days([1.5, 2.25]))
        writer.execute("UPDATE series SET description = ?", FORMULA)
    return home


def test_sql_prints_json_as_an_array_of_objects(home):
    query = "SELECT day, value, 'nan'::DOUBLE AS missing FROM daily ORDER BY day LIMIT 1"
    printed = caudal(home, "sql", query, "--format", "json").stdout
    assert json.loads(printed) == [{"day": "2021-01-01", "value": 1.5, "missing": None}]


def test_csv_keeps_text_as_text_and_numbers_as_numbers(home):
    printed = caudal(home, "sql", "SELECT description, -1 FROM series", "--format", "csv").stdout
    assert list(csv.reader(printed.splitlines()))[1] == [f"'{FORMULA}", "-1"]


def test_export_writes_each_format(home, tmp_path):
    for kind in ("parquet", "csv", "xlsx"):
        caudal(home, "export", "daily", "series", "--format", kind, "--output", tmp_path)
    for kind in ("parquet", "csv"):
        exported = duckdb.sql(f"FROM '{tmp_path}/daily.{kind}' ORDER BY day").fetchall()
        assert exported == rows(home, "FROM daily ORDER BY day")
    cells = openpyxl.load_workbook(tmp_path / "series.xlsx").active[2]
    assert [cell.data_type for cell in cells if cell.value == FORMULA] == ["s"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sql", "DELETE FROM observations"], "only reads"),
        (["sql", "SELECT nonsense FROM daily"], "nonsense"),
        (["run", "--as-of", "31/12/2021"], "not a date"),
        (["run", "--market", "xx"], "xx"),
        (["fit", "arima"], "Choose from: naive"),
        (["fit", "naive", "--series", "co.nothing"], "It has: co.inflow"),
        (["fit", "naive", "--series", "co.inflow", "--set", "window=3"], "It has: window_days"),
        (["backtest", "--start", "2021-02-01", "--end", "2021-01-01"], "is after"),
        (["export", "nothing"], "Unknown table"),
    ],
)
def test_a_wrong_call_gets_one_message_and_status_2(home, arguments, message):
    assert message in caudal(home, *arguments, status=2).stderr


def test_a_missing_warehouse_is_explained(tmp_path):
    assert "no warehouse" in caudal(tmp_path, "sql", "SELECT 1", status=1).stderr


def test_status_fails_on_stale_data(home):
    assert "co.inflow ends on 2021-01-02" in caudal(home, "status", status=1).stderr


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "SELECT 1"], ["status"]])
def test_quick_commands_import_neither_prefect_nor_the_statistics_stack(home, arguments):
    command = [sys.executable, "-X", "importtime", CAUDAL, *arguments]
    log = subprocess.run(command, env=environment(home), capture_output=True, text=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"prefect", "scipy", "statsmodels", "numba", "great_expectations"}


def test_doctor_names_the_service_whose_reply_has_changed(tmp_path):
    with StandIns() as services:
        services.noaa.reply_next(Response(200, "<html>Moved</html>"), times=2)
        printed = caudal(tmp_path, "doctor", status=1, **services.environment())
    verdicts = [line.split(":")[0].split() for line in printed.stdout.splitlines()]
    assert [name for verdict, name in verdicts if verdict != "ok"] == ["noaa"]
    assert services.entsoe.token not in printed.stdout + printed.stderr


def test_one_bad_file_does_not_stop_a_folder_and_a_dry_run_stores_nothing(home, tmp_path):
    home, folder = shutil.copytree(home, tmp_path / "home"), tmp_path / "files"
    folder.mkdir()
    (folder / "a.csv").write_bytes(bytes(range(256)))
    (folder / "b.csv").write_text("fecha;valor\n13/01/2021;1,5\n14/01/2021;2,5\n")
    options = ("--series", "my.price", "--unit", "USD/MWh", "--timezone", "America/Lima")
    stored = "SELECT sum(value) FROM daily WHERE series_id = 'my.price'"
    rehearsal = caudal(home, "import", folder / "b.csv", *options, "--dry-run")
    assert "2021-01-13 00:00 -0500, 1440 minutes: 1.5" in rehearsal.stdout
    assert value(home, stored) is None
    printed = caudal(home, "import", folder, *options, status=1)
    assert "b.csv: my.price, 2021-01-13 to 2021-01-14: 2 new, 0 revised" in printed.stdout
    assert "a.csv" in printed.stderr
    assert value(home, stored) == 4
