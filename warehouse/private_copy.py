"""Keep the writer's private copy and the published snapshot sound, each from the other.

Everything here needs the writer lock.
"""

import filecmp
import logging
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from caudal.alerts import alert_row
from caudal.errors import CaudalError
from caudal.home import Home
from warehouse.database import (
    Contents,
    DamagedError,
    check_database,
    checkpoint,
    connect_to_write,
    copy_database,
    write_ahead_log,
)
from warehouse.drafts import replacing
from warehouse.schema import migrate, newest_format

logger = logging.getLogger(__name__)


def publish(home: Home) -> None:
    """Replace the snapshot with the closed private copy, unless that is damaged."""
    try:
        copy_database(home.private_copy, home.snapshot, home.private / "publishing")
    except DamagedError as error:
        raise CaudalError(
            f"{error}. It was not published, and the snapshot is as it was. "
            "The next run will set it aside, and start from the snapshot"
        ) from None


def repair(home: Home, *, suspect: bool = False) -> list[dict[str, Any]]:
    """Mend whichever of the two is damaged. Returns an alert for each repair, already logged."""
    # A private copy that equals the snapshot was read in full when it was published.
    every_row = suspect or not _are_identical(home.private_copy, home.snapshot)
    private = _inspect(home.private_copy, every_row)
    try:
        snapshot = _inspect(home.snapshot, every_row)
    except CaudalError:  # Another program holds it open to write, which blocks nothing.
        snapshot = None
    if isinstance(snapshot, DamagedError):
        if not isinstance(private, Contents):
            raise CaudalError(
                f"{snapshot}. There is no sound private copy to publish it from, so nothing was "
                "changed. Put a back-up in its place with `caudal restore`"
            )
        checkpoint(home.private_copy)
        publish(home)
        return [_tell("snapshot", cause=snapshot.cause)]
    if isinstance(private, Contents) and snapshot and private.last_run_id < snapshot.last_run_id:
        private = DamagedError(home.private_copy, "it lacks runs that the snapshot has")
    if isinstance(private, DamagedError):
        folder = new_folder(home.private, "damaged")
        move_database(home.private_copy, folder)
        variant = "private" if home.snapshot.exists() else "unpublished"
        return [_tell(variant, cause=private.cause, folder=folder)]
    return []


def create_if_absent(home: Home) -> None:
    """Make the private copy from the snapshot, so that the snapshot alone restores a warehouse."""
    if home.private_copy.exists():
        return
    draft = home.private_copy.with_suffix(".draft")
    if home.snapshot.exists():
        copy_database(home.snapshot, home.private_copy, draft)
        return
    for database in (draft, home.private_copy):
        write_ahead_log(database).unlink(missing_ok=True)
    with replacing(home.private_copy, draft), connect_to_write(draft) as connection:
        migrate(connection)
        connection.execute("CHECKPOINT")


def keep_before_migration(home: Home, old_format: int) -> None:
    """Keep the warehouse as an older Caudal wrote it, where `caudal restore` can find it."""
    checkpoint(home.private_copy)
    folder = new_folder(home.backups, f"format-{old_format}")
    copy_database(home.private_copy, folder / home.snapshot.name)
    logger.warning(
        "Upgrading the warehouse from format %d to %d. A copy of it as it was is in %s",
        *(old_format, newest_format(), folder),
    )


def new_folder(parent: Path, label: str) -> Path:
    """Create a folder named by the label and the time, and never one that exists."""
    name = f"{label}-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    folder = next(parent / name for name in names if not (parent / name).exists())
    folder.mkdir(parents=True)
    return folder


def move_database(database: Path, folder: Path) -> None:
    """Move a database into a folder, with its log."""
    for path in (database, write_ahead_log(database)):
        if path.exists():
            path.replace(folder / path.name)


def _are_identical(first: Path, second: Path) -> bool:
    closed = all(path.exists() and not write_ahead_log(path).exists() for path in (first, second))
    filecmp.clear_cache()
    return closed and filecmp.cmp(first, second, shallow=False)


def _inspect(database: Path, every_row: bool) -> Contents | DamagedError | None:
    try:
        return check_database(database, every_row=every_row) if database.exists() else None
    except DamagedError as error:
        return error


def _tell(variant: str, **values: Any) -> dict[str, Any]:
    key = f"{variant} {datetime.now(UTC):%Y-%m-%d %H:%M:%S.%f}"
    alert = alert_row("damaged_file", key, "warning", variant=variant, **values)
    logger.warning("%s", alert["message"])
    return alert
