"""Find the run of months, days or hours along one side of a table."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from caudal.sources.files.date_formats import (
    hour_mark,
    hour_number,
    is_date,
    month_number,
    read_clock,
    year_number,
)
from caudal.sources.files.grid import HEADER_ROWS, Grid
from caudal.sources.files.labels import counted, fold
from caudal.sources.files.numbers import is_number
from caudal.sources.files.table import (
    DATE_LABEL,
    DAY_LABEL,
    MONTH_LABEL,
    TOTAL_LABEL,
    YEAR_LABEL,
    is_unit_row,
    mostly,
)
from caudal.sources.files.time_axis import PERIODS_A_DAY, RECORD_KEEPING

Part = Literal["month", "day", "hour"]
TIME_LABEL = re.compile(f"{DATE_LABEL.pattern}|{YEAR_LABEL}|{MONTH_LABEL}|{DAY_LABEL}")
# A run has at most 100 quarter-hours, and titles or other columns lie around it.
REACH = 200
_FEWEST_MONTHS = 3
_FEWEST_CLOCK_TIMES = 12
_HEADER_DEPTH = 3


@dataclass(frozen=True)
class Frame:
    """A table turned so that its run of months, days or hours lies along `header`.

    `lines` has the line of each cell of `body`. `shifted` marks rows of text with more or fewer
    cells than the header, in which it cannot be told which value is whose.
    """

    part: Part
    run: list[int]
    header: np.ndarray
    body: np.ndarray
    lines: np.ndarray
    shifted: np.ndarray
    titles: np.ndarray
    is_turned: bool = False
    notes: tuple[str, ...] = ()

    @property
    def others(self) -> list[int]:
        """The columns before and after the run."""
        return [c for c in range(len(self.header)) if not self.run[0] <= c <= self.run[-1]]


def frame_across(grid: Grid) -> Frame | None:
    """The table under a header that runs through months, days or hours, if there is one."""
    for top, row in enumerate(grid.cells[: min(HEADER_ROWS, len(grid.cells) - 1), :REACH]):
        if any(map(is_date, row)) and sum(map(is_number, row)) > 1:
            return None
        if len(row) >= _FEWEST_MONTHS and (found := _run(row)):
            part, run = found
            body, widths = grid.cells[top + 1 :], grid.widths[top + 1 :]
            shifted = np.zeros(len(body), dtype=bool)
            if grid.separator:
                shifted = (body[:, grid.columns > grid.widths[top]] != "").any(axis=1)
            if grid.separator.isspace() and grid.separator != "\t":
                # The newest year is short at its end. Any other may be short anywhere.
                years = np.array([year_number(cell) for cell in body[:, 0]])
                shifted |= (widths <= run[-1]) & (years < years.max())
            lines = np.broadcast_to(grid.lines[top + 1 :, None], body.shape)
            return Frame(part, run, grid.cells[top], body, lines, shifted, _titles(grid, top))
    return None


def frame_down(grid: Grid) -> Frame | None:
    """The table beside a column that runs once through months, days or hours, if there is one."""
    if len(grid.cells) > REACH:
        return None
    runs = ((column, _run(labels)) for column, labels in enumerate(grid.cells.T[:REACH]))
    column, found = next(((column, found) for column, found in runs if found), (0, None))
    if found is None:
        return None
    part, run = found
    labels, beside = grid.cells[:, column], np.delete(grid.cells, column, axis=1)
    beside = beside[:, (beside[run] != "").any(axis=0)]

    def is_mistyped(row: int) -> bool:
        """Whether a row next to the run holds values under a label that cannot be read."""
        label = fold(labels[row])
        is_other = not label or TOTAL_LABEL.fullmatch(label) or TIME_LABEL.fullmatch(label)
        return not is_other and mostly(beside[row], lambda c: is_number(c) and not year_number(c))

    if part == "month" and len(run) < 12:
        ends = (row for row in (run[0] - 1, run[-1] + 1) if 0 <= row < len(labels))
        run = sorted([*run, *filter(is_mistyped, ends)])
    # The header may have several rows. A title leaves most of the values' columns blank.
    top = run[0]
    while top > max(0, run[0] - _HEADER_DEPTH) and (above := beside[top - 1] != "").any():
        is_sparse = 2 * above.sum() < len(above) and not is_unit_row(beside[top - 1])
        if is_sparse or RECORD_KEEPING.fullmatch(fold(labels[top - 1])):
            break
        top -= 1
    cells = grid.cells[top : run[-1] + 1].T
    body = np.delete(cells, column, axis=0)
    lines = np.broadcast_to(grid.lines[top : run[-1] + 1], body.shape)
    below = len(labels) - run[-1] - 1
    return Frame(
        part,
        [place - top for place in run],
        cells[column],
        body,
        lines,
        np.zeros(len(body), dtype=bool),
        _titles(grid, top),
        is_turned=True,
        notes=(f"Passed over {counted(below, 'row')} below the table",) if below else (),
    )


def _run(labels: np.ndarray) -> tuple[Part, list[int]] | None:
    """What a row or column of labels counts through, once, and the places of its labels."""
    months = {place: number for place, cell in enumerate(labels) if (number := month_number(cell))}
    if len(set(months.values())) == len(months) >= _FEWEST_MONTHS:
        return "month", list(months)
    numbers = {p: n for p, cell in enumerate(labels) if (n := hour_number(cell)) is not None}
    count = _count(labels, numbers)
    if len(count) >= 12 and len(count) > len(numbers) - 3:
        first, last = numbers[count[0]], int(numbers[count[-1]])
        if first == 1 and (last == 12 or 28 <= last <= 31):
            return "month" if last == 12 else "day", count
        if any(last - first + 1 in lengths for lengths in PERIODS_A_DAY.values()):
            return "hour", count
    clocks = {place: clock for place, cell in enumerate(labels) if (clock := read_clock(cell))}
    # Only the hour that repeats in autumn, or its four quarters, may come twice.
    if len(set(clocks.values())) >= max(_FEWEST_CLOCK_TIMES, len(clocks) - 4):
        return "hour", list(clocks)
    return None


def _count(labels: np.ndarray, numbers: dict[int, float]) -> list[int]:
    """The places of the longest count from 0 or 1. It may skip an hour, or repeat a marked one."""
    counts: list[list[int]] = [[]]
    for place, number in numbers.items():
        step = number - numbers[counts[-1][-1]] if counts[-1] else None
        if step is not None and (0 < step <= 2 or (step == 0 and hour_mark(labels[place]))):
            counts[-1].append(place)
        elif number <= 1:
            counts.append([place])
    return max(counts, key=len)


def _titles(grid: Grid, top: int) -> np.ndarray:
    """The rows above the table. Those that a separator of spaces cut up are whole again."""
    if grid.separator != " ":
        return grid.cells[:top]
    return np.array([[" ".join(row).strip()] for row in grid.cells[:top]], dtype=object)
