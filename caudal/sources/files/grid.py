"""The raw cells of a sheet or text file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from caudal.sources.files import limits
from caudal.sources.files.labels import PADDING

# How far down a header is looked for, and how many rows are enough to tell a file's layout.
HEADER_ROWS = 100
SAMPLE_ROWS = 300


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells: text, numbers, dates and times, with "" for a blank.

    Blank rows are left out. `lines` numbers the rows as the user sees them, and `widths` counts the
    cells that each came with. `separator` is set for text files, and `timezone` where the format
    itself records one.
    """

    cells: np.ndarray
    lines: np.ndarray
    widths: np.ndarray
    sheet: str = ""
    separator: str = ""
    timezone: str | None = None
    ends_mid_line: bool = False

    def transposed(self) -> "Grid":
        """The grid with rows and columns exchanged."""
        height, width = self.cells.shape
        return Grid(
            self.cells.T,
            np.arange(1, width + 1),
            np.full(width, height),
            self.sheet,
            self.separator,
        )


def grid_of(
    rows: Sequence[Sequence[Any]], lines: Sequence[int] | None = None, **about: Any
) -> Grid:
    """Build a grid from rows of any length. `about` sets the grid's other fields."""
    widths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
    width = int(widths.max(initial=0))
    limits.check_shape(len(rows), width)
    cells = np.full((len(rows), width), "", dtype=object)
    for target, row in zip(cells, rows, strict=True):
        target[: len(row)] = [c.strip(PADDING) if type(c) is str else c for c in row]
    numbers = np.arange(1, len(rows) + 1) if lines is None else np.asarray(lines, dtype=np.int64)
    filled = (cells != "").any(axis=1)
    return Grid(cells[filled], numbers[filled], widths[filled], **about)
