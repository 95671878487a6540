"""`caudal backup` and `caudal restore`."""

from pathlib import Path
from typing import Annotated

import typer

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from cli.output import say, show_progress, warn


def backup(
    folder: Annotated[
        Path | None,
        typer.Argument(file_okay=False, help="Default: a new one under backups/ in the home."),
    ] = None,
) -> None:
    """Copy the warehouse, raw files, settings and books to a folder, and verify the copy."""
    from warehouse.backups import back_up

    show_progress()
    copied = back_up(Home.current(), folder)
    say(f"Backed up and verified the warehouse and {copied.raw_files} raw file(s): {copied.folder}")
    if copied.replaced:
        say(f"The back-up that was there is now in {copied.replaced}")
    if copied.lacking:
        raise CaudalError(f"The back-up has every value, but {_lacking(copied.lacking)}")


def restore(
    backup: Annotated[
        Path, typer.Argument(exists=True, help="A back-up's folder, or a caudal.duckdb alone.")
    ],
) -> None:
    """Verify a back-up and put it in place. What it replaces is kept."""
    from caudal.settings import Settings, load_settings
    from warehouse import backups

    show_progress()
    home = Home.current()
    try:
        settings = load_settings(home)
    except UsageError:  # Broken settings may be the very thing to restore.
        settings = Settings.model_validate({})
    copied = backups.restore(home, backup, settings.lock_wait_seconds)
    say(f"Verified and restored {backup} into {home.root}")
    if copied.replaced:
        say(f"What it replaced is in {copied.replaced}")
    if copied.lacking:
        warn(f"Every value is restored, but {_lacking(copied.lacking)}")


def _lacking(paths: list[Path]) -> str:
    return f"{len(paths)} raw file(s) are missing or damaged, such as {paths[0]}"
