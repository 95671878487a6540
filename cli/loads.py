"""`caudal loads` and `caudal undo`."""

from typing import Annotated

import typer

from caudal.home import Home
from cli.output import say, show_progress, warn
from cli.sql import FormatOption, print_rows

_SHOWN_IN_A_TABLE = 40

_LOADS = """
SELECT
    load_id, date_trunc('second', started_at) AS loaded_utc, series_id, first_day, last_day,
    new, revised, unchanged, quarantined,
    CASE
        WHEN undone_at IS NOT NULL THEN 'undone'
        WHEN refusal IS NOT NULL THEN 'refused'
        ELSE 'stored'
    END AS status,
    source, location
FROM loads LEFT JOIN runs USING (run_id)
WHERE series_id = coalesce($1, series_id) AND (source = 'file' OR NOT $2)
ORDER BY load_id DESC
"""


def loads(
    series: Annotated[str | None, typer.Option(help="Only the loads of this series.")] = None,
    files: Annotated[bool, typer.Option("--files", help="Only imports, not downloads.")] = False,
    output: FormatOption = "table",
) -> None:
    """List what was imported or downloaded, newest first."""
    from warehouse.snapshot import open_snapshot

    with open_snapshot(Home.current()) as connection:
        result = connection.execute(_LOADS, [series, files])
        columns, rows = [column[0] for column in result.description], result.fetchall()
    shown = rows[:_SHOWN_IN_A_TABLE] if output == "table" else rows
    print_rows(columns, shown, output)
    if older := len(rows) - len(shown):
        warn(f"{older} older load(s) are not shown. Use --series, --files or --format csv")


def undo(
    load_ids: Annotated[
        list[int],
        typer.Argument(
            metavar="LOAD_ID...", min=1, max=2**62, help="As `caudal loads` lists them."
        ),
    ],
) -> None:
    """Undo loads: restore the values that they replaced, and withdraw those that they added."""
    from caudal.settings import load_settings
    from warehouse.snapshot import require_warehouse
    from warehouse.undo import undo_load
    from warehouse.writer import writing

    show_progress()
    home = Home.current()
    require_warehouse(home)
    with writing(home, load_settings(home), "undo") as writer, writer.transaction():
        undone = [undo_load(writer, load_id) for load_id in dict.fromkeys(load_ids)]
    for one in undone:
        say(
            f"Undid load {one.load_id} of {one.series_id}, from {one.location}: "
            f"{one.restored} value(s) restored, {one.withdrawn} withdrawn"
        )
    if any(one.restored or one.withdrawn for one in undone):
        say("Stored forecasts stay as they were issued. The next `caudal run` uses these values.")
