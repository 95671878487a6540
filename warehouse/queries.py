"""Run a user's query, and write its rows as text."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TextIO

import duckdb

from caudal.errors import UsageError
from warehouse.read_only import reading_statement

Rows = Iterable[Sequence[Any]]

_FORMULA_LEADS = ("=", "+", "-", "@", "\t", "\r")


def select(connection: duckdb.DuckDBPyConnection, query: str) -> tuple[list[str], Rows]:
    """Run one query that only reads. Returns its column names, and its rows as a stream."""
    try:
        result = connection.execute(reading_statement(connection, query))
    except duckdb.Error as error:
        raise UsageError(str(error)) from None
    return [column[0] for column in result.description], _stream(result)


def write_csv(file: TextIO, columns: Sequence[str], rows: Rows) -> None:
    """Write rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows(map(_as_text, row) for row in rows)


def write_json(file: TextIO, columns: Sequence[str], rows: Rows) -> None:
    """Write rows as a JSON array of objects, with null for a number that is not finite."""
    if len(set(columns)) < len(columns):
        raise UsageError("Two columns have the same name, and JSON would keep one. Name them apart")
    lead = "["
    for row in rows:
        file.write(f"{lead}\n{json.dumps(_plain(dict(zip(columns, row, strict=True))))}")
        lead = ","
    file.write("[]\n" if lead == "[" else "\n]\n")


def _stream(result: duckdb.DuckDBPyConnection) -> Iterator[Sequence[Any]]:
    try:
        while rows := result.fetchmany(10_000):
            yield from rows
    except duckdb.Error as error:
        raise UsageError(str(error)) from None


def _as_text(value: Any) -> Any:
    risky = isinstance(value, str) and (
        value.startswith(_FORMULA_LEADS) or value.lstrip().startswith("=")
    )
    return f"'{value}" if risky else value


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
