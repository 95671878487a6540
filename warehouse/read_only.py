"""Decide, from DuckDB's own parse of a query, that it can write nothing.

A read-only connection guards the warehouse alone. COPY writes files, also within EXPLAIN ANALYZE
or a WITH clause, and so do a few table functions, such as the one that turns on a log. DuckDB's
switch for file access would stop a query from reading the user's CSV too.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import duckdb

from caudal.errors import UsageError

_REFUSAL = "Give one query that only reads, such as a SELECT"

# Lists of what is allowed, so that whatever a later DuckDB adds starts as refused.
_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
_READING_FUNCTIONS = re.compile(
    r"(read|parquet|duckdb|pragma)_\w+|sniff_csv|glob|range|generate_series|unnest|repeat(_row)?"
    r"|json_each|json_tree|histogram(_values)?|summary|query_table|pg_timezone_names"
    r"|icu_calendar_names|test_all_types"
)
_EXPLAIN = re.compile(
    r"\s*explain\b\s*(analy[sz]e\b|\((?!\s*(select|from|with|values)\b)[\w\s,']*\))?", re.IGNORECASE
)


def reading_statement(connection: duckdb.DuckDBPyConnection, query: str) -> duckdb.Statement:
    """The query's one statement. Raises `UsageError` unless it only reads."""
    statements = connection.extract_statements(query)
    if len(statements) != 1:
        raise UsageError(_REFUSAL)
    (statement,) = statements
    if statement.type == duckdb.StatementType.EXPLAIN:
        reading_statement(connection, _explained(query))
    elif statement.type == duckdb.StatementType.SELECT:
        for node in _nodes(_parse(connection, statement.query)):
            _require_reading(connection, node)
    elif statement.type == duckdb.StatementType.MULTI and "pivot" in query.lower():
        # Without a list, DuckDB first creates a type of the values.
        raise UsageError(f"{_REFUSAL}. A PIVOT must list its values: ON horizon IN (1, 7)")
    else:
        raise UsageError(_REFUSAL)
    return statement


def _explained(query: str) -> str:
    """The statement after EXPLAIN and its options."""
    text = query.encode()  # Tokens are placed by byte.
    start = next(at for at, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment)
    rest = text[start:].decode()
    if not (prefix := _EXPLAIN.match(rest)):
        raise UsageError(_REFUSAL)
    return rest[prefix.end() :]


def _parse(connection: duckdb.DuckDBPyConnection, query: str) -> Any:
    literal = query.replace("'", "''")  # A bound parameter would make DuckDB import pandas.
    tree = json.loads(
        connection.execute(f"SELECT json_serialize_sql('{literal}')").fetchall()[0][0]
    )
    if tree["error"]:
        raise UsageError(f"{_REFUSAL}. {tree['error_message']}")
    return tree


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    waiting = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            yield item
            waiting += item.values()
        elif isinstance(item, list):
            waiting += item


def _require_reading(connection: duckdb.DuckDBPyConnection, node: dict[str, Any]) -> None:
    kind = node.get("type")
    if isinstance(kind, str) and kind.endswith("_NODE") and kind not in _READING_NODES:
        raise UsageError(_REFUSAL)
    if kind == "TABLE_FUNCTION":
        name = node["function"].get("function_name", "").lower()
        if name == "query" and (inner := _text_argument(node["function"])):
            reading_statement(connection, inner)
        elif not _READING_FUNCTIONS.fullmatch(name):
            raise UsageError(f"{_REFUSAL}. The function {name} could write")


def _text_argument(function: dict[str, Any]) -> str | None:
    """A function's only argument, if that is plain text."""
    match function.get("arguments"):
        case [{"expression": {"class": "CONSTANT", "literal": {"text": str(text)}}}]:
            return text
    return None
