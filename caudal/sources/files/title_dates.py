"""The day, month or year of a whole table, from its titles, its sheet's name or its file's."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.date_formats import Day, read_stamp, year_number
from caudal.sources.files.labels import as_text, fold, listed, plain
from caudal.sources.files.time_axis import RECORD_KEEPING

# As a lookahead, so that `precios 2024` does not hide the start of `2024-02-15`.
_WRITTEN = re.compile(
    r"(?<![\da-z/.])(?<!\d-)(?=("
    r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    r"|(?:\d\d?[ .-]+(?:de )?)?[a-z]{3,12}\.?[ -]+(?:del? |\d\d?,? )?\d{4})(?!\d))"
)
_COMPACT = re.compile(r"(?<!\d)(?:((?:19|20)\d\d)(\d\d)(\d\d)?|(\d\d)(\d\d)((?:19|20)\d\d))(?!\d)")
_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d| ?= ?100)")

Found = Iterator[tuple[Any, str]]


def _no_cells() -> np.ndarray:
    return np.empty((0, 0), dtype=object)


@dataclass(frozen=True)
class Surroundings:
    """What lies around a table. Each method gives a date, and a note on where it was found.

    Titles outrank the header's `labels`, then the sheet's name, then the file's. A date on which
    the file was issued or downloaded is passed over. `given_year` is --year.
    """

    path: Path
    sheet: str
    given_year: int | None
    titles: np.ndarray = field(default_factory=_no_cells)
    labels: np.ndarray = field(default_factory=_no_cells)

    def day(self) -> tuple[str, str]:
        """The day as it is written, since the order of day and month is settled later."""
        advice = "No option gives it: put it in the file's name, as in prices_2024-02-15.csv"
        _, text, note = self._only("day", _days, advice)
        return text, note

    def month(self) -> tuple[dict[str, int], str]:
        """The year and month."""
        advice = "No option gives it: put it in the file's name, as in prices_2024-02.csv"
        month, _, note = self._only("month", _months, advice)
        return {"year": month.year, "month": month.month, "day": 0}, note

    def year(self) -> tuple[dict[str, int], str]:
        """The year."""
        if self.given_year:
            return {"year": self.given_year, "day": 0}, ""
        year, _, note = self._only("year", _years, "Give --year")
        return {"year": year, "day": 0}, note

    def _only(self, part: str, find: Callable[[str], Found], advice: str) -> tuple[Any, str, str]:
        places = {
            "a title": [text for row in self.titles for text in _texts(row)],
            "the header": list(_texts(self.labels.ravel())),
            "the sheet's name": [_as_name(self.sheet)],
            "the file's name": [_as_name(self.path.name)],
        }
        for place, texts in places.items():
            found = dict(pair for text in texts for pair in find(text))
            if len(found) > 1:
                named = {key for key, _ in find(places["the file's name"][0])} & found.keys()
                if len(named) != 1:
                    raise InputError(
                        f"The table does not give its {part}, and {place} gives several: "
                        f"{listed(found.values())}. {advice}"
                    )
                found = {key: found[key] for key in named}
            for key, text in found.items():
                return key, text, f"Took the {part} {text} from {place}"
        raise InputError(
            f"The table does not give its {part}, and neither does a title or the file's name. "
            f"{advice}"
        )


def _texts(row: np.ndarray) -> Iterator[str]:
    """A row's cells, up to any words about the file's own history or an index's base."""
    is_about_file = False
    for cell in row[row != ""]:
        text = f"{cell:%Y-%m-%d}" if isinstance(cell, date) else plain(as_text(cell)).lower()[:500]
        # `Updated:` in a cell of its own speaks of the next cell.
        words = [] if is_about_file and read_stamp(cell) else text.split()
        stop = next((n for n, word in enumerate(words) if _is_about_file(word)), len(words))
        is_about_file = stop < len(words) and not re.search(r"\d", "".join(words[stop:]))
        yield " ".join(words[:stop])


def _is_about_file(word: str) -> bool:
    return fold(word) == "base" or bool(RECORD_KEEPING.fullmatch(fold(word)))


def _as_name(name: str) -> str:
    """A name with its dates spelled as titles spell them."""

    def spelled(match: re.Match[str]) -> str:
        return " " + "-".join(filter(None, match.groups())) + " "

    text = re.sub(r"(?<!\d)(\d{4}|\d\d)_(\d\d)_(\d{4}|\d\d)(?!\d)", spelled, plain(name).lower())
    text = re.sub(r"(?<!\d)(\d{4})_(\d\d)(?!\d)", spelled, _COMPACT.sub(spelled, text))
    return re.sub(r"_|(?<=[a-z])(?=\d)", " ", text)


def _dates(text: str) -> Iterator[tuple[Day, str]]:
    for match in _WRITTEN.finditer(text):
        if stamp := read_stamp(match[1]):
            yield stamp[0]._replace(mark="", short_year=False), match[1]


def _days(text: str) -> Found:
    return ((day, written) for day, written in _dates(text) if day.day)


def _months(text: str) -> Found:
    return ((day, written) for day, written in _dates(text) if not day.day)


def _years(text: str) -> Found:
    return ((year, written) for written in _YEAR.findall(text) if (year := year_number(written)))
