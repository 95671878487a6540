"""Choose the values of a table in no known layout, by --column if there are several."""

import re

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.labels import as_text, fold, listed, quoted
from caudal.sources.files.layout import Reading
from caudal.sources.files.numbers import is_number
from caudal.sources.files.table import Table, each
from caudal.sources.files.time_axis import TimeAxis
from caudal.sources.files.units import unit_in

_ROW_NUMBERS = r"|unnamed 0|index|indice|id|n|no|nr|row|fila|item"
_ABOUT_THE_VALUE = r"versi ?o?n|unit|units|unidad(?:es)?(?: (?:de )?medida)?|currency|moneda"


def choose_values(table: Table, axis: TimeAxis, wanted: str | None) -> Reading:
    """The reading that --column asks for: a column, or a variable that shares one with others."""
    free = [c for c in range(len(table.header)) if c not in (*axis.columns, *axis.hour_columns)]
    if table.ragged_rows().any():
        free = [column for column in free if table.grid.columns[column] <= table.header_width]
    numeric = [c for c in free if table.holds(c, is_number) and not _counts_rows(table, c)]
    about = table.matching(_ABOUT_THE_VALUE)
    kinds = [c for c in free if c not in numeric and c not in about and not _counts_rows(table, c)]
    if wanted and (named := named_columns(table, wanted, free)):
        if len(named) > 1:
            numbers = ", ".join(str(table.grid.columns[column]) for column in named)
            raise InputError(
                f"{quoted(wanted)} fits several columns: {listed(map(table.name, named))}. "
                f"Give --column a whole name, or a number: {numbers}"
            )
        if axis.hour_columns:
            raise InputError("This table has an hour per column, and is read whole. Omit --column")
        _check_one_variable(table, axis, kinds, "Keep the rows of one")
        return Reading((named[0],))
    rows = _rows_of(table, kinds, wanted, numeric) if wanted else None
    if rows is None:
        _check_one_variable(table, axis, kinds, "Choose one with --column")
    if axis.hour_columns:
        return Reading(axis.hour_columns, rows=rows)
    if not numeric:
        raise InputError("No column holds mostly numbers. Name the values' one with --column")
    if len(numeric) > 1:
        advice = "Choose one with --column" if rows is None else "Keep only one of them"
        raise InputError(
            f"Several columns hold numbers: {listed(map(table.name, numeric))}. {advice}"
        )
    return Reading((numeric[0],), rows=rows)


def named_columns(table: Table, wanted: str, among: list[int]) -> list[int]:
    """The columns that a name picks: exactly, else folded, else without a unit, else by number."""
    name = fold(wanted)
    tests = (
        lambda c: table.name(c) == wanted,
        lambda c: name and table.labels[c] == name,
        lambda c: name and table.labels[c].startswith(f"{name} ") and _is_unit(table, c, name),
        lambda c: wanted == str(table.grid.columns[c]),
    )
    return next((found for test in tests if (found := [c for c in among if test(c)])), [])


def _is_unit(table: Table, column: int, name: str) -> bool:
    unit = unit_in(table.name(column))
    following = table.labels[column].removeprefix(name).split()[0]
    return unit is not None and following in fold(unit).split()


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column is a saved index, 0, 1, 2, ..., and no measurement."""
    label = table.labels[column]
    if column >= table.anchor or not re.fullmatch(_ROW_NUMBERS, label) or (column and not label):
        return False
    whole = all(as_text(cell).isdecimal() for cell in table.cells[:, column])
    others = (c for c in range(column + 1, len(table.header)) if c != table.anchor)
    return whole and any(table.holds(c, is_number) for c in others)


def _rows_of(table: Table, kinds: list[int], wanted: str, numeric: list[int]) -> np.ndarray:
    for column in kinds:
        if (rows := table.texts(column) == fold(wanted)).any():
            return rows
    choices = f" Those with numbers are {listed(map(table.name, numeric))}" if numeric else ""
    raise InputError(f"--column {quoted(wanted)} is no column or variable of this table.{choices}")


def _check_one_variable(table: Table, axis: TimeAxis, kinds: list[int], advice: str) -> None:
    """Refuse a table whose times repeat because it lists several variables, places or zones."""
    step = max(1, len(axis.hour_columns))
    days, minutes = axis.stamps.days[::step], np.nan_to_num(axis.stamps.minutes[::step])
    dated = ~np.isnat(days)
    times = (1501 * days.astype(np.int64) + minutes)[dated].tolist()
    distinct = len(set(times))
    for column in kinds:
        names = each(table.cells[dated, column], as_text, object)
        pairs = len(set(zip(times, names, strict=True)))
        is_zone = set(map(fold, set(names))) <= {"cet", "cest", "mez", "mesz"}
        # Autumn repeats an hour a year; another variable repeats many, or is labelled as one.
        labelled = column in table.matching(r"(?:codigo )?variable|metrica?|series?|zone|zona|area")
        several = pairs > 1.02 * distinct or (labelled and len(set(names) - {""}) > 1)
        if several and not is_zone:
            raise InputError(
                f"The table holds several series, told apart by column "
                f"{quoted(table.name(column))}: {listed(sorted(set(names)))}. {advice}"
            )
