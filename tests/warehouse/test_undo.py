"""Undoing a load leaves what the other loads alone would give."""

import json
import shutil
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest

from caudal.catalog import CATALOG
from caudal.errors import UsageError
from caudal.sources.batch import Batch, Payload, Quotes
from tests.commands import caudal, rows, value
from tests.stores import accept, days, hours, opened
from warehouse.quotes import record_quotes
from warehouse.undo import undo_load

VALUES = "SELECT value FROM observations ORDER BY start_utc"


@pytest.fixture
def writer(tmp_path):
    with opened(tmp_path) as writer:
        yield writer


def undo(writer, load):
    with writer.transaction():
        undone = undo_load(writer, load.load_id)
    return undone.restored, undone.withdrawn


def stored(writer, query=VALUES):
    return [row[0] for row in writer.execute(query).fetchall()]


def test_an_undo_restores_and_withdraws_and_the_history_keeps_both(writer):
    accept(writer, days([1.0, 2.0]))
    wrong = days([20.0, 30.0], "2021-01-02")
    assert undo(writer, accept(writer, wrong)) == (1, 1)
    assert stored(writer) == [1, 2]
    history = "SELECT value FROM observation_history WHERE withdrawn_at IS {} NULL ORDER BY 1"
    assert stored(writer, history.format("")) == [1, 2]
    assert stored(writer, history.format("NOT")) == [20, 30]
    accept(writer, wrong)
    assert stored(writer) == [1, 20, 30]
    assert stored(writer, history.format("")) == [1, 2, 20, 30]


def test_a_value_that_a_later_load_repeated_stays_and_is_traced_to_that_load(writer):
    first, second = (accept(writer, days([1.0, 2.0])) for _ in range(2))
    assert stored(writer, "SELECT count(*) FROM load_rows") == [2]
    assert undo(writer, first) == (0, 0)
    assert stored(writer, "SELECT load_id FROM observations") == [second.load_id] * 2


def test_an_undone_settlement_no_longer_outranks_an_earlier_one(writer):
    undo(writer, accept(writer, hours([9.0], version="TX10")))
    accept(writer, hours([1.0], version="TX1"))
    accept(writer, hours([2.0], version="TX2"))
    assert stored(writer) == [2.0]


def test_a_series_imported_in_the_wrong_unit_can_be_imported_again_in_the_right_one(writer):
    spec = replace(CATALOG["co.price_weighted"], series_id="my.price")
    undo(writer, accept(writer, days([1.0], spec=spec)))
    assert accept(writer, days([1.0], spec=replace(spec, unit="USD/MWh"))).refusal is None
    assert stored(writer, "SELECT unit FROM series") == ["USD/MWh"]


def test_undoing_a_workbook_of_quotes_brings_back_the_closes_that_it_replaced(writer):
    def load_closes(*closes):
        months = pd.date_range("2025-01-01", periods=len(closes), freq="MS")
        table = pd.DataFrame({"month": months, "close": closes, "contract": "ELM", "problem": None})
        quotes = Quotes(table.assign(day=pd.Timestamp("2024-12-02")))
        return record_quotes(writer, Payload("file", "closes.xlsx", b"", ()), quotes)

    load_closes(300.0)
    assert undo(writer, load_closes(3000.0, 3100.0)) == (1, 1)
    assert stored(writer, "SELECT close FROM futures_quotes") == [300]


def test_a_load_is_undone_once(writer):
    load = accept(writer, days([1.0]))
    undo(writer, load)
    with pytest.raises(UsageError, match="already undone"):
        undo(writer, load)


def test_only_a_large_change_to_many_values_gives_a_notice(writer):
    level = np.full(30, 100.0)
    assert accept(writer, days(level)).large_change is None
    assert accept(writer, days(1.02 * level)).large_change is None
    assert accept(writer, days([500.0])).large_change is None
    load = accept(writer, days(0.81 * level))
    assert "30 stored values" in load.large_change
    assert load.large_change.endswith(f"caudal undo {load.load_id}")


def random_batch(chance):
    """Few values, versions and steps, around a midnight, so that loads collide in every way."""
    minutes = int(chance.choice([15, 60]))
    start = np.datetime64("2022-07-26T20:00") + np.timedelta64(int(chance.integers(3)), "h")
    values = chance.integers(1, 4, chance.integers(1, 7)).astype(float)
    version = chance.choice([None, None, "TX1", "TX2", "TXF"])
    return hours(values, start, series="de.price", minutes=minutes, version=version)


@pytest.mark.parametrize("seed", range(3))
def test_random_imports_and_undos_end_as_the_remaining_loads_alone_would(writer, seed):
    chance = np.random.default_rng(seed)
    state = "SELECT * EXCLUDE (series_id) FROM observations WHERE series_id = ? ORDER BY start_utc"
    standing, seen = {}, []
    for step in range(22):
        if len(standing) < 2 or chance.random() < 0.6:
            again = seen and chance.random() < 0.3
            seen.append(seen[chance.integers(len(seen))] if again else random_batch(chance))
            load = accept(writer, seen[-1])
            standing[load.load_id] = load, seen[-1]
        else:
            undo(writer, standing.pop(int(chance.choice(list(standing))))[0])
        if step % 7 == 0:
            twin = replace(CATALOG["de.price"], series_id=f"twin.{step}")
            ids = {
                accept(writer, Batch(twin, batch.rows)).load_id: load_id
                for load_id, (_, batch) in standing.items()
            }
            alone = writer.execute(state, twin.series_id).fetchall()
            expected = [(*row[:-1], ids[row[-1]]) for row in alone]
            assert writer.execute(state, "de.price").fetchall() == expected


def test_the_commands_list_a_wrong_import_and_undo_it(tmp_path):
    with opened(tmp_path) as writer:
        accept(writer, days([1.0, 2.0]))
        accept(writer, days([1000.0, 2000.0, 3000.0]))
    assert "2 value(s) restored, 1 withdrawn" in caudal(tmp_path, "undo", 2).stdout
    assert rows(tmp_path, VALUES) == [(1.0,), (2.0,)]
    listed = json.loads(caudal(tmp_path, "loads", "--format", "json").stdout)
    assert [(one["load_id"], one["status"]) for one in listed] == [(2, "undone"), (1, "stored")]
    assert "no load 7" in caudal(tmp_path, "undo", 1, 7, status=2).stderr
    assert value(tmp_path, "SELECT count(*) FROM observations") == 2


def test_loads_made_by_the_release_can_be_undone(tmp_path, released_snapshot):
    """It kept no rows for load 902, which repeated a file, nor for 904, which put one back."""
    shutil.copy(released_snapshot, tmp_path / "caudal.duckdb")
    with duckdb.connect(tmp_path / "caudal.duckdb") as old:
        old.execute("""
            INSERT INTO series
            VALUES ('my.x', 'GWh', 'America/Lima', 'day', 'other', 0, '', NULL, false);
            INSERT INTO loads BY NAME
            SELECT
                *, 1 AS run_id, 'my.x' AS series_id, 'file' AS source, '' AS location, '' AS sha256,
                DATE '2021-01-01' AS first_day, DATE '2021-01-01' AS last_day,
                0 AS outranked, 0 AS quarantined
            FROM (VALUES (901, 1, 0, 0), (902, 0, 0, 1), (903, 0, 1, 0), (904, 0, 1, 0))
                AS counts(load_id, new, revised, unchanged);
            INSERT INTO observation_history
            SELECT 'my.x', '2021-01-01 05:00', 1440, value, NULL, NULL, 'file', now(), load_id
            FROM (VALUES (1, 901), (3, 903)) AS given(value, load_id);
            INSERT INTO observations
            VALUES ('my.x', '2021-01-01 05:00', 1440, 1, NULL, '2021-01-01', 1440, 904);
        """)
    mine = "SELECT (value, load_id) FROM observations WHERE series_id = 'my.x'"
    steps = {901: [(1, 904)], 904: [(3, 903)], 903: [(1, 902)], 902: []}
    with opened(tmp_path) as writer:
        for load_id, left in steps.items():
            with writer.transaction():
                undo_load(writer, load_id)
            assert stored(writer, mine) == left
