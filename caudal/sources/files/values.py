"""The values of a reading: their numbers, their unit, and what is wrong with any of them."""

from dataclasses import dataclass

import numpy as np

from caudal.arrays import Flags
from caudal.sources.files import limits
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import as_text
from caudal.sources.files.layout import Reading
from caudal.sources.files.numbers import read_numbers
from caudal.sources.files.stated_unit import StatedUnit, stated_unit, without_units
from caudal.sources.files.table import Table, each
from caudal.sources.files.time_axis import TimeAxis

PLACEHOLDER = "the value is a placeholder for missing data"

_PLACEHOLDERS = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999)
_DOUBTFUL_PLACEHOLDERS = (-9.9, -9.99, -99, -99.9, -99.99, 99.9, 99.99, 999.9, 999.99, 9999, 99999)
# In a sum an empty cell is zero, but these say that the part is not known.
_UNKNOWN = {"#n/a", "#n/d", "n/a", "n/d", "n/e", "n.a.", "n.d.", "nd", "s/d", "?", "..."}


@dataclass(frozen=True)
class Values:
    """A reading's values, one entry per cell, row by row. `unit` is what the table states."""

    numbers: np.ndarray
    blank: np.ndarray
    problems: np.ndarray
    received: np.ndarray
    versions: np.ndarray | None
    unit: StatedUnit
    notes: tuple[str, ...]


def read_values(table: Table, axis: TimeAxis, reading: Reading, hints: Hints) -> Values:
    """Read the numbers of a reading, and mark those that cannot be used."""
    width = len(reading.columns)
    limits.check_values(width * len(table.rows))
    cells = table.cells[:, list(reading.columns)].ravel()
    others = np.delete(table.cells[:2000], axis.columns, axis=1)
    bare, in_cells, factors = without_units(cells)
    numbers = read_numbers(bare, hints.decimal, separator=table.grid.separator, others=others)
    unit = stated_unit(table, reading, in_cells, numbers.currencies, hints.unit)
    values, blank = numbers.values, numbers.blank
    if reading.parts is not None:
        blank = blank & ~each(cells, lambda cell: as_text(cell).lower() in _UNKNOWN)
    problems = np.full(len(cells), None, dtype=object)
    problems[np.isnan(values) & ~blank] = "the value is not a number"
    problems[_placeholders(values, axis)] = PLACEHOLDER
    if factors is not None:
        values = values * factors
        problems[np.isnan(factors)] = f"the value is in another unit than {in_cells}"
    for by_row in (unit.foreign, _ragged(table, reading)):
        if by_row is not None:
            found = by_row.repeat(width)
            problems = np.where(found.astype(bool), found, problems)
    notes = ("Numbers have a decimal comma",) if numbers.decimal == "," else ()
    received = _received(table, axis, reading, cells)
    versions = _versions(table)
    versions = None if versions is None else versions.repeat(width)
    return Values(values, blank, problems, received, versions, unit, notes)


def _placeholders(values: np.ndarray, axis: TimeAxis) -> Flags:
    """Runs of nines that stand for a missing value. Some could be real, if others come near."""
    found = np.isin(values, _PLACEHOLDERS)
    doubtful = np.isin(values, _DOUBTFUL_PLACEHOLDERS)
    others = values[~found & ~doubtful & ~np.isnan(values)]
    if not doubtful.any() or not len(others):
        return found
    if np.nan_to_num(axis.stamps.minutes).any():
        # An hour's price can leap to anything, but seldom to the same nines again and again.
        doubtful &= np.isin(values, (-99.9, -99.99)) & (doubtful.sum() > 1)
    is_far = np.where(values < 0, values < 2 * others.min(), values > 5 * abs(others).max())
    return found | (doubtful & is_far)


def _received(table: Table, axis: TimeAxis, reading: Reading, cells: np.ndarray) -> np.ndarray:
    keys = sorted({*axis.columns, *([] if reading.parts is None else [reading.parts])})
    starts = np.array([f"line {line}: " for line in table.lines.tolist()], dtype=object)
    for key in keys:
        starts += each(table.cells[:, key], lambda cell: f"{as_text(cell)[:60]} | ", object)
    labels = np.array([f"{table.name(c)[:40]} = " for c in reading.columns], dtype=object)
    texts = each(cells, lambda cell: as_text(cell)[:60], object)
    return np.add.outer(starts, labels).ravel() + texts


def _versions(table: Table) -> np.ndarray | None:
    column = table.find(r"versi ?o?n")
    if column is None or not table.holds(column, lambda cell: str(cell).upper().startswith("TX")):
        return None
    return each(table.cells[:, column], lambda c: as_text(c).upper()[:20] or None, object)


def _ragged(table: Table, reading: Reading) -> np.ndarray | None:
    """Rows of a text file with more or fewer cells than belong there, so that values shift."""
    grid = table.grid
    if not grid.separator:
        return None
    widths = grid.widths[table.rows]
    short = widths < np.median(widths)
    if grid.separator.strip(" ") and len(reading.columns) == 1:
        # Some programs leave out empty cells at the end of a line, which shifts nothing.
        short &= (table.rows == len(grid.widths) - 1) & grid.ends_mid_line
    elif len(reading.columns) > 1:
        # Only the hours count, and a day on which the clocks go forward has 23.
        short &= widths < grid.columns[reading.columns[0]] + min(len(reading.columns), 24) - 2
    problems = np.full(len(widths), None, dtype=object)
    problems[table.ragged_rows()] = "the row has more cells than the header"
    problems[short] = "the row has fewer cells than the others"
    return problems
