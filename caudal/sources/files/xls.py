"""Find the errors in an old .xls workbook. calamine reads one such as #REF! as a blank."""

import io
from collections.abc import Sequence

import xlrd

ErrorCells = dict[tuple[int, int], str]
"""Each error's text, by row and column from 0."""

_UNCHECKED = "Errors such as #REF! could not be told from blanks. Save the workbook as .xlsx"


def error_cells(content: bytes, sheets: Sequence[str]) -> tuple[dict[str, ErrorCells], list[str]]:
    """The errors of each named sheet, and a note if they could not be looked for."""
    try:
        with xlrd.open_workbook(
            file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        ) as book:
            return {name: _errors(book, name) for name in sheets}, []
    except Exception:  # xlrd is stricter than calamine, and raises many kinds.
        return {}, [_UNCHECKED]


def _errors(book: xlrd.Book, name: str) -> ErrorCells:
    sheet = book.sheet_by_name(name)
    book.unload_sheet(name)  # So that only one sheet is in memory at a time.
    return {
        (row, column): xlrd.error_text_from_code[sheet.cell_value(row, column)]
        for row in range(sheet.nrows)
        if xlrd.XL_CELL_ERROR in (types := sheet.row_types(row))
        for column, kind in enumerate(types)
        if kind == xlrd.XL_CELL_ERROR
    }
