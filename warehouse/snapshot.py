"""The published copy of the warehouse, which is all that readers ever open."""

import os
import shutil
from pathlib import Path

import duckdb

from caudal.errors import CaudalError
from caudal.home import Home

OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def open_snapshot(home: Home) -> duckdb.DuckDBPyConnection:
    if not home.snapshot.exists():
        raise CaudalError(
            f"There is no warehouse in {home.root} yet. Start with `caudal run` or `caudal import`"
        )
    try:
        return duckdb.connect(home.snapshot, read_only=True, config={**OFFLINE})
    except duckdb.Error as error:
        advice = "Other programs must open it read-only. " if "lock" in str(error) else ""
        raise CaudalError(f"Cannot read {home.snapshot}. {advice}{error}") from None


def publish(database: Path, home: Home) -> None:
    """Replace the snapshot with a copy of a closed database, in one step."""
    # A log left by someone who wrote to the old snapshot would stop the new one from opening.
    stray_log = home.snapshot.with_name(home.snapshot.name + ".wal")
    copy_atomically(database, home.snapshot, home.private / "publishing", remove_first=stray_log)


def copy_atomically(source: Path, target: Path, draft: Path, *, remove_first: Path) -> None:
    try:
        shutil.copyfile(source, draft)
        _flush(draft)
        remove_first.unlink(missing_ok=True)
        draft.replace(target)
        if os.name == "posix":
            _flush(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def is_simulated(connection: duckdb.DuckDBPyConnection) -> bool:
    return bool(connection.execute("SELECT 1 FROM series WHERE simulated LIMIT 1").fetchall())
