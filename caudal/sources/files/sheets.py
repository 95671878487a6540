"""Find the table in each of a file's grids, and narrow it down as the user asks."""

from dataclasses import replace
from pathlib import Path

from caudal.errors import InputError
from caudal.sources.files.crosstab import unfolded
from caudal.sources.files.grid import Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.implied_header import with_implied_header
from caudal.sources.files.labels import as_text, listed, quoted
from caudal.sources.files.table import Table, find_table
from caudal.sources.files.title_dates import Surroundings
from caudal.sources.files.value_column import keep_rows, named_columns


def find_tables(grids: list[Grid], path: Path, hints: Hints) -> list[Table]:
    """At least one table. Where only some have the column that is asked for, only those."""
    tables: list[Table] = []
    undated = []
    for grid in grids:
        where = f"Sheet {quoted(grid.sheet)}: " if len(grids) > 1 else ""
        try:
            headed = with_implied_header(grid, has_column=hints.column is not None)
            grid = unfolded(headed, Surroundings(path, grid.sheet, hints.year))
        except InputError as error:
            # It may be a user's summary beside the real table, so it matters only if alone.
            undated.append(f"{where}{error}")
            continue
        try:
            tables += filter(None, [find_table(grid)])
        except InputError as error:
            raise InputError(f"{where}{error}{where and '. --sheet reads one alone'}") from None
    if not tables:
        raise InputError(undated[0] if undated else _why_no_table(grids))
    if hints.column:
        tables = [table for table in tables if _named(table, hints.column)] or tables
    return [_narrowed(table, hints) for table in tables]


def _named(table: Table, wanted: str) -> list[int]:
    return named_columns(table, wanted, list(range(len(table.header))))


def _narrowed(table: Table, hints: Hints) -> Table:
    for wanted in hints.rows:
        table = keep_rows(table, wanted)
    if hints.date_column is None:
        return table
    if len(named := _named(table, hints.date_column)) != 1:
        columns = listed(map(table.name, range(len(table.header))))
        raise InputError(f"--date-column takes one of {columns}, or its number")
    return replace(table, date_column=named[0])


def _why_no_table(grids: list[Grid]) -> str:
    rows = next((grid.cells for grid in grids if grid.cells.size), None)
    if rows is None:
        return "The file is empty"
    last = " | ".join(as_text(cell) for cell in rows[-1][:6] if cell != "")
    return (
        "Found no rows with a date and a number, and no option supplies them. Dates are written "
        f"like 2024-01-31, 31/01/2024 or 31 ene 2024, and the last row is {quoted(last)}"
    )
