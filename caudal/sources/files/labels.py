"""Labels compared without regard to case, accents or punctuation, and quoted in messages."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

# What `str.strip` removes, and the invisible marks that copying from a web page leaves.
PADDING = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"

_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_NOT_A_WORD = re.compile(r"[^a-z0-9%]+")


def plain(text: str) -> str:
    """Remove accents, even where UTF-8 was once misread as Windows-1252."""
    if text.isascii():
        return text
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode("utf-8")
    letters = unicodedata.normalize("NFKD", text.replace("ł", "l").replace("Ł", "L"))
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))


def fold(cell: Any) -> str:
    """Normalise a label for matching: `AportesEnergía_kWh` becomes `aportes energia kwh`."""
    spaced = _CAMEL_HUMP.sub(" ", plain(as_text(cell)[:500]))
    return _NOT_A_WORD.sub(" ", spaced.casefold()).strip()


def as_text(cell: Any) -> str:
    """A cell as it was typed: a workbook's 7.0 is `7`."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)


def quoted(cell: Any) -> str:
    """A cell for a message: short, on one line, and with no control characters."""
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(cells: Iterable[Any], most: int = 8) -> str:
    """Cells quoted for a message, as `'a', 'b' and 3 more`."""
    names = list(cells)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def counted(count: int, noun: str) -> str:
    """A count with its noun, as `1 row` or `2 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
