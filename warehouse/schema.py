"""Bring a database up to this release: numbered migrations, then the views, then the comments.

Each table is declared once, in SQL. The comment above a CREATE and the one that ends a column's
line become its COMMENT, from which the data dictionary is generated. A later migration comments a
column that it adds in the same way, and rewords an old comment with a one-line COMMENT ON.
"""

import hashlib
import re
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path

from duckdb import CatalogException, DuckDBPyConnection

from caudal.errors import CaudalError

_FOLDER = Path(__file__).parent
_CREATE = re.compile(r"((?:^-- .*\n)+)CREATE (TABLE|VIEW) (\w+)", re.MULTILINE)
_TABLE_COLUMN = re.compile(r"^ +\"?(\w+)\"? [A-Z].*?  -- (.+)$", re.MULTILINE)
_VIEW_COLUMN = re.compile(r"(\w+)\"?,?  -- (.+)$", re.MULTILINE)
_ADDED_COLUMN = re.compile(r'^ALTER TABLE (\w+) ADD COLUMN "?(\w+).*;  -- (.+)$', re.MULTILINE)
_REWORDED = re.compile(r"^COMMENT ON .+;$", re.MULTILINE)

_BOOKKEEPING = """
-- One row per migration applied. The highest version is the warehouse's format.
CREATE TABLE migrations (
    version INTEGER NOT NULL,  -- The migration's number.
    name VARCHAR NOT NULL,  -- Its file.
    release_hash VARCHAR  -- A hash of the SQL that last wrote the views and comments.
);
"""


def migrate(connection: DuckDBPyConnection) -> None:
    """Apply pending migrations, and rewrite the views and comments, in one transaction."""
    migrations = _migrations()
    views = {path.stem: path.read_text("utf-8") for path in sorted(_FOLDER.glob("views/*.sql"))}
    tables = {version: path.read_text("utf-8") for version, path in migrations.items()}
    scripts = [_BOOKKEEPING, *tables.values(), *views.values()]
    release_hash = hashlib.sha256("".join(scripts).encode()).hexdigest()[:16]
    applied = _applied(connection)
    if unknown := applied.keys() - migrations.keys():
        raise CaudalError(
            f"This warehouse has format {max(unknown)}, from a newer Caudal. Upgrade to write to it"
        )
    if set(applied.values()) == {release_hash}:
        return
    connection.begin()
    if not applied:
        connection.execute(_BOOKKEEPING)
    for version in sorted(migrations.keys() - applied.keys()):
        connection.execute(tables[version])
        name = migrations[version].name
        connection.execute("INSERT INTO migrations VALUES (?, ?, NULL)", [version, name])
    for name in _in_dependency_order(views):
        connection.execute(f"DROP VIEW IF EXISTS {name}; {views[name]}")
    _comment(connection, scripts)
    connection.execute("UPDATE migrations SET release_hash = ?", [release_hash])
    connection.commit()


def newest_format() -> int:
    """The format that this release writes: the number of its last migration."""
    return max(_migrations())


def stored_format(connection: DuckDBPyConnection) -> int:
    """The format of a warehouse, or 0 for an empty database."""
    return max(_applied(connection), default=0)


def is_behind(connection: DuckDBPyConnection) -> bool:
    """Whether this release has migrations that the warehouse lacks."""
    return _applied(connection).keys() < _migrations().keys()


def _migrations() -> dict[int, Path]:
    return {int(path.name[:3]): path for path in sorted(_FOLDER.glob("migrations/*.sql"))}


def _applied(connection: DuckDBPyConnection) -> dict[int, str]:
    try:
        return dict(connection.sql("SELECT version, release_hash FROM migrations").fetchall())
    except CatalogException:
        return {}


def _relations_read(script: str) -> list[str]:
    return re.findall(r"\b(?:FROM|JOIN) (\w+)", script)


def _in_dependency_order(views: dict[str, str]) -> Iterator[str]:
    needs = {name: views.keys() & _relations_read(script) for name, script in views.items()}
    return iter(TopologicalSorter({n: sorted(v) for n, v in needs.items()}).static_order())


def _comment(connection: DuckDBPyConnection, scripts: list[str]) -> None:
    """A column with no comment of its own takes that of its namesake in the tables it reads."""
    declared: dict[str, dict[str, str]] = {}
    reads: dict[str, list[str]] = {}
    for script in scripts:
        _, *parts = _CREATE.split(script)
        for about, kind, name, body in zip(*(parts[i::4] for i in range(4)), strict=True):
            text = " ".join(line.removeprefix("-- ") for line in about.splitlines())
            connection.execute(f"COMMENT ON {kind} {name} IS {_literal(text)}")
            declared[name] = dict((_VIEW_COLUMN if kind == "VIEW" else _TABLE_COLUMN).findall(body))
            reads[name] = _relations_read(body)
        for name, column, about in _ADDED_COLUMN.findall(script):
            declared[name][column] = about
    columns = "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal"
    for table, column in connection.sql(columns).fetchall():
        if table in declared:
            places = (declared.get(name, {}) for name in (table, *reads[table], *declared))
            if about := next((place[column] for place in places if column in place), None):
                connection.execute(f'COMMENT ON COLUMN {table}."{column}" IS {_literal(about)}')
    for statement in _REWORDED.findall("\n".join(scripts)):
        connection.execute(statement)


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
