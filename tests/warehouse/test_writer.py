import errno
import shutil
import subprocess
import sys

import duckdb
import pytest

from caudal.errors import CaudalError
from caudal.home import Home
from tests.commands import ROOT, rows, value
from tests.stores import accept, days, opened
from warehouse import schema
from warehouse.dictionary import dictionary
from warehouse.lock import writer_lock

COUNT = "SELECT count(*) FROM observations"


@pytest.fixture
def home(tmp_path):
    with opened(tmp_path) as writer:
        accept(writer, days([1.0]))
    return tmp_path


def add_a_day(home, start="2021-01-02"):
    with opened(home) as writer:
        accept(writer, days([2.0], start))


def python(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, text=True, **pipes)


def test_every_table_and_column_is_described(home):
    described = """
        SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal AND comment IS NULL
        UNION ALL SELECT table_name, '' FROM duckdb_tables() WHERE comment IS NULL
        UNION ALL SELECT view_name, '' FROM duckdb_views() WHERE NOT internal AND comment IS NULL
    """
    assert rows(home, described) == []


def test_the_dictionary_in_the_docs_is_current():
    assert (ROOT / "docs" / "dictionary.md").read_text("utf-8") == dictionary() + "\n"


def test_the_snapshot_is_in_the_format_of_duckdb_1_0(home):
    tags = value(home, "SELECT tags FROM duckdb_databases() WHERE database_name = 'w'")
    assert tags["storage_version"].startswith("v1.0.0")


@pytest.mark.parametrize("read_only", [True, False])
def test_a_client_holding_the_snapshot_blocks_nothing_and_keeps_its_view(home, read_only):
    code = f"""
import duckdb, sys
held = duckdb.connect(sys.argv[1], read_only={read_only})
if not {read_only}:
    held.execute("CREATE TABLE mine AS SELECT 1")
print(flush=True)
input()
print(held.sql("{COUNT}").fetchall()[0][0])
"""
    with python(code, Home(home).snapshot) as client:
        client.stdout.readline()
        add_a_day(home)
        assert value(home, COUNT) == 2
        assert client.communicate("\n")[0] == "1\n"


def test_a_second_writer_is_told_who_holds_the_lock_and_a_kill_frees_it(home):
    code = """
import sys
from tests.stores import accept, days, opened
with opened(sys.argv[1], "backfill") as writer:
    accept(writer, days([5.0], "2021-02-01"))
    with writer.transaction():
        writer.execute("DELETE FROM observations")
        print(flush=True)
        input()
"""
    with python(code, home) as holder:
        holder.stdout.readline()
        held = rf"held by backfill \(process {holder.pid}"
        with pytest.raises(CaudalError, match=held), writer_lock(Home(home), "daily", 0):
            pass
        holder.kill()
    assert value(home, COUNT) == 1
    add_a_day(home)
    assert value(home, COUNT) == 3
    assert rows(home, "SELECT status FROM runs ORDER BY run_id") == [
        ("completed",),
        ("crashed",),
        ("completed",),
    ]


def test_a_disk_that_fills_while_publishing_loses_nothing(home, monkeypatch):
    def half_a_copy(source, draft):
        draft.write_bytes(source.read_bytes()[:5000])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", half_a_copy)
        with pytest.raises(CaudalError, match="No space left"):
            add_a_day(home)
    assert value(home, COUNT) == 1
    add_a_day(home, "2021-01-03")
    assert value(home, COUNT) == 3


def test_a_database_that_cannot_grow_leaves_the_snapshot_whole(home):
    code = """
import resource, sys
from caudal.errors import CaudalError
from tests.stores import accept, hours, opened, random_walk
resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))
try:
    with opened(sys.argv[1]) as writer:
        accept(writer, hours(random_walk(12_000)))
except CaudalError as error:
    print(error)
"""
    with python(code, home) as limited:
        assert "The last snapshot is as it was" in limited.communicate()[0]
    assert value(home, COUNT) == 1
    add_a_day(home)
    assert value(home, f"{COUNT} WHERE series_id = 'co.inflow'") == 2
    assert value(home, f"{COUNT} WHERE series_id = 'co.price'") in (0, 12_000)


def test_the_snapshot_alone_restores_a_warehouse(home):
    shutil.rmtree(Home(home).private)
    add_a_day(home)
    assert value(home, COUNT) == 2


def test_a_new_migration_keeps_the_data_and_an_older_release_refuses_to_write(
    home, tmp_path_factory, monkeypatch
):
    newer = tmp_path_factory.mktemp("release") / "warehouse"
    shutil.copytree(schema._FOLDER, newer)
    (newer / "migrations" / "999_note.sql").write_text("ALTER TABLE runs ADD COLUMN note VARCHAR;")
    with monkeypatch.context() as patch:
        patch.setattr(schema, "_FOLDER", newer)
        with duckdb.connect(Home(home).private / "warehouse.duckdb") as connection:
            schema.migrate(connection)
            assert connection.sql("SELECT note FROM runs").fetchall() == [(None,)]
            assert connection.sql("SELECT value FROM daily").fetchall() == [(1.0,)]
    with pytest.raises(CaudalError, match="format 999, from a newer Caudal"):
        add_a_day(home)
