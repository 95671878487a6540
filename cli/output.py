"""Print plain text and tables. Results go to standard output, everything else to standard error."""

import logging
import re
import sys
from collections.abc import Iterable, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any

from caudal.language import Language

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SIMULATED = "SIMULATED DATA: nothing here was observed in a real market."

# Text from a user's file must not reach the terminal as commands.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


_language = Language("en")


def speak(language: Language) -> None:
    """From now on, print messages and tables in this language. CSV and JSON do not pass here."""
    global _language
    _language = language


def _spoken(text: str) -> str:
    """A line with no translation stays in English, which is better than losing it."""
    lines = (_language.message(line) or line for line in text.split("\n"))
    return _CONTROL.sub("?", "\n".join(lines))


def say(text: str = "") -> None:
    """Print a result."""
    print(_spoken(text))


def warn(text: str) -> None:
    """Print progress, a notice or an error, to standard error."""
    sys.stdout.flush()
    print(_spoken(text), file=sys.stderr)


def show_progress() -> None:
    """Send the flows' log messages to the screen."""
    from flows.environment import LOGGERS

    for name in LOGGERS:
        logger = logging.getLogger(name)
        logger.setLevel(logging.INFO)
        logger.propagate = False
        logger.addHandler(_PROGRESS)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 5) -> None:
    """Print rows under a header. Numbers are right-aligned, with `digits` significant digits."""
    values = list(rows)
    numeric = [any(_is_number(row[i]) for row in values) for i in range(len(columns))]
    columns = [_language.cell(name) for name in columns]
    cells = [[_language.cell(_cell(value, digits)) for value in row] for row in values]
    widths = [max(len(text) for text in column) for column in zip(columns, *cells, strict=True)]
    for line in (columns, ["-" * width for width in widths], *cells):
        padded = zip(line, widths, numeric, strict=True)
        text = "  ".join(t.rjust(w) if right else t.ljust(w) for t, w, right in padded)
        print(_CONTROL.sub("?", text.rstrip()))


def print_query(
    connection: "DuckDBPyConnection", title: str, query: str, *parameters: object
) -> bool:
    """Print a query's rows under a title. With no rows, print nothing and return false."""
    result = connection.execute(query, parameters)
    rows = result.fetchall()
    if rows:
        say(f"\n{title}")
        print_table([column[0] for column in result.description], rows)
    return bool(rows)


def _is_number(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _cell(value: Any, digits: int) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:z.{digits}g}"
    return str(value).replace("\n", " ")


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


_PROGRESS = _Progress()
