"""The one writer: a private database, published as the snapshot when a run ends."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any

import duckdb
import pandas as pd

from caudal.errors import CaudalError
from caudal.home import Home
from caudal.interruption import INTERRUPTED, raise_if_interrupted
from caudal.settings import Settings
from warehouse.database import connect_to_write
from warehouse.lock import writer_lock
from warehouse.private_copy import create_if_absent, keep_before_migration, publish, repair
from warehouse.schema import is_behind, migrate, stored_format
from warehouse.snapshot import open_snapshot, throwaway_copy


def utc_now() -> datetime:
    """The present moment as the warehouse stores it: UTC, with no zone attached."""
    return datetime.now(UTC).replace(tzinfo=None)


class Writer:
    """One run's connection to the private database.

    A step that fails without stopping the run adds its cause to `problems`, and the run then ends
    as `partial`.
    """

    def __init__(self, home: Home, settings: Settings) -> None:
        self.home = home
        self.settings = settings
        self.problems: list[str] = []
        self.repairs = repair(home)
        self.connection = self._connect()
        self.run_id = self.next_id("runs", "run_id")

    def execute(self, sql: str, *parameters: Any) -> duckdb.DuckDBPyConnection:
        """Run one statement with positional parameters."""
        return self.connection.execute(sql, parameters)

    def next_id(self, table: str, column: str) -> int:
        """One more than the column's highest value. This is safe, as there is one writer."""
        return self.execute(f"SELECT coalesce(max({column}), 0) + 1 FROM {table}").fetchall()[0][0]

    def insert(self, table: str, rows: pd.DataFrame | Sequence[Mapping[str, Any]]) -> None:
        """Append by column name. NaN is stored as null."""
        if len(rows):
            frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows)
            with self.staged(frame):
                self.execute(f"INSERT INTO {table} BY NAME FROM staged")

    @contextmanager
    def staged(self, frame: pd.DataFrame) -> Iterator[None]:
        """Make a frame readable in SQL as `staged`, so that values never become SQL text."""
        self.connection.register("staged", frame)
        yield
        self.connection.unregister("staged")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all that the block writes, or none of it if it raises."""
        self.connection.begin()
        try:
            yield
            raise_if_interrupted()  # A fit that Ctrl-C broke must not be stored as a failure.
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def finish(self, status: str, message: str | None) -> None:
        """Record how the run ended, close the database and publish it."""
        self.execute(
            "UPDATE runs SET status = ?, message = ?, finished_at = ? WHERE run_id = ?",
            *(status, message, utc_now(), self.run_id),
        )
        # Closing hides a failed checkpoint, which would leave committed rows out of the copy.
        self.execute("CHECKPOINT")
        self.connection.close()
        publish(self.home)

    def _connect(self) -> duckdb.DuckDBPyConnection:
        create_if_absent(self.home)
        connection = connect_to_write(self.home.private_copy)
        try:
            if is_behind(connection):
                old_format = stored_format(connection)
                connection.close()
                keep_before_migration(self.home, old_format)
                connection = connect_to_write(self.home.private_copy)
            migrate(connection)
        except BaseException:
            connection.close()
            raise
        return connection


@contextmanager
def writing(
    home: Home,
    settings: Settings,
    flow: str,
    *,
    market: str | None = None,
    as_of: date | None = None,
    prefect_run_id: str | None = None,
) -> Iterator[Writer]:
    """Record a run, and publish what it committed, whether or not it succeeds."""
    with _explaining_storage_errors(home), writer_lock(home, flow, settings.lock_wait_seconds):
        writer = Writer(home, settings)
        try:
            writer.execute("UPDATE runs SET status = 'crashed' WHERE status = 'running'")
            writer.execute(
                "INSERT INTO runs VALUES (?, ?, 'running', ?, NULL, ?, ?, NULL, ?, ?)",
                *(writer.run_id, flow, utc_now(), market, as_of, prefect_run_id, version("caudal")),
            )
            try:
                yield writer
            except BaseException as error:
                told = "Interrupted" if INTERRUPTED.is_set() else str(error) or type(error).__name__
                causes = [*(problem for problem in writer.problems if problem not in told), told]
                with suppress(OSError, duckdb.Error):  # The first error is the one to tell.
                    writer.finish("failed", "\n".join(causes))
                raise
            status = "partial" if writer.problems else "completed"
            writer.finish(status, "\n".join(writer.problems) or None)
        finally:
            writer.connection.close()


@contextmanager
def rehearsing(home: Home, settings: Settings) -> Iterator[Writer]:
    """A writer on a throwaway copy of the snapshot, for a dry run."""
    if home.snapshot.exists():
        with open_snapshot(home, verify=True):
            pass
    with throwaway_copy(home) as copy:
        writer = Writer(copy, settings)
        with closing(writer.connection):
            yield writer


@contextmanager
def _explaining_storage_errors(home: Home) -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
    ) as error:
        raise CaudalError(
            f"Cannot write in {home.root}: {error}. The last snapshot is as it was. "
            "If the disk is full, free some space and run again"
        ) from error
