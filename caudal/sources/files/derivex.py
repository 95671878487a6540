"""Derivex's workbook of closing prices: trading days down, and one future in each column.

A future's code is its contract, its delivery month's letter, two digits of the year, and F.
So ELMH26F is the ELM contract for March 2026.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from caudal.catalog import BOGOTA
from caudal.errors import InputError
from caudal.sources.batch import Quotes
from caudal.sources.files import limits
from caudal.sources.files.date_formats import is_date
from caudal.sources.files.dates import coded_stamp, read_dates
from caudal.sources.files.grid import HEADER_ROWS, SAMPLE_ROWS, Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import as_text, counted, fold, listed, quoted
from caudal.sources.files.numbers import is_number, read_numbers
from caudal.sources.files.table import TOTAL_LABEL, each

LAYOUT = "Derivex closing prices"

_CONTRACTS = ("ELM", "ELS", "MTB", "DTB", "NTB")
_MONTH_LETTERS = "FGHJKMNQUVXZ"
_CODE = re.compile(r"([A-Z]{3}) ?([A-Z]) ?(\d\d) ?F", re.IGNORECASE | re.ASCII)
_UNIT = "COP/kWh"
# Far above any close, and far below the same price per MWh.
_HIGHEST_CLOSE = 10_000
_UNKNOWN_CODE = "the contract code is unknown"
_MOST_WARNINGS = 20


def read_closes(grids: list[Grid], hints: Hints) -> Quotes | None:
    """The closes in every sheet that is headed by futures' codes. None if no sheet is."""
    sheets = [found for grid in grids if (found := _headed(grid) or _headed(grid.transposed()))]
    if not any(_future(cell) for grid, top in sheets for cell in grid.cells[top]):
        return None
    if hints.column:
        raise InputError("Derivex's closes are read whole. Omit --column, or add --series")
    if hints.unit and hints.unit.lower() not in (_UNIT.lower(), "$/kwh"):
        raise InputError(f"Derivex's closes are in {_UNIT}, not {hints.unit}. Omit --unit")
    limits.check_values(sum(int((grid.cells != "").sum()) for grid, _ in sheets))
    notes = [note for grid, _ in sheets for note in grid.notes]
    rows = pd.concat([_closes(grid, top, hints, notes) for grid, top in sheets], ignore_index=True)
    rows = _without_repeats(rows)
    read = {grid.sheet for grid, _ in sheets}
    if unread := [grid.sheet for grid in grids if grid.sheet not in read]:
        notes.append(f"Passed over other sheets: {listed(unread)}")
    warnings = list(dict.fromkeys(_warnings(rows[rows["problem"].notna()])))
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings[_MOST_WARNINGS:] = [f"and {counted(more, 'more cell')}: see the table quarantine"]
    return Quotes(rows.drop(columns="code_cell"), tuple(dict.fromkeys(notes)), tuple(warnings))


def _headed(grid: Grid) -> tuple[Grid, int] | None:
    """The grid and its row of codes, if it has one."""
    for top, row in enumerate(grid.cells[:HEADER_ROWS, :SAMPLE_ROWS]):
        codes = sum(type(cell) is str and bool(_CODE.fullmatch(cell)) for cell in row)
        if codes and codes > sum(is_number(cell) or is_date(cell) for cell in row):
            return (grid, top) if _date_column(grid.cells[top + 1 :]) is not None else None
    return None


def _date_column(body: np.ndarray) -> int | None:
    sample = body[:SAMPLE_ROWS, :SAMPLE_ROWS]
    for test in (is_date, coded_stamp):
        counts = [sum(map(bool, map(test, cells[cells != ""]))) for cells in sample.T]
        if max(counts, default=0):
            return int(np.argmax(counts))
    return None


def _future(cell: Any) -> tuple[str, str] | None:
    """The contract and delivery month that a code stands for."""
    code = _CODE.fullmatch(as_text(cell).upper())
    if not code or code[1] not in _CONTRACTS or code[2] not in _MONTH_LETTERS:
        return None
    return code[1], f"20{code[3]}-{_MONTH_LETTERS.index(code[2]) + 1:02}-01"


def _closes(grid: Grid, top: int, hints: Hints, notes: list[str]) -> pd.DataFrame:
    """One row per filled cell under a code. What is passed over is added to `notes`."""
    header, body = grid.cells[top], grid.cells[top + 1 :]
    dates = _date_column(body)
    days = read_dates(body[:, dates], hints.date_order, coded=True).days
    filled = body != ""
    filled[:, dates] = False
    # A column among the codes has lost its own. One beside them all is the user's.
    coded = [column for column, cell in enumerate(header) if _CODE.fullmatch(as_text(cell))]
    beside = np.ones(len(header), dtype=bool)
    beside[coded[0] : coded[-1] + 1] = False
    beside &= ~each(header, lambda cell: bool(re.search(r"[A-Za-z].*\d", as_text(cell))))
    beside[coded[-1] + 1 : coded[-1] + 2] &= header[coded[-1] + 1 : coded[-1] + 2] == ""
    if stray := int(filled[:, beside].sum()):
        notes.append(f"Passed over {counted(stray, 'cell')} beside the table of closes")
    filled[:, beside] = False
    for row in np.flatnonzero(np.isnat(days)):
        cells = body[row][body[row] != ""]
        if TOTAL_LABEL.fullmatch(fold(cells[0])) or not any(map(is_number, body[row, filled[row]])):
            filled[row] = False
            notes.append("Passed over rows of text or totals")

    down, across = np.nonzero(filled)
    cells = body[down, across]
    numbers = read_numbers(cells, hints.decimal, separator=grid.separator)
    futures = np.array([_future(cell) or (None, None) for cell in header], dtype=object)
    day, close = days[down], numbers.values
    today = np.datetime64(pd.Timestamp.now(BOGOTA).date())
    problems = {
        _UNKNOWN_CODE: pd.isna(futures[across, 0]),
        "the date cannot be read": np.isnat(day),
        "the date is in the future": day > today,
        "the price is not a number": np.isnan(close),
        f"the price is not between 0 and {_HIGHEST_CLOSE:,} {_UNIT}": (close <= 0)
        | (close > _HIGHEST_CLOSE),
    }
    sheet = f"sheet {quoted(grid.sheet)}, " if grid.sheet else ""
    code_cells = [
        f"{sheet}cell {grid.cell_name(top, column)}: {quoted(cell)}"
        for column, cell in enumerate(header)
    ]
    rows = pd.DataFrame(
        {
            "day": day.astype("M8[us]"),
            "contract": pd.array(futures[across, 0], dtype="str"),
            "month": pd.to_datetime(futures[:, 1]).as_unit("us")[across],
            "close": close,
            "received": [
                f"{sheet}cell {grid.cell_name(top + 1 + row, column)}: {quoted(cell)}"
                for row, column, cell in zip(down.tolist(), across.tolist(), cells, strict=True)
            ],
            "problem": np.select(list(problems.values()), list(problems), np.array(None)),
            "code_cell": np.array(code_cells, dtype=object)[across],
        }
    )
    return rows[~numbers.blank]


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """A close given twice counts once. Two different closes for one day are both set aside."""
    key = ["day", "contract", "month"]
    good = rows["problem"].isna()
    rows = rows[~(good & rows.duplicated([*key, "close", "problem"]))]
    twice = rows[rows["problem"].isna()].duplicated(key, keep=False)
    conflicting = twice.reindex(rows.index, fill_value=False)
    problem = rows["problem"].mask(conflicting, "the day is given twice, with different prices")
    return rows.assign(problem=problem.astype("str")).reset_index(drop=True)


def _warnings(rejected: pd.DataFrame) -> Iterator[str]:
    """The faults of single cells first, since a repeated day can fill the screen."""
    repeated = rejected["problem"].str.contains("twice")
    for row in rejected[~repeated].itertuples():
        cell = row.code_cell if row.problem == _UNKNOWN_CODE else row.received
        yield f"{cell}: {row.problem}"
    for day, cells in rejected[repeated].groupby("day"):
        yield (
            f"{day:%Y-%m-%d} is given twice, and {counted(len(cells), 'price')} disagree, "
            f"from {cells['received'].iloc[0]}"
        )
