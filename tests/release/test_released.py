"""What a release promised still holds. Each folder here is one release, made by `freeze`."""

import lzma
import shutil
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pytest

from caudal.forecasting.runner import run_model
from caudal.markets import find_market
from caudal.models.context import Context
from caudal.settings import Settings
from tests.commands import caudal, rows, value
from tests.release.surface import surface
from tests.simulated_data import simulated_dataset
from tests.stores import opened

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
EXAMPLES = [example for release in RELEASES for example in sorted(release.glob("*.example"))]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

# A daily run has always replaced these with the newest fit's rows, and the newest live scores.
REPLACED_DAILY = {"fitted", "components", "curves", "score_details"}


def test_there_is_a_release_to_hold_to():
    assert RELEASES
    assert EXAMPLES


@every_release
def test_no_released_name_has_gone(release):
    released = set((release / "surface.txt").read_text("utf-8").splitlines())
    assert sorted(released - surface()) == []


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_released_examples_run(example):
    names = {}
    exec(compile(example.read_text("utf-8"), str(example), "exec"), names)
    if model := names.get("MODEL"):
        origin, market = date(2021, 12, 31), find_market("co", Settings())
        context = Context("co.price", origin, market, simulated_dataset(origin))
        outcome = run_model(model, context, model.options_type())
        assert outcome.estimate.selected.status == "ok"
        assert len(outcome.forecast.levels) == 30


def tables_that_lost_rows(old, home):
    """Rows are compared on the old columns, and a repeated row must stay repeated."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{old}' AS old (READ_ONLY)")
        connection.execute(f"ATTACH '{home / 'caudal.duckdb'}' AS new (READ_ONLY)")
        tables = connection.sql("""
            SELECT table_name, string_agg('"' || column_name || '"') FROM duckdb_columns()
            JOIN duckdb_tables() USING (database_name, table_name)
            WHERE database_name = 'old' AND column_name <> 'release_hash' GROUP BY ALL
        """).fetchall()
        assert len(tables) > 20
        lost = "SELECT {1} FROM old.{0} EXCEPT ALL SELECT {1} FROM new.{0}"
        return {table[0] for table in tables if connection.sql(lost.format(*table)).fetchall()}


@every_release
def test_a_released_warehouse_opens_whole_and_runs_a_day(release, home, tmp_path_factory):
    old = tmp_path_factory.mktemp("released") / "old.duckdb"
    old.write_bytes(lzma.decompress((release / "caudal.duckdb.xz").read_bytes()))
    shutil.copy(old, home / "caudal.duckdb")
    next_day = value(home, "SELECT max(origin) FROM forecasts") + timedelta(days=1)
    assert "ensemble" in caudal(home, "sql", "SELECT DISTINCT model FROM latest_forecasts").stdout

    with opened(home):
        pass
    assert tables_that_lost_rows(old, home) == set()

    caudal(home, "run", "--offline", "--as-of", next_day)
    assert tables_that_lost_rows(old, home) <= REPLACED_DAILY
    newest = "SELECT DISTINCT origin FROM latest_forecasts WHERE model = 'ensemble'"
    assert rows(home, newest) == [(next_day,)]
