"""Each row of a sheet as a position, or as a message that says what is wrong with it."""

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

import numpy as np

from caudal.errors import InputError
from caudal.sources.books.hours import read_hours
from caudal.sources.books.months import has_month_first, read_month
from caudal.sources.books.sheets import Sheet
from caudal.sources.books.vocabulary import kind_named
from caudal.sources.files import units
from caudal.sources.files.labels import as_text
from caudal.sources.files.numbers import read_numbers
from caudal.valuation.book.positions import ALL_HOURS, Entry, Kind
from caudal.valuation.contracts import CONTRACTS

T = TypeVar("T")

FUTURES = [name for name in CONTRACTS if name.isupper()]
"""Derivex's contracts. The others are blocks of hours, and have no size."""

_PRICE_UNIT = "COP/kWh"
_DEAREST = 20_000
"""COP/kWh. Several times the dearest hour so far, and far below any real price per MWh."""
_NUMBERS = ("energy", "price", "quantity")
_UNIT_AFTER = re.compile(
    r"(?i)(?<=[\d ])(?:(?:\$|cop|pesos) ?/ ?)?[kmgt]wh(?: ?/ ?(?:mes|month))?$"
)
_NOT_USED: dict[Kind, tuple[str, ...]] = {
    "load": ("price", "quantity"),
    "generation": ("price", "quantity"),
    "purchase": ("quantity",),
    "sale": ("quantity",),
    "future": ("energy", "series"),
}


class _CellError(Exception):
    """Its arguments are the column and the cause."""


class Rows:
    """Reads a sheet's rows. The decimal mark and the order of dates are settled by column."""

    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self.sheet = sheet
        rows = range(len(sheet.places))
        self._month_first = has_month_first(
            *([sheet.cell(row, column) for row in rows] for column in ("start", "end"))
        )
        bare = {
            column: np.array([_without_unit(sheet.cell(row, column)) for row in rows], dtype=object)
            for column in _NUMBERS
        }
        self._numbers = {column: self._read_numbers(column, bare, decimal) for column in _NUMBERS}

    def read(self) -> tuple[list[Entry], list[str]]:
        """The positions, and a message for each row that is not one."""
        entries, faults = [], []
        for row in range(len(self.sheet.places)):
            try:
                entries.append(self._entry(row))
            except _CellError as error:
                faults.append(self.sheet.fault(row, *error.args))
        return entries, faults

    def _entry(self, row: int) -> Entry:
        kind = kind_named(self._required(row, "kind"))
        if kind is None:
            kinds = "load, generation, purchase, sale or future"
            raise _CellError("kind", f"is not {kinds} (demanda, generación, compra, venta, futuro)")
        for column in _NOT_USED[kind]:
            if self.sheet.cell(row, column) != "" and self._numbers.get(column, {row: 1})[row] != 0:
                raise _CellError(column, f"does not apply to a {kind}. Leave it blank")
        start, end = self._months(row, kind)
        price = self._price(row) if kind in ("purchase", "sale", "future") else 0.0
        hours = self._parsed(row, "hours", read_hours) if self._has(row, "hours") else None
        place = self.sheet.places[row]
        if kind == "future":
            contract, quantity = self._future(row, hours)
            return Entry(place, kind, start, end, price=price, contract=contract, quantity=quantity)
        series = as_text(self.sheet.cell(row, "series")) or None
        energy = self._energy(row) if self._has(row, "energy") or not series else None
        return Entry(place, kind, start, end, energy, price, hours or ALL_HOURS, series)

    def _months(self, row: int, kind: Kind) -> tuple[date, date]:
        def month(column: str) -> date:
            how = {"is_end": column == "end", "month_first": self._month_first}
            return self._parsed(row, column, lambda cell: read_month(cell, **how))

        start = month("start")
        end = start if kind == "future" and not self._has(row, "end") else month("end")
        if end < start:
            raise _CellError("end", f"is before the start, {start:%Y-%m}")
        return start, end

    def _energy(self, row: int) -> float:
        amount = self._number(row, "energy")
        if amount < 0:
            raise _CellError("energy", "is negative. The kind says which way the energy goes")
        own = units.unit_in(as_text(self.sheet.cell(row, "energy")))
        typed = as_text(self.sheet.cell(row, "unit"))
        per_month = re.sub(r"(?i) ?(/|per |por |al )? ?(mes|month)$", "", typed.rstrip("."))
        stated = {own, per_month and units.standard(per_month)} - {None, ""}
        stated = stated or {units.unit_in(self.sheet.headers["energy"])} - {None}
        if len(stated) > 1:
            raise _CellError("unit", f"contradicts the energy's own unit, {own}")
        if (power := units.power_of_ten(str(next(iter(stated), "")), "kWh")) is None:
            raise _CellError("unit", "is not kWh, MWh or GWh" if typed else "give kWh, MWh or GWh")
        return amount * 10.0**power

    def _price(self, row: int) -> float:
        price = self._number(row, "price")
        stated = units.unit_in(as_text(self.sheet.cell(row, "price")))
        heading = units.unit_in(self.sheet.headers["price"]) or _PRICE_UNIT
        currency, _, per = (stated or heading).partition("/")
        unit = f"{currency.replace('$', 'COP')}/{per or heading.partition('/')[2] or 'kWh'}"
        if (power := units.power_of_ten(unit, _PRICE_UNIT)) is None:
            raise _CellError("price", f"is in {stated or heading}, and a book is in {_PRICE_UNIT}")
        if not 0 <= (price := price * 10.0**power) <= _DEAREST:
            advice = "For prices per MWh, head the column `price (COP/MWh)`"
            raise _CellError("price", f"is not between 0 and {_DEAREST:,} {_PRICE_UNIT}. {advice}")
        return price

    def _future(self, row: int, hours: tuple[int, ...] | None) -> tuple[str, float]:
        contract = as_text(self._required(row, "contract")).upper()
        if contract not in FUTURES:
            raise _CellError("contract", f"is not one of Derivex's futures: {', '.join(FUTURES)}")
        if hours and hours != ALL_HOURS[CONTRACTS[contract].hours]:
            raise _CellError("hours", f"is not the block of {contract}. Leave it blank")
        if not (quantity := self._number(row, "quantity")).is_integer():
            raise _CellError("quantity", "is not a whole number of contracts")
        return contract, quantity

    def _has(self, row: int, column: str) -> bool:
        return self.sheet.cell(row, column) != ""

    def _required(self, row: int, column: str) -> Any:
        if not self._has(row, column):
            absent = column not in self.sheet.columns
            raise _CellError(
                column,
                "this row needs it, but "
                + ("there is no such column" if absent else "it is blank"),
            )
        return self.sheet.cell(row, column)

    def _parsed(self, row: int, column: str, parse: Callable[[Any], T]) -> T:
        try:
            return parse(self._required(row, column))
        except ValueError as error:
            raise _CellError(column, str(error)) from None

    def _number(self, row: int, column: str) -> float:
        self._required(row, column)
        if math.isnan(number := self._numbers[column][row]):
            raise _CellError(column, "is not a number, or has another decimal mark than its column")
        return number

    def _read_numbers(
        self, column: str, bare: dict[str, np.ndarray], decimal: str | None
    ) -> dict[int, float]:
        others = np.concatenate(list(bare.values()))
        try:
            read = read_numbers(
                bare[column], decimal, separator=self.sheet.separator, others=others
            )
        except InputError as error:
            cause = str(error).replace(" to quarantine the others", "")
            named = (
                row for row, cell in enumerate(bare[column]) if cell != "" and repr(cell) in cause
            )
            place = self.sheet.places[next(named, 0)]
            raise InputError(f"{place}, column {self.sheet.headers[column]}: {cause}") from None
        return dict(enumerate(read.values.tolist()))


def _without_unit(cell: Any) -> Any:
    return _UNIT_AFTER.sub("", cell).strip() if isinstance(cell, str) else cell
