"""Read a book whole, or not at all: a risk figure with a position left out is worse than none."""

from pathlib import Path

from caudal.errors import InputError
from caudal.sources.books.rows import Rows
from caudal.sources.books.sheets import find_sheet
from caudal.sources.files.labels import quoted
from caudal.sources.files.reader import read_grids
from caudal.valuation.book.positions import Book, Entry

_MOST_FAULTS_SHOWN = 10


def read_book(path: Path, decimal: str | None = None) -> Book:
    """The positions of a CSV file, or of every visible sheet of a workbook.

    Raises InputError with the row, the column and the cause of each fault.
    """
    try:
        entries, notes = _read(path, decimal)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return Book(path.stem, tuple(entries), tuple(notes))


def _read(path: Path, decimal: str | None) -> tuple[list[Entry], list[str]]:
    entries, faults, notes = [], [], []
    for grid in read_grids(path):
        if (sheet := find_sheet(grid)) is None:
            notes.append(f"Sheet {quoted(grid.sheet)} holds no positions")
            continue
        read, refused = Rows(sheet, decimal).read()
        entries += read
        faults += refused
        notes += sheet.notes
    if more := faults[_MOST_FAULTS_SHOWN:]:
        faults[_MOST_FAULTS_SHOWN:] = [f"and {len(more)} more rows"]
    if faults:
        raise InputError("\n".join(faults))
    if not entries:
        raise InputError(
            "it holds no positions. A book has a header such as "
            "kind,start,end,energy,unit,price and one row per position"
        )
    return entries, notes
