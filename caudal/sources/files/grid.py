"""The raw cells of a sheet or text file."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from caudal.arrays import Flags, Integers
from caudal.sources.files import limits
from caudal.sources.files.labels import PADDING, counted

# How far down a header is looked for, and how many rows are enough to tell a file's layout.
HEADER_ROWS = 100
SAMPLE_ROWS = 300
# A cell alone in its column, and this far to the right of any fuller one, is in no table.
_STRAY_DISTANCE = 256


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells: text, numbers, dates and times, with "" for a blank.

    Blank rows and columns are left out, so `lines` and `columns` number the others as the user
    sees them, from 1. `widths` counts the cells that each row came with. `separator` is set for
    text files, and `timezone` where the format itself records one. A grid `is_unfolded` if it
    was rebuilt from a table with time on two axes, whose `titles` it then keeps apart.
    """

    cells: np.ndarray
    lines: Integers
    columns: Integers
    widths: Integers
    sheet: str = ""
    separator: str = ""
    timezone: str | None = None
    ends_mid_line: bool = False
    is_transposed: bool = False
    is_unfolded: bool = False
    titles: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def transposed(self) -> "Grid":
        """The grid with rows and columns exchanged."""
        return replace(
            self,
            cells=self.cells.T,
            lines=self.columns,
            columns=self.lines,
            widths=np.full(len(self.columns), self.lines.max(initial=0)),
            ends_mid_line=False,
            is_transposed=not self.is_transposed,
        )

    def cell_name(self, row: int, column: int) -> str:
        """Where a cell is, as a spreadsheet says it: `D7`."""
        down, across = self.lines[row], self.columns[column]
        if self.is_transposed:
            down, across = across, down
        return f"{column_letters(int(across))}{down}"


def grid_of(
    rows: Iterable[tuple[int, Sequence[Any]]], columns: Integers | None = None, **about: Any
) -> Grid:
    """Build a grid from numbered rows of any length, holding only their filled cells on the way.

    `columns` numbers the rows' cells, if not from 1. `about` sets the grid's other fields.
    """
    cells: list[Any] = []
    places, lines, widths, counts = (array("i") for _ in range(4))
    for line, row in rows:
        filled = [
            place
            for place, cell in enumerate(row)
            if cell != "" and (type(cell) is not str or cell.strip(PADDING))
        ]
        if filled:
            cells += [c.strip(PADDING) if type(c := row[place]) is str else c for place in filled]
            places.extend(filled)
            lines.append(line)
            widths.append(len(row))
            counts.append(len(filled))
            if len(cells) > limits.CELLS or len(lines) > limits.ROWS:
                break
    limits.check_shape(len(lines))
    limits.check_shape(1, len(cells))

    across = np.asarray(places)
    per_column = np.bincount(across)
    numbers = np.arange(1, len(per_column) + 1) if columns is None else columns[: len(per_column)]
    stray = stray_columns(numbers, per_column)
    kept = (per_column > 0) & ~stray
    limits.check_shape(len(lines), int(kept.sum()))
    # Stray cells fall into a spare column at the right, which is then cut off.
    position = np.where(kept, np.cumsum(kept) - 1, kept.sum()).astype(np.int32)
    rectangle = np.full((len(lines), kept.sum() + 1), "", dtype=object)
    down = np.repeat(np.arange(len(lines), dtype=np.int32), counts)
    rectangle[down, position[across]] = np.fromiter(cells, object, len(cells))
    used = np.zeros(len(lines), dtype=bool)
    used[down[kept[across]]] = True
    about["notes"] = (*about.get("notes", ()), *stray_notes(numbers[stray]))
    numbered, sizes = (np.asarray(column, dtype=np.int64)[used] for column in (lines, widths))
    return Grid(rectangle[used, :-1], numbered, numbers[kept], sizes, **about)


def stray_columns(numbers: Integers, counts: Integers) -> Flags:
    """Which of the numbered columns, given their counts of filled cells, hold a stray cell."""
    last_fuller = np.maximum.accumulate(np.where(counts > 1, numbers, 0))
    return (counts == 1) & (numbers - last_fuller > _STRAY_DISTANCE)


def stray_notes(numbers: Integers) -> tuple[str, ...]:
    """What to tell the user about the stray cells in these columns."""
    if not len(numbers):
        return ()
    first = column_letters(int(numbers[0]))
    return (f"Passed over {counted(len(numbers), 'stray cell')}, from column {first}",)


def column_letters(number: int) -> str:
    """A column's name in a spreadsheet: `AB` for 28."""
    earlier, last = divmod(number - 1, 26)
    return (column_letters(earlier) if earlier else "") + chr(ord("A") + last)
