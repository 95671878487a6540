"""Numbers as people write them. The decimal mark is settled for a whole column, never per cell."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.labels import quoted
from caudal.sources.files.units import split_unit

_NO_VALUE = {"", "-", "--", "---", "...", "?", "n/e", "n/a", "n/d", "n.a.", "n.d.", "s/d", "#n/a"}
_NO_VALUE |= {"#n/d", "na", "nd", "nan", "null", "none", "<na>", "\\n", "\u2013", "\u2014"}
_SIGNS_AND_SPACES = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_CURRENCY = re.compile(r"US\$|[$€£]|zł|\b(?:COP|EUR|PLN|USD)\b")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{groups} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?",
        re.ASCII,
    )
    for mark, groups in ((".", ","), (",", "."))
}
_UNGROUPED = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_NAMES = {".": "point", ",": "comma"}
_STRAY_SHARE = 0.05
_OTHER_CELLS = 20_000


@dataclass(frozen=True)
class Numbers:
    """A column read as numbers, with its decimal mark and the currency signs in its cells.

    `values` is NaN where a cell is blank or unreadable.
    """

    values: np.ndarray
    blank: np.ndarray
    decimal: str | None
    currencies: frozenset[str]


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or holds a mark for no value such as `-` or `n/a`."""
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def is_number(cell: Any) -> bool:
    """Whether a cell is a number under either decimal mark, with or without a unit."""
    if isinstance(cell, str):
        bare = _bare(split_unit(cell)[0])
        return any(form.fullmatch(bare) for form in _FORMS.values())
    return type(cell) in (int, float)


def read_numbers(
    cells: np.ndarray,
    decimal: str | None = None,
    *,
    separator: str = "",
    others: np.ndarray | None = None,
) -> Numbers:
    """Read a column of numbers.

    Where the cells leave the decimal mark open, the table's `others` or its `separator` tell.
    """
    flat = cells.tolist()
    texts = {cell: _bare(cell) for cell in dict.fromkeys(flat) if type(cell) is str}
    mark = _decimal_mark(list(texts.values()), decimal, separator, others)
    form, ungrouped = _FORMS[mark or "."], _UNGROUPED[mark or "."]
    parsed = {
        cell: float(bare.translate(ungrouped))
        for cell, bare in texts.items()
        if form.fullmatch(bare)
    }
    values = np.array(
        [cell if type(cell) in (int, float) else parsed.get(cell, math.nan) for cell in flat],
        dtype=float,
    )
    values[np.isinf(values)] = np.nan
    blank = np.zeros(len(flat), dtype=bool)
    missing = np.isnan(values)
    blank[missing] = [is_blank(cell) for cell in cells[missing]]
    signs = _CURRENCY.findall(" ".join(cell for cell in parsed if cell != texts[cell]))
    return Numbers(values, blank, mark, frozenset(signs))


def _bare(text: str) -> str:
    """Without a currency sign, and with an accountant's negative written plainly."""
    if text[-1:].isdigit() and text.isascii() and (text[0].isdigit() or text[1:2].isdigit()):
        return text.lstrip("$'")
    text = text.translate(_SIGNS_AND_SPACES).removeprefix("=").strip("\"'")
    text = _CURRENCY.sub("", text).strip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    if text.endswith("-") and len(text) > 1:
        return "-" + text[:-1].strip()
    return "-" + text[1:].strip() if text.startswith("-") else text


def _evidence(texts: Iterable[str]) -> dict[str, list[str]]:
    """Numbers with a mark, by how they can be read: `.`, `,` or `.,` for either way."""
    found: dict[str, list[str]] = {".": [], ",": [], ".,": [], "": []}
    point, comma = _FORMS["."].fullmatch, _FORMS[","].fullmatch
    for text in texts:
        if "." in text or "," in text:
            found[("." if point(text) else "") + ("," if comma(text) else "")].append(text)
    return found


def _decimal_mark(
    texts: list[str], given: str | None, separator: str, others: np.ndarray | None
) -> str | None:
    found = _evidence(texts)
    rare, usual = sorted(".,", key=lambda mark: len(found[mark]))
    if given:
        if found[usual] and not found[given]:
            raise InputError(
                f"{quoted(found[usual][0])} has a decimal {_NAMES[usual]}, "
                f"which contradicts --decimal {given}"
            )
        return given
    if len(found[rare]) > max(1, _STRAY_SHARE * len(found[usual])) or (
        found[rare] and len(found[usual]) < 3
    ):
        raise InputError(
            f"The numbers mix decimal points and commas, as in {quoted(found['.'][0])} and "
            f"{quoted(found[','][0])}. Give --decimal . or --decimal , to quarantine the others"
        )
    if found[usual]:
        return usual
    return _open_mark(found[".,"], texts, separator, others) if found[".,"] else None


def _open_mark(
    unsettled: list[str], texts: list[str], separator: str, others: np.ndarray | None
) -> str:
    """The mark of a column in which every mark has three digits after it, as in 1.234."""
    written = {mark for text in unsettled for mark in ".," if mark in text}
    if others is not None and len(written) == 1:
        nearby = (_bare(cell) for cell in others.flat[:_OTHER_CELLS] if type(cell) is str)
        found = _evidence(nearby)
        if bool(found["."]) != bool(found[","]):
            return "." if found["."] else ","
    customary = {",": ".", ";": ","}.get(separator)
    beside_hundreds = any(re.fullmatch(r"-?\d{3}", text) for text in texts)
    if customary and written == {customary} and not beside_hundreds:
        return customary
    raise InputError(
        f"The mark in {quoted(unsettled[0])} could set off decimals or thousands. "
        "Give the decimal mark: --decimal . or --decimal ,"
    )
