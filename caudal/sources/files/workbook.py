"""The sheets of an Excel workbook, .xlsx or .xls."""

import io

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.grid import Grid, grid_of
from caudal.sources.files.labels import fold, listed, quoted
from caudal.sources.files.xls import ErrorCells, error_cells
from caudal.sources.files.xlsx import DAMAGED, Moved, repacked

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def workbook_grids(content: bytes, sheet: str | None) -> tuple[list[Grid], list[str]]:
    """The named sheet, or else every visible one that has cells; and notes on the hidden ones."""
    is_xls = content.startswith(XLS_SIGNATURE)
    content, moved = repacked(content) if content.startswith(ZIP_SIGNATURE) else (content, {})
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]
        names = [s.name for s in sheets]
        wanted = [_named(names, sheet)] if sheet else [n for n in names if n not in hidden]
        errors, notes = error_cells(content, wanted) if is_xls else ({}, [])
        grids = []
        for name in wanted:
            grids.append(_grid(book.get_sheet_by_name(name), moved.get(name), errors.get(name, {})))
            limits.check_shape(1, sum(grid.cells.size for grid in grids))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise InputError(f"{DAMAGED}: {quoted(error)}") from None
    if hidden and not sheet:
        notes.append(f"Passed over hidden sheets: {listed(hidden)}")
    return [grid for grid in grids if grid.cells.size], notes


def _grid(sheet: CalamineSheet, moved: Moved | None, errors: ErrorCells) -> Grid:
    rows = sheet.to_python(skip_empty_area=False)
    for (row, column), text in errors.items():
        rows[row][column] = text
    if moved is None:
        return grid_of(enumerate(rows, 1), sheet=sheet.name)
    width = len(moved.columns)
    numbered = zip(moved.lines, (row[:width] for row in rows), strict=False)
    return grid_of(numbered, moved.columns, sheet=sheet.name, notes=moved.notes)


def _named(names: list[str], wanted: str) -> str:
    matches = [n for n in names if n == wanted] or [n for n in names if fold(n) == fold(wanted)]
    if not matches and wanted.isdecimal():
        matches = names[int(wanted) - 1 : int(wanted)]
    if not matches:
        raise InputError(f"There is no sheet {quoted(wanted)}. --sheet takes: {listed(names)}")
    return matches[0]
