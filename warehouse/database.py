"""A DuckDB file as a file: connect to it, check it for damage, and copy it."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from caudal.errors import CaudalError
from warehouse.drafts import replacing

OFFLINE: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}

# Errors that DuckDB also reports as failures to read, though the file may be sound.
_NOT_DAMAGE = ("Could not set lock", "Permission denied", "Too many open files", "No space left")
_TABLES = """
SELECT table_name FROM duckdb_tables() WHERE database_name = 'checked' AND schema_name = 'main'
"""
_CONTENTS = "SELECT (SELECT max(version) FROM migrations), coalesce(max(run_id), 0) FROM runs"


class DamagedError(CaudalError):
    """A database file is cut short, corrupt, or no warehouse at all."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path} is damaged: {cause}")
        self.cause = cause


@dataclass(frozen=True)
class Contents:
    """How far a sound warehouse has got: its format, and its newest run."""

    format: int
    last_run_id: int


def connect_to_write(path: Path) -> duckdb.DuckDBPyConnection:
    """Open or create a database in the storage format that every DuckDB 1.x client reads."""
    return duckdb.connect(path, config={**OFFLINE, "storage_compatibility_version": "v1.0.0"})


def check_database(path: Path, *, every_row: bool = True) -> Contents:
    """Raise `DamagedError` unless the file is a sound warehouse.

    DuckDB verifies a block's checksum when it reads the block, so the check reads every column.
    """
    try:
        # Attached, since connecting by path would reuse what this process has cached of the file.
        with duckdb.connect(config={**OFFLINE}) as connection:
            quoted = str(path).replace("'", "''")
            connection.execute(
                f"ATTACH '{quoted}' AS checked (READ_ONLY, TYPE duckdb); USE checked"
            )
            for (table,) in connection.execute(_TABLES).fetchall() if every_row else ():
                connection.execute(f'SELECT bit_xor(hash(*COLUMNS(*))) FROM "{table}"').fetchall()
            return Contents(*connection.execute(_CONTENTS).fetchall()[0])
    except (duckdb.Error, UnicodeDecodeError) as error:
        cause = str(error).partition("\n")[0]
        if isinstance(error, duckdb.OutOfMemoryException) or any(s in cause for s in _NOT_DAMAGE):
            raise CaudalError(f"Cannot read {path}. {cause}") from None
        raise DamagedError(path, cause) from None


def copy_database(source: Path, target: Path, draft: Path | None = None) -> Contents:
    """Copy a closed database. The copy takes the target's place only once it is found sound."""
    with replacing(target, draft) as copy:
        shutil.copyfile(source, copy)
        try:
            contents = check_database(copy)
        except DamagedError as error:
            raise DamagedError(source, error.cause.replace(str(copy), str(source))) from None
        # A log left by someone who wrote to the old file would stop the new one from opening.
        write_ahead_log(target).unlink(missing_ok=True)
    return contents


def checkpoint(path: Path) -> None:
    """Move the commits of a killed writer from the log into the database's own file."""
    if write_ahead_log(path).exists():
        with connect_to_write(path) as connection:
            connection.execute("CHECKPOINT")


def write_ahead_log(database: Path) -> Path:
    """The file in which DuckDB keeps commits that are not yet in the database's own."""
    return database.with_name(f"{database.name}.wal")
