"""Damaged files are mended from one another, and back-ups are verified both ways."""

import shutil

import pytest

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from tests.commands import caudal, value
from tests.stores import DAMAGES, accept, days, opened, random_walk
from warehouse.backups import back_up, restore
from warehouse.database import check_database
from warehouse.lock import writer_lock
from warehouse.queries import select
from warehouse.schema import newest_format
from warehouse.snapshot import open_snapshot

COUNT = "SELECT count(value) FROM observations WHERE value > 0"
every_damage = pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.__name__)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    root = tmp_path_factory.mktemp("sound")
    with opened(root) as writer:
        accept(writer, days(random_walk(100)))
    Home(root).settings_file.write_text("reread_days = 50\n")
    return root


@pytest.fixture
def home(sound, tmp_path):
    return Home(shutil.copytree(sound, tmp_path / "home"))


def add_a_day(home):
    with opened(home.root) as writer:
        accept(writer, days([2.0], "2022-01-01"))


@every_damage
def test_a_damaged_private_copy_is_set_aside_and_rebuilt(home, damage, caplog):
    damage(home.private_copy)
    damaged = home.private_copy.read_bytes()
    add_a_day(home)
    assert value(home.root, COUNT) == 101
    assert "rebuilt from the snapshot" in caplog.text
    assert [path.read_bytes() for path in home.private.glob("damaged-*/*")] == [damaged]


def test_a_private_copy_older_than_the_snapshot_is_not_published_over_it(home, sound):
    add_a_day(home)
    shutil.copy(Home(sound).private_copy, home.private_copy)
    with opened(home.root):
        pass
    assert value(home.root, COUNT) == 101


def test_damage_during_a_run_is_not_published(home, monkeypatch):
    copy, good = shutil.copyfile, home.snapshot.read_bytes()

    def damage_then_copy(source, target):
        DAMAGES[-1](source)
        copy(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", damage_then_copy)
        with pytest.raises(CaudalError, match="It was not published"):
            add_a_day(home)
    assert home.snapshot.read_bytes() == good


@every_damage
def test_a_reader_has_a_damaged_snapshot_published_again(home, damage, caplog):
    damage(home.snapshot)
    with open_snapshot(home, verify=True) as connection:
        assert connection.execute(COUNT).fetchall() == [(100,)]
    assert "published again" in caplog.text


def test_a_query_on_a_truncated_snapshot_is_answered(home):
    DAMAGES[0](home.snapshot)
    done = caudal(home.root, "sql", COUNT, "--format", "csv")
    assert done.stdout.split()[-1] == "100"
    assert "published again" in done.stderr


def test_when_both_are_damaged_nothing_is_touched_until_a_restore(home, tmp_path):
    caudal(home.root, "backup", tmp_path / "backup")
    for path in (home.snapshot, home.private_copy):
        DAMAGES[0](path)
    damaged = home.snapshot.read_bytes()
    with pytest.raises(CaudalError, match="caudal restore"):
        add_a_day(home)
    assert home.snapshot.read_bytes() == home.private_copy.read_bytes() == damaged
    caudal(home.root, "restore", tmp_path / "backup")
    assert value(home.root, COUNT) == 100


def test_a_restore_lasts_and_what_it_replaced_can_be_restored_in_turn(home):
    backup = back_up(home).folder
    add_a_day(home)
    home.settings_file.write_text("reread_days = 60\n")
    replaced = restore(home, backup, 0).replaced
    with opened(home.root):
        pass
    assert (value(home.root, COUNT), home.settings_file.read_text()) == (100, "reread_days = 50\n")
    assert restore(home, replaced, 0).lacking == []
    assert (value(home.root, COUNT), home.settings_file.read_text()) == (101, "reread_days = 60\n")


def test_a_backup_is_taken_during_a_run_and_fills_a_new_home(home, tmp_path):
    with opened(home.root) as writer:
        accept(writer, days([2.0], "2022-01-01"))
        backup = back_up(home, tmp_path / "backup").folder
    new = Home(tmp_path / "new")
    copied = restore(new, backup, 0)
    assert (value(new.root, COUNT), copied.raw_files, copied.replaced) == (100, 1, None)
    assert value(back_up(home, backup).replaced, COUNT) == 100
    assert value(backup, COUNT) == 101


@pytest.mark.parametrize("part", ["caudal.duckdb", "raw/*/*.gz", "caudal.toml"])
def test_a_damaged_backup_is_refused(home, part):
    backup, before = back_up(home).folder, home.snapshot.stat().st_ino
    DAMAGES[0](next(backup.glob(part)))
    with pytest.raises(CaudalError, match="back-up is damaged"):
        restore(home, backup, 0)
    assert home.snapshot.stat().st_ino == before


def test_a_damaged_raw_file_is_named_and_mended_by_loading_it_again(home):
    (raw,) = home.raw.glob("*/*.gz")
    DAMAGES[0](raw)
    assert back_up(home).lacking == [raw]
    with opened(home.root) as writer:
        accept(writer, days(random_walk(100)))
    assert back_up(home).lacking == []


def test_a_backup_never_lands_on_a_home_and_a_restore_waits_for_a_run(home, sound):
    with pytest.raises(UsageError, match="is a Caudal home"):
        back_up(home, sound)
    with writer_lock(home, "daily", 0):
        refused = caudal(home.root, "restore", sound, status=1, CAUDAL_LOCK_WAIT_SECONDS="0")
    assert "held by daily" in refused.stderr


def test_readers_leave_an_old_warehouse_alone_and_a_writer_keeps_a_copy(
    released_snapshot, tmp_path
):
    home = Home(tmp_path)
    shutil.copy(released_snapshot, home.snapshot)
    with open_snapshot(home) as connection:
        assert connection.execute("SELECT count(undone_at) FROM loads").fetchall() == [(0,)]
    assert list(home.root.iterdir()) == [home.snapshot]
    for _ in range(2):
        with opened(home.root):
            pass
    (kept,) = home.backups.glob("format-6-*/caudal.duckdb")
    assert kept.read_bytes() == released_snapshot.read_bytes()
    assert check_database(home.snapshot).format == newest_format()


def test_a_query_that_meets_a_bad_block_has_it_mended_and_asks_to_be_run_again(home):
    DAMAGES[-1](home.snapshot)
    with pytest.raises(CaudalError, match="Run the command again"), open_snapshot(home) as reading:
        list(select(reading, "FROM observations")[1])
    assert value(home.root, COUNT) == 100
