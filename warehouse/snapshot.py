"""The published copy of the warehouse, which is all that readers ever open."""

import shutil
from pathlib import Path

import duckdb

from caudal.errors import CaudalError
from caudal.home import Home
from warehouse.drafts import replacing

OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def open_snapshot(home: Home) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the published warehouse."""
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
    with replacing(home.snapshot, home.private / "publishing") as draft:
        shutil.copyfile(database, draft)
        # A log left by someone who wrote to the old snapshot would stop the new one from opening.
        write_ahead_log(home.snapshot).unlink(missing_ok=True)


def write_ahead_log(database: Path) -> Path:
    """The file in which DuckDB keeps commits that are not yet in the database's own."""
    return database.with_name(f"{database.name}.wal")


def is_simulated(connection: duckdb.DuckDBPyConnection) -> bool:
    """Whether the warehouse holds any made-up series, as the demo's does."""
    return bool(connection.execute("SELECT 1 FROM series WHERE simulated LIMIT 1").fetchall())
