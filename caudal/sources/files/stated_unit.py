"""The unit that a table states: in its header, under it, in a column, in the cells or a title."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from caudal.errors import InputError
from caudal.sources.files import units
from caudal.sources.files.labels import as_text, listed
from caudal.sources.files.layout import Reading
from caudal.sources.files.table import Table, each

UNIT_COLUMN = r"units?|unidad(?:es)?(?: (?:de )?medida)?|einheit"
CURRENCY_COLUMN = r"currency|moneda|wahrung|waluta"


@dataclass(frozen=True)
class StatedUnit:
    """A table's unit. One taken from a title is a guess, since a title may be about anything.

    `foreign` gives the problem of each row that is in another currency, and None for the others.
    """

    unit: str | None
    is_guess: bool = False
    foreign: np.ndarray | None = None


def without_units(cells: np.ndarray) -> tuple[np.ndarray, str | None, np.ndarray | None]:
    """Cells such as `12,5 GWh` without their units, and the unit that most of them have.

    The third result is what to multiply each by to have it in that unit: NaN where nothing does.
    """
    texts = {cell for cell in cells.tolist() if type(cell) is str and not cell[-1:].isdigit()}
    split = {cell: found for cell in texts if (found := units.split_unit(cell))[1]}
    if not split:
        return cells, None, None
    named = each(cells, lambda cell: split.get(cell, (cell, None))[1], object)
    usual = Counter(filter(None, named)).most_common(1)[0][0]

    def factor(unit: str | None) -> float:
        power = units.power_of_ten(unit or usual, usual)
        return np.nan if power is None else 10.0**power

    bare = each(cells, lambda cell: split.get(cell, (cell,))[0], object)
    return bare, usual, each(named, factor, float)


def stated_unit(
    table: Table, reading: Reading, in_cells: str | None, signs: frozenset[str], given: str | None
) -> StatedUnit:
    """Find a reading's unit. `signs` are the currencies in its cells, and `given` is --unit."""
    labels = [reading.variable, *(table.units[column] for column in reading.columns)]
    if len(reading.columns) == 1:
        labels.append(table.name(reading.columns[0]))
    headed = {unit for label in labels if (unit := units.unit_in(label))}
    said = headed | ({in_cells} if in_cells else set())
    if listed_unit := _only(_filled(table, UNIT_COLUMN), "units"):
        said.add(listed_unit)
    currencies = {units.standard(sign) for sign in signs} | _filled(table, CURRENCY_COLUMN)
    unit = _reconciled(said, given) if said else _title_unit(table)
    if unit and not units.is_currency(unit.partition("/")[0]):
        is_rate = unit.startswith(units.PER) or ("Wh" in unit and not headed)
        if not (is_rate and currencies):
            return StatedUnit(unit, not said)
        unit = f"{_only(currencies, 'currencies')}/{unit.removeprefix(units.PER)}"
    if unit is None or len(currencies) <= 1:
        currency = _only(currencies, "currencies")
        if not currency or (unit and units.agrees(currency, unit)):
            return StatedUnit(unit or currency, not (said or currency))
        # ENTSO-E heads złoty with EUR, and tells the truth row by row.
        return StatedUnit("/".join([currency, *(unit or "").split("/")[1:]]))
    return StatedUnit(unit, foreign=_foreign_rows(table, unit, currencies))


def _reconciled(said: set[str], given: str | None) -> str:
    """The one unit that all the statements are, or are a part of."""
    rates = {unit.removeprefix(units.PER) for unit in said if unit.startswith(units.PER)}
    joined = {f"{unit}/{rate}" for unit in said if units.is_currency(unit) for rate in rates}
    for unit in sorted(said | joined):
        # A price's header or unit row may give only the energy that it is per.
        per = unit.removeprefix(units.PER).rpartition("/")[2]
        if all(other == per or units.agrees(other, unit) for other in said):
            return unit
    if given and any(units.agrees(unit, units.standard(given)) for unit in said):
        return units.standard(given)
    raise InputError(
        f"The table states several units for the same values: {listed(sorted(said))}. "
        "Give the right one with --unit"
    )


def _foreign_rows(table: Table, unit: str, currencies: set[str]) -> np.ndarray:
    if (column := table.find(CURRENCY_COLUMN)) is None:
        raise InputError(
            f"The values are in several currencies: {listed(sorted(currencies))}. "
            "No option converts currencies: keep the rows of one"
        )

    def problem(cell: object) -> str | None:
        same = cell == "" or units.agrees(units.standard(as_text(cell)), unit)
        return None if same else f"the value is in another currency than {unit}"

    return each(table.cells[:, column], problem, object)


def _filled(table: Table, pattern: str) -> set[str]:
    column = table.find(pattern)
    cells = set() if column is None else set(table.cells[:, column].tolist()) - {""}
    return {units.standard(as_text(cell)[:32]) for cell in cells}


def _only(found: set[str], what: str) -> str | None:
    if len(found) > 1:
        raise InputError(
            f"The rows are in several {what}: {listed(sorted(found))}. "
            "Choose the rows of one with --rows"
        )
    return next(iter(found), None)


def _title_unit(table: Table) -> str | None:
    """A unit that the titles agree on. A lone currency or % there may be about anything."""
    named = {units.unit_in(title) for title in table.titles}
    found = {unit for unit in named if unit and "Wh" in unit}
    return found.pop() if len(found) == 1 else None
