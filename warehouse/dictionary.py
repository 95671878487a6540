"""Print the data dictionary, from the comments that a new warehouse carries."""

import duckdb

from warehouse.schema import migrate

_HEAD = """# Data dictionary

Every table and view in `caudal.duckdb`. The same text is in the database, as comments.
`make docs` writes this page from them.
"""
_RELATIONS = """
SELECT table_name, 'Table', comment FROM duckdb_tables()
UNION ALL
SELECT view_name, 'View', comment FROM duckdb_views() WHERE NOT internal
ORDER BY 1
"""
_COLUMNS = """
SELECT column_name, data_type, comment FROM duckdb_columns()
WHERE table_name = ? AND NOT internal ORDER BY column_index
"""


def dictionary() -> str:
    """The data dictionary, as a Markdown page."""
    with duckdb.connect() as connection:
        migrate(connection)
        relations = connection.execute(_RELATIONS).fetchall()
        lines = [_HEAD, ", ".join(f"[{name}](#{name})" for name, _, _ in relations)]
        for name, kind, about in relations:
            lines += ["", f"## {name}", "", f"{kind}. {about}", ""]
            lines += ["| Column | Type | Meaning |", "|---|---|---|"]
            columns = connection.execute(_COLUMNS, [name]).fetchall()
            lines += [f"| `{column}` | {type_} | {meaning} |" for column, type_, meaning in columns]
    return "\n".join(lines)


if __name__ == "__main__":
    print(dictionary())
