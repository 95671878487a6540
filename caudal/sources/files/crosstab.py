"""Tables that tell the time in two places, rebuilt with one date for each row.

One axis runs through the months of a year, the days of a month or the hours of a day. The rest of
the date is on the other axis, or else in a title or the file's name.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.date_formats import (
    hour_mark,
    hour_number,
    is_date,
    month_number,
    read_clock,
    read_stamp,
    year_number,
)
from caudal.sources.files.dates import calendar_days
from caudal.sources.files.grid import HEADER_ROWS, SAMPLE_ROWS, Grid, grid_of
from caudal.sources.files.labels import as_text, counted, fold, listed
from caudal.sources.files.numbers import is_blank, is_number
from caudal.sources.files.table import (
    DATE_LABEL,
    DAY_LABEL,
    MONTH_LABEL,
    TOTAL_LABEL,
    YEAR_LABEL,
    is_unit_row,
    mostly,
)
from caudal.sources.files.time_axis import PERIODS_A_DAY
from caudal.sources.files.title_dates import Surroundings

Part = Literal["month", "day", "hour"]

_LABELS = {"year": YEAR_LABEL, "month": MONTH_LABEL, "day": DAY_LABEL}
_TIME_LABEL = re.compile("|".join([DATE_LABEL.pattern, *_LABELS.values()]))
# What the other axis may hold, for the two together to date a value.
_CROSSES = {"month": {"year", "day"}, "day": {"month"}, "hour": set()}
_FEWEST_MONTHS = 3
_FEWEST_CLOCK_TIMES = 12
# A run has at most 100 quarter-hours, and titles or other columns lie around it.
_REACH = 200


@dataclass(frozen=True)
class _Frame:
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

    @property
    def others(self) -> list[int]:
        return [c for c in range(len(self.header)) if not self.run[0] <= c <= self.run[-1]]


def unfolded(grid: Grid, around: Surroundings) -> Grid:
    """The grid with one date for each row, or the grid itself if its rows have one already."""
    for frame in (_across(grid), _down(grid)):
        if frame and (rows := _rows(frame, replace(around, titles=frame.titles))):
            return _rebuilt(grid, frame, *rows)
    return grid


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


def _across(grid: Grid) -> _Frame | None:
    for top, row in enumerate(grid.cells[: min(HEADER_ROWS, len(grid.cells) - 1), :_REACH]):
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
            return _Frame(part, run, grid.cells[top], body, lines, shifted, _titles(grid, top))
    return None


def _down(grid: Grid) -> _Frame | None:
    if len(grid.cells) > _REACH:
        return None
    for column, labels in enumerate(grid.cells.T[:_REACH]):
        if found := _run(labels):
            part, run = found
            top = max(0, run[0] - 1)
            top -= top > 0 and is_unit_row(np.delete(grid.cells[top], column))
            # A row with nothing beside the run's column is a title, and no header.
            top = top if (np.delete(grid.cells[top], column) != "").any() else run[0]
            cells = grid.cells[top : run[-1] + 1].T
            body = np.delete(cells, column, axis=0)
            lines = np.broadcast_to(grid.lines[top : run[-1] + 1], body.shape)
            run, shifted = [place - top for place in run], np.zeros(len(body), dtype=bool)
            return _Frame(part, run, cells[column], body, lines, shifted, _titles(grid, top), True)
    return None


Rows = tuple[list[Any], list[tuple[int, list[Any]]], list[str]]


def _rows(frame: _Frame, around: Surroundings) -> Rows | None:
    """A header, numbered rows and notes. None if the table needs no rebuilding."""
    values = frame.body[:, frame.run]
    sample = [any(map(is_number, row)) for row in values[:SAMPLE_ROWS]]
    data = frame.body[:SAMPLE_ROWS][sample]
    if not len(data):
        return None
    keys = _keys(frame, data)
    if frame.part == "hour" and frame.is_turned and "date" in keys:
        pairs = zip(frame.lines[:, 0], frame.body.tolist(), strict=True)
        return (
            ["Date" if c == keys["date"] else x for c, x in enumerate(frame.header)],
            list(pairs),
            [],
        )
    if keys.keys() & _CROSSES[frame.part]:
        return None if "date" in keys else _melted(frame, keys, around)
    if keys or any(_tells_time(frame, row) for row in frame.body[:SAMPLE_ROWS]):
        return None
    return _completed(frame, around)


def _keys(frame: _Frame, data: np.ndarray) -> dict[str, int]:
    """The columns beside the run that hold dates, or years, months or days, by what they hold."""
    keys: dict[str, int] = {}
    for column in frame.others[:_REACH]:
        cells, label = data[:, column], fold(frame.header[column])
        numbers = {hour_number(cell) for cell in cells} - {None}
        if mostly(cells, is_date):
            whole_months = mostly(cells, lambda cell: _day_of(cell) <= 1)
            keys.setdefault("month" if whole_months and frame.part == "day" else "date", column)
        elif column > frame.run[0] and not _TIME_LABEL.fullmatch(label):
            continue
        elif mostly(cells, year_number):
            keys.setdefault("year", column)
        elif mostly(cells, month_number) or (numbers and re.fullmatch(MONTH_LABEL, label)):
            keys.setdefault("month", column)
        elif numbers >= set(range(1, 29)) or (numbers and re.fullmatch(DAY_LABEL, label)):
            keys.setdefault("day", column)
        elif DATE_LABEL.fullmatch(label) and mostly(cells, is_number):
            keys.setdefault("date", column)
    return keys


def _day_of(cell: Any) -> int:
    stamp = read_stamp(cell)
    return stamp[0].day if stamp else 99


def _tells_time(frame: _Frame, row: np.ndarray) -> bool:
    """Whether a row of the frame is the table's own column of dates or years."""
    cells = row[frame.run]
    if any(re.fullmatch(r"fecha|date|datum|data", fold(cell)) for cell in row[frame.others]):
        return True
    if any(re.fullmatch("|".join(_LABELS.values()), fold(cell)) for cell in row[frame.others]):
        return True
    few = len(set(cells.tolist()) - {""}) <= 2
    return mostly(cells, is_date) or (few and mostly(cells, year_number))


def _data(frame: _Frame) -> tuple[list[int], list[str]]:
    """The body's rows that hold values, and a note on the others."""
    header, rows = [fold(cell) for cell in frame.header[frame.run]], []
    for index, row in enumerate(frame.body):
        cells, labels = row[frame.run], [fold(cell) for cell in row[frame.others] if cell != ""]
        is_total = bool(labels) and TOTAL_LABEL.fullmatch(labels[0])
        if any(map(is_number, cells)) and not is_total and list(map(fold, cells)) != header:
            rows.append(index)
    passed = len(frame.body) - len(rows)
    what = counted(passed, "column" if frame.is_turned else "row")
    return rows, [f"Passed over {what} of text, totals or repeated headers"] if passed else []


def _span(frame: _Frame) -> list[int]:
    """The run's places, and those among them whose label is mistyped."""
    places = range(frame.run[0], frame.run[-1] + 1)
    labels = [fold(cell) for cell in frame.header]
    return [place for place in places if labels[place] and not TOTAL_LABEL.fullmatch(labels[place])]


def _value(frame: _Frame, row: int, place: int) -> Any:
    cell = frame.body[row, place]
    return f"{as_text(cell)} in a row of another length" if frame.shifted[row] else cell


def _melted(frame: _Frame, keys: dict[str, int], around: Surroundings) -> Rows:
    """One row per cell, dated by its row and its column together."""
    limits.check_values(len(frame.body) * len(frame.run))
    rows, notes = _data(frame)
    rest = [c for c in frame.others if c not in keys.values() and frame.header[c] != ""]
    kinds = [c for c in rest if not mostly(frame.body[rows, c], is_number)]
    if passed := [frame.header[c] for c in rest if c not in kinds]:
        notes.append(f"Passed over {listed(passed)}")
    known = {"day": 0}
    if "year" not in keys and not mostly(frame.body[rows, keys.get("month", 0)], is_date):
        known, note = around.year()
        notes.append(note)
    melted, seen, span = [], set(), _span(frame)
    for row in rows:
        cells = frame.body[row]
        for part, column in keys.items():
            # A year may be written once, above its months.
            if cells[column] != "" or part != "year" or len(keys) == 1:
                known |= _parts(part, cells[column])
        key = (*known.values(), *cells[kinds])
        if key in seen and known.get("year"):
            raise InputError(
                f"A second table starts at line {frame.lines[row, 0]}, where the dates begin "
                "again. No option chooses one: save each table in a file or sheet of its own"
            )
        seen.add(key)
        for place in span:
            when = _spelled(known | _parts(frame.part, frame.header[place]))
            # A calendar of 31 rows leaves blank the days that a month does not have.
            if when or not is_blank(cells[place]):
                written = " ".join(map(as_text, (*cells[list(keys.values())], frame.header[place])))
                line = [when or f"0 {written}?", *cells[kinds], _value(frame, row, place)]
                melted.append((frame.lines[row, place], line))
    notes.append(f"Dated each value by its {frame.part} and its {' and '.join(keys)}")
    return ["Date", *frame.header[kinds], "Value"], melted, notes


def _parts(part: str, cell: Any) -> dict[str, int]:
    """What a label says of a date. A part that cannot be read is -1."""
    if part == "month" and (stamp := read_stamp(cell)):
        return {"year": stamp[0].year, "month": stamp[0].month}
    number = year_number(cell) if part == "year" else month_number(cell) or hour_number(cell)
    return {part: int(number or -1)}


def _spelled(parts: dict[str, int]) -> str | None:
    """A month, or a day if the parts give one, in ISO's form. None if there is no such date."""
    year, month, day = (parts.get(part, -1) for part in ("year", "month", "day"))
    (found,) = calendar_days(*np.array([[year], [month], [day or 1]], dtype=float))
    return None if np.isnat(found) else str(found)[: 10 if day else 7]


def _completed(frame: _Frame, around: Surroundings) -> Rows:
    """One row per label of the run, with the rest of its date from the surroundings."""
    rows, notes = _data(frame)
    limits.check_values(len(rows) * len(frame.run))
    names = [" ".join(map(as_text, frame.body[row, frame.others])).strip() for row in rows]
    labels = np.array([*frame.header[frame.others], *names], dtype=object)
    around, span = replace(around, labels=labels), _span(frame)
    if frame.part == "hour":
        day, note = around.day()
        corner = " ".join(map(as_text, frame.header[frame.others]))
        is_end = re.search(r"\b(?:end|ending|he|fin|final)\b", fold(corner))
        header, times = (
            ["Date", "Hour ending" if is_end else "Hour"],
            [[day, frame.header[p]] for p in span],
        )
    else:
        known, note = around.month() if frame.part == "day" else around.year()
        spelled = (_spelled(known | _parts(frame.part, frame.header[place])) for place in span)
        header = ["Date"]
        times = [
            [when or f"0 {as_text(frame.header[p])}?"]
            for when, p in zip(spelled, span, strict=True)
        ]
    completed = [
        (frame.lines[rows[0], place], [*time, *(_value(frame, row, place) for row in rows)])
        for place, time in zip(span, times, strict=True)
    ]
    return [*header, *names], completed, [*notes, note]


def _rebuilt(
    grid: Grid,
    frame: _Frame,
    header: list[Any],
    rows: list[tuple[int, list[Any]]],
    notes: list[str],
) -> Grid:
    new = grid_of([(0, header), *rows])
    unit_rows = [row for row in frame.body[:2] if not frame.is_turned and is_unit_row(row)]
    titles = [as_text(cell) for row in (*frame.titles, *unit_rows) for cell in row if cell != ""]
    return replace(
        new,
        sheet=grid.sheet,
        separator=grid.separator,
        titles=tuple(dict.fromkeys((*grid.titles, *titles))),
        is_unfolded=True,
        notes=(*grid.notes, *filter(None, notes)),
    )
