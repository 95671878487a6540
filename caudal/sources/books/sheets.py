"""Find the header and the positions' rows in a sheet, and make sure that none is passed over."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.books.vocabulary import column_named, kind_named
from caudal.sources.files.date_formats import is_date
from caudal.sources.files.grid import Grid, column_letters
from caudal.sources.files.labels import fold, listed, quoted
from caudal.sources.files.numbers import is_blank, is_number

_REQUIRED = ("kind", "start")


@dataclass(frozen=True)
class Sheet:
    """The rows under a header. `columns` has the cells of each column that a book knows."""

    places: list[str]
    columns: dict[str, np.ndarray]
    headers: dict[str, str]
    separator: str
    notes: list[str]

    def cell(self, row: int, column: str) -> Any:
        """A cell's content, or "" if it is blank or its column is absent."""
        cell = self.columns[column][row] if column in self.columns else ""
        return "" if is_blank(cell) else cell

    def fault(self, row: int, column: str, cause: str) -> str:
        """A message that names the row, the column, the cell and the cause."""
        cell = self.cell(row, column)
        what = cause if cell == "" else f"{quoted(cell)} {cause}"
        return f"{self.places[row]}, column {self.headers.get(column, column)}: {what}"


def find_sheet(grid: Grid) -> Sheet | None:
    """None if the grid holds no positions. Raises InputError if some cannot be placed."""
    places = [f"{_sheet_name(grid)}row {line}" for line in grid.lines]
    top = next((i for i, row in enumerate(grid.cells) if _is_header(row)), len(places))
    for place, row in zip(places[:top], grid.cells, strict=False):
        if any(map(kind_named, row)) and any(map(is_date, row)):
            raise InputError(
                f"{place} looks like a position, but no header stands above it. A header names "
                "at least the columns kind and start (tipo, inicio)"
            )
    if top == len(places):
        return None
    header = grid.cells[top]
    names = [column_named(cell) for cell in header]
    for name in filter(None, names):
        if names.count(name) > 1:
            twins = listed(cell for cell, own in zip(header, names, strict=True) if own == name)
            raise InputError(f"{places[top]}: the columns {twins} both give the {name}")
    unused = [cell for cell, name in zip(header, names, strict=True) if cell != "" and not name]
    notes = [f"Columns not used: {listed(unused)}"] if unused else []

    kept = []
    for i in range(top + 1, len(places)):
        row = grid.cells[i]
        if _is_remark(row):
            notes.append(f"{places[i]} is taken as a remark: {quoted(row[row != ''][0])}")
        elif fold(row[names.index("kind")]) in ("total", "totales", "subtotal"):
            notes.append(f"{places[i]} is a total, and is not counted")
        elif [column_named(cell) for cell in row] != names:
            _check_alignment(row, header, grid.columns, places[i])
            kept.append(i)
    known = {name: place for place, name in enumerate(names) if name}
    return Sheet(
        [places[i] for i in kept],
        {name: grid.cells[kept, place] for name, place in known.items()},
        {name: str(header[place]) for name, place in known.items()},
        grid.separator,
        notes,
    )


def _sheet_name(grid: Grid) -> str:
    return f"sheet {quoted(grid.sheet)}, " if grid.sheet else ""


def _is_header(row: np.ndarray) -> bool:
    return set(_REQUIRED) <= {column_named(cell) for cell in row if cell != ""}


def _is_remark(row: np.ndarray) -> bool:
    """One cell of text that names no kind of position, such as a source or a subtitle."""
    filled = row[row != ""]
    if len(filled) != 1 or not isinstance(filled[0], str) or is_number(filled[0]):
        return False
    words = fold(filled[0]).split()
    # A row saved with another separator is one cell too, and starts with its kind.
    return bool(words) and not is_date(filled[0]) and not kind_named(words[0])


def _check_alignment(row: np.ndarray, header: np.ndarray, columns: np.ndarray, place: str) -> None:
    for column in np.flatnonzero((row != "") & (header == "")):
        if is_number(row[column]) or kind_named(row[column]):
            letters = column_letters(int(columns[column]))
            raise InputError(
                f"{place}, column {letters}: {quoted(row[column])} is under "
                "no header. If a number has a decimal comma, it may have been split in two"
            )
