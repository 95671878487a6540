"""Reading the text, JSON and cells of a service's reply, fresh or saved to a file."""

import codecs
import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.errors import InputError
from caudal.sources.reserved import reserved_spec

# Memory follows these counts, not the bytes: `[],` is three bytes in a reply and sixty in Python.
MAX_JSON_VALUES = 3_000_000
MAX_ROWS = 400_000

_HEAD_BYTES = 4096
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LOCAL_TIME = r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?"


def text_of(content: bytes) -> str:
    """Decode a reply. Services send UTF-8, but an editor may have saved it in another encoding."""
    encoding = json.detect_encoding(content)
    try:
        return codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        return content.decode("latin-1")


def head_of(content: bytes) -> str:
    """The first few kilobytes as text, which are enough to recognise a layout."""
    return text_of(content[:_HEAD_BYTES]).lstrip()


def is_json_with(content: bytes, *keys: str) -> bool:
    """Whether this looks like JSON that uses all these keys, even if it is damaged further on."""
    if not head_of(content).startswith(("{", "[")):
        return False
    text = text_of(content)
    return all(re.search(rf'"{key}"\s*:', text) for key in keys)


def parse_json(content: bytes) -> Any:
    """The reply's JSON document. Raises `InputError` if it is not valid, or too large."""
    if sum(map(content.count, (b",", b"[", b"{"))) > MAX_JSON_VALUES:
        raise InputError(f"It has more than the limit of {MAX_JSON_VALUES:,} JSON values")
    try:
        return json.loads(text_of(content))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON ({error})") from None


def check_rows(count: int) -> None:
    """Refuse a reply with too many rows. Call it before they are built."""
    if count > MAX_ROWS:
        raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows")


@contextmanager
def expecting(layout: str) -> Iterator[None]:
    """Turn the errors of reading a reply of the wrong shape into an `InputError` that says so."""
    try:
        yield
    except KeyError as error:
        raise InputError(f"It is not {layout}: {error} is missing") from None
    except (TypeError, AttributeError, IndexError, ValueError, OverflowError) as error:
        raise InputError(f"It is not {layout}: {error}") from None


def numbers(cells: Sequence[Any]) -> tuple[list[float], list[str | None]]:
    """Each cell's value, and its problem if it is neither a number nor blank. Blank is NaN."""
    values = [_number(cell) for cell in cells]
    problems = [
        "not a number" if math.isnan(value) and not is_blank(cell) else None
        for cell, value in zip(cells, values, strict=True)
    ]
    return values, problems


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty text, null or NaN."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def local_times(cells: Sequence[Any]) -> pd.DatetimeIndex:
    """ISO dates or times with no offset. Anything else is NaT."""
    text = pd.Series([str(cell).strip() for cell in cells], dtype="str")
    plain = text.where(text.str.fullmatch(_LOCAL_TIME))
    return pd.DatetimeIndex(pd.to_datetime(plain, format="ISO8601", errors="coerce"))


def epoch_times(cells: Sequence[Any], per_second: int = 1) -> pd.DatetimeIndex:
    """Unix times as naive UTC. Anything unreadable or outside 1900-2200 is NaT."""
    seconds = pd.Series(numbers(cells)[0], dtype=float) / per_second
    return pd.DatetimeIndex(pd.to_datetime(seconds.where(seconds.between(-2.2e9, 7.2e9)), unit="s"))


def as_received(*columns: Sequence[Any]) -> list[str]:
    """Each row's cells joined into one short line, to keep if the row is quarantined."""
    return [" ".join(map(str, cells))[:200] for cells in zip(*columns, strict=True)]


def destination(held: SeriesSpec, asked: SeriesSpec | None) -> SeriesSpec:
    """The series to store a saved reply in: the one it holds, or the user's own if `asked`."""
    if asked is None or asked.series_id == held.series_id:
        return held
    if reserved_spec(asked.series_id):
        raise InputError(f"It holds {held.series_id}, not {asked.series_id}")
    if asked.unit and asked.unit.casefold() != held.unit.casefold():
        raise InputError(f"Its values are read in {held.unit}, not {asked.unit}: change --unit")
    return replace(held, series_id=asked.series_id)


def _number(cell: Any) -> float:
    if isinstance(cell, float):
        return cell
    text = str(cell).strip()
    return float(text) if _NUMBER.fullmatch(text) else math.nan
