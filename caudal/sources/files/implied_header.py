"""The header that a table of bare numbers implies by its shape."""

from dataclasses import replace
from typing import Any

import numpy as np

from caudal.sources.files.date_formats import hour_number, is_date, month_number, year_number
from caudal.sources.files.grid import HEADER_ROWS, SAMPLE_ROWS, Grid
from caudal.sources.files.numbers import is_blank, is_number
from caudal.sources.files.table import mostly
from caudal.sources.files.time_axis import PERIODS_A_DAY

_MONTHS = 12
_DATE_PARTS = {"Month": 12, "Day": 31, "Hour": 100}


def with_implied_header(grid: Grid, *, has_column: bool) -> Grid:
    """The grid with a header, if it lacks one and its rows have one of these shapes.

    A year and 12 values are that year's months; the same may run down, under a row of years.
    A label or a date and a day's worth of values are its hours, unless the user asks for one
    column of dated rows. A year, a month and perhaps a day and an hour date the values after them.
    """
    if len(grid.cells) <= HEADER_ROWS and (turned := _under_years(grid)):
        grid = turned
    counts = [sum(map(_is_value, row[:SAMPLE_ROWS])) for row in grid.cells[:HEADER_ROWS]]
    top = next((row for row, count in enumerate(counts) if count > max(2, max(counts) / 2)), None)
    if top is None or (top and 2 * (grid.cells[top - 1] != "").sum() > counts[top]):
        return grid
    body = grid.cells[top : top + SAMPLE_ROWS]
    body = body[[sum(map(_is_value, row[:SAMPLE_ROWS])) > 2 for row in body]]
    header, note = _header(body, has_column)
    if not header:
        return grid
    row = np.array([*header, *[""] * (grid.cells.shape[1] - len(header))], dtype=object)
    return replace(
        grid,
        cells=np.insert(grid.cells, top, row, axis=0),
        lines=np.insert(grid.lines, top, grid.lines[top]),
        widths=np.insert(grid.widths, top, grid.widths[top:].max()),
        notes=(*grid.notes, f"The table has no header: took {note}"),
    )


def _is_value(cell: Any) -> bool:
    return cell != "" and (is_number(cell) or is_blank(cell))


def _under_years(grid: Grid) -> Grid | None:
    """Turned on its side, a table of 12 unlabelled rows under a row of years."""
    for top, row in enumerate(grid.cells):
        if len(row) > 1 and all(map(year_number, row)):
            below = grid.cells[top + 1 :]
            count = sum(any(map(is_number, cells)) for cells in below)
            if count != _MONTHS or any(map(month_number, below[:, 0])):
                return None
            rows = slice(top, top + _MONTHS + 1)
            titles = tuple(str(cell) for cell in grid.cells[:top].flat if cell != "")
            table = replace(grid, cells=grid.cells[rows], lines=grid.lines[rows], titles=titles)
            return table.transposed()
    return None


def _header(body: np.ndarray, has_column: bool) -> tuple[list[Any], str]:
    width = int(np.flatnonzero((body != "").any(axis=0))[-1]) + 1
    first = body[:, 0]
    if (
        mostly(first, year_number)
        and len(set(first.tolist())) == len(first)
        and width == 1 + _MONTHS
    ):
        return ["Year", *range(1, _MONTHS + 1)], "the 12 values after each year for its months"
    if mostly(first, year_number) and (parts := _date_parts(body[:, : width - 1])):
        return ["Year", *parts], f"its first columns for the year, {', '.join(parts).lower()}"
    labelled = not mostly(first, is_number)
    count = width - labelled
    is_counted = [hour_number(cell) for cell in body[0, labelled : labelled + 3]] in (
        [0, 1, 2],
        [1, 2, 3],
    )
    is_dated = mostly(first, is_date)
    if is_counted or (is_dated and has_column) or any(map(is_date, body[0, 1:width])):
        return [], ""
    if (labelled or len(body) == 1) and any(count in lengths for lengths in PERIODS_A_DAY.values()):
        corner = ["Date" if is_dated else ""] if labelled else []
        return [*corner, *range(1, count + 1)], f"the {count} values in a row for a day's periods"
    return [], ""


def _date_parts(columns: np.ndarray) -> list[str]:
    """The names of the columns that follow the year with a month, a day and an hour."""
    names = []
    for (name, most), cells in zip(_DATE_PARTS.items(), columns.T[1:], strict=False):
        numbers = [hour_number(cell) for cell in cells]
        if any(number is None or number > most for number in numbers):
            break
        names.append(name)
        # Once the rows are told apart, further whole numbers are values.
        if len(set(map(tuple, columns[:, : len(names) + 1].tolist()))) == len(cells):
            break
    return names
