"""Tables that tell the time in two places, rebuilt with one date for each row.

One axis runs through the months of a year, the days of a month or the hours of a day. The rest of
the date is on the other axis, or else in a title or the file's name.
"""

import re
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.date_formats import (
    hour_number,
    is_date,
    month_number,
    read_stamp,
    year_number,
)
from caudal.sources.files.frames import REACH, TIME_LABEL, Frame, frame_across, frame_down
from caudal.sources.files.grid import SAMPLE_ROWS, Grid, grid_of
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
from caudal.sources.files.title_dates import Surroundings

Rows = tuple[list[Any], list[tuple[int, list[Any]]], list[str]]
# What the other axis may hold, for the two together to date a value.
_CROSSES = {"month": {"year", "day"}, "day": {"month"}, "hour": set()}
_DATE_PART_LABEL = re.compile(f"fecha|date|datum|data|{YEAR_LABEL}|{MONTH_LABEL}|{DAY_LABEL}")


def unfolded(grid: Grid, around: Surroundings) -> Grid:
    """The grid with one date for each row, or the grid itself if its rows have one already."""
    for frame in (frame_across(grid), frame_down(grid)):
        if frame and (rows := _rows(frame, replace(around, titles=frame.titles))):
            return _rebuilt(grid, frame, *rows)
    return grid


def _rows(frame: Frame, around: Surroundings) -> Rows | None:
    """A header, numbered rows and notes. None if the table needs no rebuilding."""
    sample = frame.body[:SAMPLE_ROWS]
    data = sample[[any(map(is_number, row)) for row in sample[:, frame.run]]]
    if not len(data):
        return None
    keys = _keys(frame, data)
    if keys.keys() & _CROSSES[frame.part]:
        return None if "date" in keys else _melted(frame, keys, around)
    if (keys and not frame.is_turned) or any(_tells_time(frame, row) for row in sample):
        return None
    if frame.part == "hour" and "date" in keys:
        header = frame.header.tolist()
        header[keys["date"]] = "Date"
        return header, list(zip(frame.lines[:, 0], frame.body.tolist(), strict=True)), []
    return None if keys else _completed(frame, around)


def _keys(frame: Frame, data: np.ndarray) -> dict[str, int]:
    """The columns beside the run that hold dates, or years, months or days, by what they hold."""
    keys: dict[str, int] = {}
    for column in frame.others[:REACH]:
        cells, label = data[:, column], fold(frame.header[column])
        numbers = {hour_number(cell) for cell in cells} - {None}
        if mostly(cells, is_date):
            whole_months = mostly(cells, lambda cell: _day_of(cell) <= 1)
            keys.setdefault("month" if whole_months and frame.part == "day" else "date", column)
        elif column > frame.run[0] and not TIME_LABEL.fullmatch(label):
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


def _tells_time(frame: Frame, row: np.ndarray) -> bool:
    """Whether a row of the frame is the table's own column of dates or years."""
    cells = row[frame.run]
    is_named = any(_DATE_PART_LABEL.fullmatch(fold(cell)) for cell in row[frame.others])
    is_steady = len(set(cells.tolist()) - {""}) <= 2
    return is_named or mostly(cells, is_date) or (is_steady and mostly(cells, year_number))


def _data(frame: Frame, *, has_totals: bool) -> tuple[list[int], list[str]]:
    """The body's rows that hold values, and a note on the others."""
    header, rows = [fold(cell) for cell in frame.header[frame.run]], []
    for index, row in enumerate(frame.body):
        cells, labels = row[frame.run], [fold(cell) for cell in row[frame.others] if cell != ""]
        is_total = has_totals and labels and TOTAL_LABEL.fullmatch(labels[0])
        if any(map(is_number, cells)) and not is_total and list(map(fold, cells)) != header:
            rows.append(index)
    passed = len(frame.body) - len(rows)
    what = counted(passed, "column" if frame.is_turned else "row")
    return rows, [f"Passed over {what} of text, totals or repeated headers"] if passed else []


def _span(frame: Frame) -> list[int]:
    """The run's places, and those among them whose label is mistyped."""
    places = range(frame.run[0], frame.run[-1] + 1)
    labels = [fold(cell) for cell in frame.header]
    return [place for place in places if labels[place] and not TOTAL_LABEL.fullmatch(labels[place])]


def _value(frame: Frame, row: int, place: int) -> Any:
    cell = frame.body[row, place]
    return f"{as_text(cell)} in a row of another length" if frame.shifted[row] else cell


def _melted(frame: Frame, keys: dict[str, int], around: Surroundings) -> Rows:
    """One row per cell, dated by its row and its column together."""
    limits.check_values(len(frame.body) * len(frame.run))
    rows, notes = _data(frame, has_totals=True)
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
                when = when or _undated(*cells[list(keys.values())], frame.header[place])
                line = [when, *cells[kinds], _value(frame, row, place)]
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
    try:
        return date(year, month, day or 1).isoformat()[: 10 if day else 7]
    except ValueError:
        return None


def _undated(*labels: Any) -> str:
    """Labels that make no date, written so that their row is kept and quarantined."""
    return f"0 {' '.join(map(as_text, labels))}?"


def _completed(frame: Frame, around: Surroundings) -> Rows | None:
    """One row per label of the run, with the rest of its date from the surroundings."""
    rows, notes = _data(frame, has_totals=False)
    if not rows:
        return None
    limits.check_values(len(rows) * len(frame.run))
    names = [" ".join(map(as_text, frame.body[row, frame.others])).strip() for row in rows]
    labels = np.array([*frame.header[frame.others], *names], dtype=object)
    around, span = replace(around, labels=labels), _span(frame)
    if frame.part == "hour":
        day, note = around.day()
        corner = " ".join(map(as_text, frame.header[frame.others]))
        is_end = re.search(r"\b(?:end|ending|he|fin|final)\b", fold(corner))
        header = ["Date", "Hour ending" if is_end else "Hour"]
        times = [[day, frame.header[place]] for place in span]
    else:
        known, note = around.month() if frame.part == "day" else around.year()
        spelled = (_spelled(known | _parts(frame.part, frame.header[place])) for place in span)
        header = ["Date"]
        times = [[when or _undated(frame.header[p])] for when, p in zip(spelled, span, strict=True)]
    completed = [
        (frame.lines[rows[0], place], [*time, *(_value(frame, row, place) for row in rows)])
        for place, time in zip(span, times, strict=True)
    ]
    return [*header, *names], completed, [*notes, note]


def _rebuilt(
    grid: Grid,
    frame: Frame,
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
        notes=(*grid.notes, *frame.notes, *filter(None, notes)),
    )
