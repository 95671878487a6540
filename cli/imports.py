"""`caudal import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from caudal.errors import CaudalError
from caudal.home import Home
from cli.output import say, show_progress, warn

if TYPE_CHECKING:
    from tasks.importing import Imported


def import_files(
    paths: Annotated[
        list[Path], typer.Argument(exists=True, metavar="PATH...", help="Files or folders.")
    ],
    series: Annotated[
        str | None, typer.Option(help="The series to store, such as my.price.")
    ] = None,
    column: Annotated[str | None, typer.Option(help="The column that holds the values.")] = None,
    unit: Annotated[str | None, typer.Option(help="The file's unit, such as EUR/MWh.")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The file's zone, such as Europe/Warsaw.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="Day or month first.")
    ] = None,
    decimal: Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    rows: Annotated[
        list[str] | None,
        typer.Option(help="Keep the rows with this label, or COLUMN=LABEL. May be repeated."),
    ] = None,
    date_column: Annotated[
        str | None, typer.Option(help="The column that dates the values.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year, for a file that gives none.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what is understood; store nothing.")
    ] = False,
) -> None:
    """Read, validate and store files. Known layouts need no options."""
    from caudal.sources.files.hints import Hints
    from caudal.sources.files.reader import find_files
    from tasks.importing import import_paths

    show_progress()
    hints = Hints(
        series,
        column,
        unit,
        timezone,
        date_order,
        decimal,
        sheet,
        rows=tuple(rows or ()),
        date_column=date_column,
        year=year,
    )
    files = find_files(paths)
    if not files:
        raise CaudalError(f"There are no files in {', '.join(map(str, paths))}")
    failures = 0
    for imported in import_paths(Home.current(), files, hints, dry_run=dry_run):
        _print(imported, dry_run=dry_run)
        failures += bool(imported.failures)
    if dry_run:
        say("Dry run: nothing was stored.")
    if failures:
        raise CaudalError(f"{failures} of {len(files)} file(s) were not imported")


def _print(imported: "Imported", *, dry_run: bool) -> None:
    for failure in imported.failures:
        warn(failure)
    for load in (load for load in imported.loads if not load.refusal):
        merged = load.merged
        span = f"{merged.first_day} to {merged.last_day}" if merged.first_day else "no good rows"
        outranked = f", {merged.outranked} outranked by a later version" if merged.outranked else ""
        number = "" if dry_run else f" (load {load.load_id})"
        say(
            f"{imported.path.name}: {load.series_id}, {span}: {merged.new} new, "
            f"{merged.revised} revised, {merged.unchanged} unchanged, "
            f"{load.quarantined} quarantined{outranked}{number}"
        )
        for gap in load.gaps:
            warn(f"  {gap}")
        if load.large_change and not dry_run:
            warn(f"  {load.large_change}")
    for line in imported.understood if dry_run else ():
        say(f"  {line}")
