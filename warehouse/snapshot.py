"""The published copy of the warehouse, which is all that readers ever open."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from caudal.errors import CaudalError
from caudal.home import Home
from warehouse.database import OFFLINE, DamagedError, check_database, connect_to_write
from warehouse.schema import is_behind, migrate

# What DuckDB raises when a query meets a bad block.
_READ_ERRORS = (
    duckdb.IOException,
    duckdb.SerializationException,
    duckdb.InternalException,
    duckdb.FatalException,
)


@contextmanager
def open_snapshot(home: Home, *, verify: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection to the published warehouse, in the present format.

    A damaged snapshot is published again from the private copy. Damage deep in the file shows only
    when a query meets it, unless `verify` asks to read every row first.
    """
    require_warehouse(home)
    if verify:
        _mend_if_damaged(home)
    try:
        with ExitStack() as stack:
            connection, behind = _connect(home)
            stack.enter_context(connection)
            if behind:  # The next writer will upgrade it. Until then, readers change nothing.
                copy = stack.enter_context(throwaway_copy(home)).private_copy
                connection = stack.enter_context(_connect_to_read(copy))
            yield connection
    except (duckdb.Error, CaudalError) as error:
        cause = error if isinstance(error, duckdb.Error) else error.__context__
        if isinstance(cause, duckdb.Error) and _is_read_error(cause) and _mend_if_damaged(home):
            raise CaudalError("The warehouse has been repaired. Run the command again") from None
        raise


def require_warehouse(home: Home) -> None:
    """Raise the error for a home in which nothing has been published."""
    if not home.snapshot.exists():
        raise CaudalError(
            f"There is no warehouse in {home.root} yet. Start with `caudal run` or `caudal import`"
        )


@contextmanager
def throwaway_copy(home: Home) -> Iterator[Home]:
    """A temporary home whose private copy is this home's snapshot, in the present format."""
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="caudal-") as folder:
        copy = Home(folder)
        copy.private.mkdir()
        if home.snapshot.exists():
            shutil.copyfile(home.snapshot, copy.private_copy)
        with connect_to_write(copy.private_copy) as connection:
            migrate(connection)
        yield copy


def is_simulated(connection: duckdb.DuckDBPyConnection) -> bool:
    """Whether the warehouse holds any made-up series, as the demo's does."""
    return bool(connection.execute("SELECT 1 FROM series WHERE simulated LIMIT 1").fetchall())


def _connect(home: Home) -> tuple[duckdb.DuckDBPyConnection, bool]:
    """The connection, and whether the snapshot is in an older format."""
    try:
        with ExitStack() as on_failure:
            connection = on_failure.enter_context(_connect_to_read(home.snapshot))
            connection.execute("SELECT max(run_id) FROM runs").fetchall()
            behind = is_behind(connection)
            on_failure.pop_all()
            return connection, behind
    except (duckdb.Error, UnicodeDecodeError) as error:
        cause = str(error)
    if "Could not set lock" in cause:
        cause = f"Other programs must open it read-only. {cause}"
    elif _mend_if_damaged(home):
        return _connect(home)
    raise CaudalError(f"Cannot read {home.snapshot}. {cause}")


def _connect_to_read(path: Path) -> duckdb.DuckDBPyConnection:
    # With no folder to spill into, not even a huge query writes a file.
    return duckdb.connect(path, read_only=True, config={**OFFLINE, "temp_directory": ""})


def _is_read_error(error: duckdb.Error) -> bool:
    return isinstance(error, _READ_ERRORS) or "corrupt" in str(error).lower()


def _mend_if_damaged(home: Home) -> bool:
    """Returns whether the snapshot was damaged. Raises if it cannot be mended."""
    try:
        check_database(home.snapshot)
    except DamagedError:
        pass
    else:
        return False
    from caudal.settings import load_settings
    from warehouse.lock import writer_lock
    from warehouse.private_copy import repair

    with writer_lock(home, "repair", load_settings(home).lock_wait_seconds):
        repair(home, suspect=True)
    return True
