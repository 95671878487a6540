"""The values of a reading: their numbers, their unit, and what is wrong with any of them."""

from dataclasses import dataclass

import numpy as np

from caudal.errors import InputError
from caudal.sources.files import limits, units
from caudal.sources.files.labels import as_text, listed, quoted
from caudal.sources.files.layout import Reading
from caudal.sources.files.numbers import read_numbers
from caudal.sources.files.table import Table, each
from caudal.sources.files.time_axis import TimeAxis

_PLACEHOLDERS = (-999, -999.9, -999.99, -9999, -99999)
_UNIT_COLUMN = r"units?|unidad(?:es)?(?: (?:de )?medida)?|einheit"
_CURRENCY_COLUMN = r"currency|moneda|wahrung|waluta"


@dataclass(frozen=True)
class Values:
    """A reading's values, one entry per cell, row by row. `unit` is what the table states."""

    numbers: np.ndarray
    blank: np.ndarray
    problems: np.ndarray
    received: np.ndarray
    versions: np.ndarray | None
    unit: str | None
    notes: tuple[str, ...]


def read_values(table: Table, axis: TimeAxis, reading: Reading, decimal: str | None) -> Values:
    """Read the numbers of a reading, and mark those that cannot be used."""
    width = len(reading.columns)
    limits.check_values(width * len(table.rows))
    cells = table.cells[:, list(reading.columns)].ravel()
    others = np.delete(table.cells[:2000], axis.columns, axis=1)
    numbers = read_numbers(cells, decimal, separator=table.grid.separator, others=others)
    unit, foreign = _stated_unit(table, reading, numbers.currencies)
    problems = np.full(len(cells), None, dtype=object)
    problems[np.isnan(numbers.values) & ~numbers.blank] = "the value is not a number"
    problems[np.isin(numbers.values, _PLACEHOLDERS)] = "the value is a placeholder for missing data"
    for by_row in (foreign, _ragged(table, reading)):
        if by_row is not None:
            found = by_row.repeat(width)
            problems = np.where(found.astype(bool), found, problems)
    notes = ("Numbers have a decimal comma",) if numbers.decimal == "," else ()
    received = _received(table, axis, reading, cells)
    versions = _versions(table)
    versions = None if versions is None else versions.repeat(width)
    return Values(numbers.values, numbers.blank, problems, received, versions, unit, notes)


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


def _stated_unit(
    table: Table, reading: Reading, signs: frozenset[str]
) -> tuple[str | None, np.ndarray | None]:
    """The unit in the header, a unit column or the titles; and the rows in another currency."""
    headed = len(reading.columns) == 1 and units.unit_in(table.name(reading.columns[0]))
    unit = headed or _only(_filled(table, _UNIT_COLUMN), "units") or _title_unit(table)
    for listed_unit in _filled(table, _UNIT_COLUMN) if headed else ():
        if unit and not units.agrees(unit, listed_unit) and not units.agrees(listed_unit, unit):
            raise InputError(f"The header says {unit}, and the unit column {quoted(listed_unit)}")
    currencies = {units.standard(sign) for sign in signs} | _filled(table, _CURRENCY_COLUMN)
    if unit and not units.is_currency(unit.partition("/")[0]):
        if "Wh" not in unit or not currencies or headed:
            return unit, None
        unit = f"{_only(currencies, 'currencies')}/{unit}"
    if unit is None or len(currencies) <= 1:
        currency = _only(currencies, "currencies")
        if not currency or (unit and units.agrees(currency, unit)):
            return unit or currency, None
        # ENTSO-E heads złoty with EUR, and tells the truth row by row.
        return "/".join([currency, *(unit or "").split("/")[1:]]), None
    if (column := table.find(_CURRENCY_COLUMN)) is None:
        raise InputError(f"The values are in several currencies: {listed(sorted(currencies))}")

    def foreign(cell: object) -> str | None:
        same = cell == "" or units.agrees(units.standard(as_text(cell)), unit)
        return None if same else f"the value is in another currency than {unit}"

    return unit, each(table.cells[:, column], foreign, object)


def _filled(table: Table, pattern: str) -> set[str]:
    column = table.find(pattern)
    cells = set() if column is None else set(table.cells[:, column].tolist()) - {""}
    return {units.standard(as_text(cell)[:32]) for cell in cells}


def _only(found: set[str], what: str) -> str | None:
    if len(found) > 1:
        raise InputError(
            f"The rows are in several {what}: {listed(sorted(found))}. Keep the rows of one"
        )
    return next(iter(found), None)


def _title_unit(table: Table) -> str | None:
    """A unit that the titles agree on. A lone currency or % there may be about anything."""
    named = {units.unit_in(title) for title in table.titles}
    found = {unit for unit in named if unit and "Wh" in unit}
    return found.pop() if len(found) == 1 else None
