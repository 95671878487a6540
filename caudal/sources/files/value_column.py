"""Choose the values of a table in no known layout, by --column if there are several."""

import re
from dataclasses import replace

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.labels import as_text, counted, fold, listed, quoted
from caudal.sources.files.layout import Reading
from caudal.sources.files.national_totals import SUMMED_SERIES, part_column
from caudal.sources.files.numbers import is_number
from caudal.sources.files.stated_unit import CURRENCY_COLUMN, UNIT_COLUMN
from caudal.sources.files.table import Table, each
from caudal.sources.files.time_axis import TimeAxis
from caudal.sources.files.units import unit_in

_ROW_NUMBERS = r"|unnamed 0|index|indice|id|n|no|nr|row|fila|item"
_ABOUT_THE_VALUE = rf"versi ?o?n|{UNIT_COLUMN}|{CURRENCY_COLUMN}"
_VARIABLE_COLUMN = re.compile(r"(?:codigo )?variable|metrica?|series?|zone|zona|area")
_BRACKETS = re.compile(r"[\[(][^\[(]*[\])]$")
# A column with no header, and this share of the fullest one's cells or less, holds remarks.
_REMARK_SHARE = 0.34


def choose_values(table: Table, axis: TimeAxis, wanted: str | None, series_id: str) -> Reading:
    """The reading that --column asks for: a column, or a variable that shares one with others."""
    free = _free_columns(table, axis)
    part = part_column(table) if series_id in SUMMED_SERIES and not axis.hour_columns else None
    numeric = [c for c in free if c != part and table.holds(c, is_number)]
    taken = {*numeric, *table.matching(_ABOUT_THE_VALUE)}
    kinds = [column for column in free if column not in taken]
    if wanted and (named := named_columns(table, wanted, free)):
        if len(named) > 1:
            numbers = ", ".join(str(table.grid.columns[column]) for column in named)
            raise InputError(
                f"{quoted(wanted)} fits several columns: {listed(map(table.name, named))}. "
                f"Give --column a whole name, or a number: {numbers}"
            )
        if axis.hour_columns:
            raise InputError("This table has an hour per column, and is read whole. Omit --column")
        if part is None:
            _check_one_variable(table, axis, kinds, "--rows")
        return Reading((named[0],), parts=part)
    reading = _variable(table, kinds, wanted, numeric) if wanted else Reading(())
    if reading.rows is None and part is None:
        _check_one_variable(table, axis, kinds, "--column" if len(numeric) < 2 else "--rows")
    if axis.hour_columns:
        return replace(reading, columns=axis.hour_columns)
    if not numeric:
        raise InputError("No column holds mostly numbers. Name the values' one with --column")
    if len(numeric) > 1:
        advice = "" if reading.rows is None else f", and give --rows {quoted(wanted)}"
        raise InputError(
            f"Several columns hold numbers: {listed(map(table.name, numeric))}. "
            f"Choose one with --column{advice}"
        )
    return replace(reading, columns=(numeric[0],), parts=part)


def keep_rows(table: Table, wanted: str) -> Table:
    """The rows that --rows asks for: by a label in any column, or as COLUMN=LABEL."""
    columns = list(range(len(table.header)))
    name, _, label = wanted.partition("=")
    if label and (named := named_columns(table, name, columns)):
        columns = named
    else:
        label = wanted
        columns.sort(key=lambda column: table.holds(column, is_number))
    for column in columns:
        if (rows := _rows_labelled(table, column, label)).any():
            kept = table.keeping(rows)
            note = f"Kept {counted(len(kept.rows), 'row')} with {quoted(label)}"
            return replace(kept, notes=(*table.notes, note))
    raise InputError(f"No row has {quoted(wanted)}. --rows takes a label, or COLUMN=LABEL")


def _free_columns(table: Table, axis: TimeAxis) -> list[int]:
    """The columns that tell no time, count no rows, and are more than a remark beside the table."""
    timed = {*axis.columns, *axis.hour_columns}
    free = [c for c in range(len(table.header)) if c not in timed and not _counts_rows(table, c)]
    if table.ragged_rows().any():
        free = [column for column in free if table.grid.columns[column] <= table.header_width]
    filled = (table.cells != "").sum(axis=0)
    fullest = max((filled[column] for column in free), default=0)
    return [c for c in free if table.header[c] != "" or filled[c] > _REMARK_SHARE * fullest]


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


def _variable(table: Table, kinds: list[int], wanted: str, numeric: list[int]) -> Reading:
    """The rows of one variable, as a reading that has yet to be given its columns."""
    for column in kinds:
        if (rows := _rows_labelled(table, column, wanted)).any():
            return Reading((), rows=rows, variable=as_text(table.cells[rows, column][0]))
    choices = f" Those with numbers are {listed(map(table.name, numeric))}" if numeric else ""
    raise InputError(f"--column {quoted(wanted)} is no column or variable of this table.{choices}")


def _rows_labelled(table: Table, column: int, wanted: str) -> np.ndarray:
    """The rows whose cell is the label, or failing that the label and a unit in brackets."""
    cells, label = table.cells[:, column], fold(wanted)
    if not label:
        return cells == wanted
    rows = table.texts(column) == label
    return (
        rows if rows.any() else each(cells, lambda c: fold(_BRACKETS.sub("", as_text(c))) == label)
    )


def _check_one_variable(table: Table, axis: TimeAxis, kinds: list[int], option: str) -> None:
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
        labelled = _VARIABLE_COLUMN.fullmatch(table.labels[column])
        several = pairs > 1.02 * distinct or (labelled and len(set(names) - {""}) > 1)
        if several and not is_zone:
            raise InputError(
                f"The table holds several series, told apart by column "
                f"{quoted(table.name(column))}: {listed(sorted(set(names)))}. "
                f"Choose one with {option}"
            )
