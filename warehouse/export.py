"""Write tables and views to files."""

from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection

from caudal.errors import CaudalError, UsageError
from warehouse.drafts import replacing
from warehouse.queries import select, write_csv

_EXCEL_ROWS = 1_048_575


def table_names(connection: DuckDBPyConnection) -> list[str]:
    """The names of the warehouse's tables and views."""
    return [name for (name,) in connection.execute("SHOW TABLES").fetchall()]


def export_table(connection: DuckDBPyConnection, table: str, path: Path) -> int:
    """Write a table in the format of the path's suffix, and return its number of rows."""
    if table not in table_names(connection):
        raise UsageError(
            f"Unknown table {table}. Choose from: {', '.join(table_names(connection))}"
        )
    count = connection.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0]
    if path.suffix == ".xlsx" and count > _EXCEL_ROWS:
        raise CaudalError(f"{table} has {count} rows, more than a sheet holds. Use parquet or csv")
    with replacing(path) as draft:
        _WRITERS[path.suffix](connection, table, draft)
    return count


def _parquet(connection: DuckDBPyConnection, table: str, path: Path) -> None:
    connection.sql(f"FROM {table}").write_parquet(str(path), compression="zstd")


def _csv(connection: DuckDBPyConnection, table: str, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, *select(connection, f"FROM {table}"))


def _excel(connection: DuckDBPyConnection, table: str, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(table[:31])

    def text_cell(text: str) -> WriteOnlyCell:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
        cell.data_type = "s"  # Never a formula.
        return cell

    columns, rows = select(connection, f"FROM {table}")
    sheet.append(columns)
    for row in rows:
        sheet.append([text_cell(value) if isinstance(value, str) else value for value in row])
    workbook.save(path)


_WRITERS: dict[str, Callable[[DuckDBPyConnection, str, Path], None]] = {
    ".parquet": _parquet,
    ".csv": _csv,
    ".xlsx": _excel,
}
