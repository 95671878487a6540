"""Words, numbers and dates, in English or Spanish. It imports no library, so it loads at once."""

import json
import os
import re
import tomllib
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Literal

from caudal.alerts import MESSAGES
from caudal.home import Home

VARIABLE = "CAUDAL_LANGUAGE"
BLANK = "\N{EN DASH}"

_MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
}
_WEEKDAYS = {"en": "Sun Mon Tue Wed Thu Fri Sat", "es": "dom lun mar mié jue vie sáb"}
_MARKS = {"en": ".,", "es": ",."}
_SPACE = "\N{NO-BREAK SPACE}"
_DAY = re.compile(r"\d{4}-(0[1-9]|1[0-2])-\d\d")
_MONTH = re.compile(r"\d{4}-(0[1-9]|1[0-2])")
_TIME = re.compile(r"\d\d:\d\d:\d\d")
_NUMBER = re.compile(r"[-+]?\d[\d,]*(\.\d+)?(e[-+]\d+)?%?")
# What a template's field holds, by its name.
_MESSAGE_FIELDS = ("cause", "reason")
_NAME_FIELDS = ("measure", "scale", "word", "words")
_USERS_FIELDS = ("absent", "book", "cell", "file", "folder", "home", "text")


class Language:
    """Words, numbers and dates in one language.

    Call it with English text. The files in `translations/<code>/` translate it.
    """

    def __init__(self, code: Literal["en", "es"]) -> None:
        self.code = code
        self.months = _MONTHS[code].split()
        self.weekdays = _WEEKDAYS[code].split()
        self.decimal, self.thousands = tuple(_MARKS[code])
        self._translations = catalogue(code)

    def __call__(self, text: str, **values: Any) -> str:
        return self.name(text).format(**values)

    def name(self, text: str) -> str:
        """A name from the warehouse or the settings, translated if it is one of Caudal's own."""
        return self._translations.get(text, text)

    def alert(self, kind: str, details: str | None, message: str) -> str:
        """A stored alert, worded from its kind and values. Older ones have only their message."""
        if self.code == "en":
            return message
        values = json.loads(details) if isinstance(details, str) else None
        name = f"{kind}.{values['variant']}" if values and "variant" in values else kind
        if values is None or name not in MESSAGES:
            return self.message(message) or self._untranslated("alerts")
        words = []
        for text, field, form, _ in Formatter().parse(self.name(MESSAGES[name])):
            value = self._value(field, format(values[field], form or "")) if field else ""
            words += [text, self._untranslated("alerts") if value is None else value]
        return "".join(words)

    def stored(self, message: str | None, table: str) -> str:
        """A message from a table of the warehouse, or where to read it if it has no translation."""
        if not isinstance(message, str) or not message:
            return ""
        return self.message(message) or self._untranslated(table)

    def message(self, text: str) -> str | None:
        """A message that Caudal has already worded in English. None if it has no translation.

        Errors and notes are stored in English, for programs and for bug reports. One is recognised
        by its template in `messages.toml`, which also recovers its values.
        """
        if self.code == "en" or not re.search("[A-Za-z]{2}", text):
            return text
        if "\n" in text:
            lines = [self.message(line) for line in text.split("\n")]
            return None if None in lines else "\n".join(map(str, lines))
        if text.startswith(" "):
            return (rest := self.message(text[1:])) and f" {rest}"
        return self._by_template(text) or self._in_parts(text)

    def _by_template(self, text: str) -> str | None:
        for pattern, template in _patterns(self.code):
            if match := pattern.fullmatch(text):
                values = {name: self._value(name, part) for name, part in match.groupdict().items()}
                if None not in values.values():
                    return template.format(**values)
        return None

    def _in_parts(self, text: str) -> str | None:
        for cut in re.finditer("; ", text):
            head = self.message(text[: cut.start()])
            if head and (rest := self.message(text[cut.end() :])):
                return f"{head}; {rest}"
        if text.endswith(".") and (sentence := self.message(text[:-1])):
            return f"{sentence}."
        return None

    def _value(self, field: str, text: str) -> str | None:
        """A value as this language writes it. The user's own text stays as it is."""
        if field.rstrip("0123456789") in _MESSAGE_FIELDS:
            return self.message(text)
        if field in _USERS_FIELDS:
            return text
        if _DAY.fullmatch(text):
            return self.day(date.fromisoformat(text))
        if _MONTH.fullmatch(text):
            return self.month(date.fromisoformat(f"{text}-01"))
        if _NUMBER.fullmatch(text):
            return self._spelled(text).replace("%", f"{_SPACE}%")
        return ", ".join(map(self.name, text.split(", "))) if field in _NAME_FIELDS else text

    def cell(self, text: str) -> str:
        """A header or cell of a printed table: a date, a number, a word or a message."""
        if self.code == "en":
            return text
        day, _, time = text.partition(" ")
        if _DAY.fullmatch(day) and _TIME.fullmatch(time):
            return f"{self._value('', day)} {time}"
        if not re.search("[A-Za-z]{2}", text):
            return self._value("", text) or text
        return self._translations.get(text) or self.message(text) or text

    def _untranslated(self, table: str) -> str:
        return self("see the technical message in the table {table}", table=table)

    def number(self, value: float, places: int = 1) -> str:
        return BLANK if _is_missing(value) else self._spelled(f"{value:z,.{places}f}")

    def figure(self, value: float) -> str:
        """Four significant digits, for a value of any size."""
        if _is_missing(value) or abs(value) >= 1000:
            return self.number(value, 0)
        return self._spelled(f"{value:z.4g}")

    def percent(self, share: float, places: int = 0) -> str:
        sign = "%" if self.code == "en" else f"{_SPACE}%"
        return BLANK if _is_missing(share) else self.number(100 * share, places) + sign

    def p_value(self, value: float) -> str:
        return f"<{self.number(0.001, 3)}" if value < 0.001 else self.number(value, 3)

    def span(self, low: float, high: float, places: int = 1) -> str:
        return self("{low} to {high}", low=self.number(low, places), high=self.number(high, places))

    def month(self, day: date) -> str:
        return f"{self.months[day.month - 1]}{_SPACE}{day.year}"

    def day(self, day: date) -> str:
        return BLANK if _is_missing(day) else f"{day.day}{_SPACE}{self.month(day)}"

    def weekday(self, day: date) -> str:
        return f"{self.weekdays[day.isoweekday() % 7]}{_SPACE}{self.day(day)}"

    def _spelled(self, text: str) -> str:
        marks = self.decimal + self.thousands + "\N{MINUS SIGN}"
        return text.translate(str.maketrans(".,-", marks))


def current_language(home: Home) -> Language:
    """The `language` setting, read without the others, which take a tenth of a second to check.

    Whatever is wrong with the settings is left for the command that needs them to say.
    """
    code = os.environ.get(VARIABLE)
    if not code:
        with suppress(OSError, ValueError):
            text = home.settings_file.read_text(encoding="utf-8-sig")
            code = tomllib.loads(text).get("language")
    return Language("es" if code == "es" else "en")


@cache
def catalogue(code: str, name: str = "*") -> dict[str, str]:
    """Each English text in a language: from the file `name`, or from all. English has none."""
    texts: dict[str, str] = {}
    for file in sorted((Path(__file__).parent / "translations" / code).glob(f"{name}.toml")):
        texts |= tomllib.loads(file.read_text(encoding="utf-8"))
    return texts


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """What recognises each message, the most specific first, with its translation."""
    found = []
    for english, translated in (catalogue(code, "messages") | catalogue(code, "alerts")).items():
        parts = list(Formatter().parse(english))
        pattern = "".join(
            re.escape(text) + (f"(?P<{field}>{_span(field)})" if field else "")
            for text, field, *_ in parts
        )
        plain = re.sub(r"{(\w+):[^}]*}", r"{\1}", translated)
        found.append((sum(len(part[0]) for part in parts), re.compile(pattern), plain))
    return [one[1:] for one in sorted(found, key=lambda one: -one[0])]


def _span(field: str) -> str:
    """Only a nested message or the user's text may run over a semicolon or a colon."""
    if field == "file":
        return r"[^:]+?\.\w+"
    if field == "day":
        return r"[\d-]+"
    if field == "cell":
        return "['\"].*?['\"]"
    free = field.rstrip("0123456789") in _MESSAGE_FIELDS or field in _USERS_FIELDS
    return ".+?" if free else "(?:(?![;:] ).)+?"


def _is_missing(value: Any) -> bool:
    """None, or one of NumPy's and pandas' blanks, none of which equals itself."""
    return value is None or str(value == value) != "True"
