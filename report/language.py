"""The report's words, numbers and dates, in English or Spanish."""

import tomllib
from datetime import date
from importlib.resources import files
from typing import Any, Literal

import pandas as pd

BLANK = "\N{EN DASH}"

_MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
}
_WEEKDAYS = {"en": "Sun Mon Tue Wed Thu Fri Sat", "es": "dom lun mar mié jue vie sáb"}
_MARKS = {"en": ".,", "es": ",."}
_SPACE = "\N{NO-BREAK SPACE}"


class Language:
    """Words, numbers and dates in one language.

    Call it with English text. `assets/<code>.toml` maps that text to another language's.
    """

    def __init__(self, code: Literal["en", "es"]) -> None:
        self.code = code
        self.months = _MONTHS[code].split()
        self.weekdays = _WEEKDAYS[code].split()
        self.decimal, self.thousands = tuple(_MARKS[code])
        words = "" if code == "en" else asset(f"{code}.toml")
        self._translations: dict[str, str] = tomllib.loads(words)

    def __call__(self, text: str, **values: Any) -> str:
        return self.name(text).format(**values)

    def name(self, text: str) -> str:
        """A name from the warehouse or the settings, translated if it is one of Caudal's own."""
        return self._translations.get(text, text)

    def number(self, value: float, places: int = 1) -> str:
        return BLANK if pd.isna(value) else self._spelled(f"{value:z,.{places}f}")

    def figure(self, value: float) -> str:
        """Four significant digits, for a value of any size."""
        if pd.isna(value) or abs(value) >= 1000:
            return self.number(value, 0)
        return self._spelled(f"{value:z.4g}")

    def percent(self, share: float, places: int = 0) -> str:
        sign = "%" if self.code == "en" else f"{_SPACE}%"
        return BLANK if pd.isna(share) else self.number(100 * share, places) + sign

    def p_value(self, value: float) -> str:
        return f"<{self.number(0.001, 3)}" if value < 0.001 else self.number(value, 3)

    def span(self, low: float, high: float) -> str:
        return self("{low} to {high}", low=self.number(low), high=self.number(high))

    def month(self, day: date) -> str:
        return f"{self.months[day.month - 1]}{_SPACE}{day.year}"

    def day(self, day: date) -> str:
        return BLANK if pd.isna(day) else f"{day.day}{_SPACE}{self.month(day)}"

    def weekday(self, day: date) -> str:
        return f"{self.weekdays[day.isoweekday() % 7]}{_SPACE}{self.day(day)}"

    def _spelled(self, text: str) -> str:
        marks = self.decimal + self.thousands + "\N{MINUS SIGN}"
        return text.translate(str.maketrans(".,-", marks))


def asset(name: str) -> str:
    """The text of a file in `report/assets`."""
    return files("report").joinpath("assets", name).read_text(encoding="utf-8")
