"""Excel workbooks, measured against the limits before they are opened."""

import io
import re
import zipfile
import zlib

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.grid import Grid, grid_of
from caudal.sources.files.labels import fold, listed, quoted

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d{1,12})[^<>]*+(?<!/)>""")
# Up to column ZZ and row 9999, a sheet is within the limits.
_FAR_REFERENCE = re.compile(rb"""r=["'](?:[A-Za-z]{3}|[A-Za-z]++\d{5})""")
_UNPLACED_CELL = re.compile(rb"<c(?! r=)[\s>]")
_CELL_START = re.compile(rb"<c[\s>/]")
_ROW_START = re.compile(rb"<row[\s>/]")
_ROW_NUMBER = re.compile(rb"""<row\s[^<>]*?\br=["'](\d{1,12})""")
_SHARED_TEXT_END = re.compile(rb"</(?:\w+:)?si>")
_SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,12})""")
_DAMAGED = "The workbook is damaged, cut short or protected by a password"


def workbook_grids(content: bytes, sheet: str | None) -> tuple[list[Grid], list[str]]:
    """The named sheet, or else every visible one that has cells; and notes on the hidden ones."""
    if content.startswith(ZIP_SIGNATURE):
        content = _repacked(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]
        names = [s.name for s in sheets]
        wanted = [_named(names, sheet)] if sheet else [n for n in names if n not in hidden]
        grids, cells = [], 0
        for name in wanted:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            cells += sum(map(len, rows))
            limits.check_shape(1, cells)
            grids.append(grid_of(rows, sheet=name))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise InputError(f"{_DAMAGED}: {quoted(error)}") from None
    notes = [f"Passed over hidden sheets: {listed(hidden)}"] if hidden and not sheet else []
    return [grid for grid in grids if grid.cells.size], notes


def _named(names: list[str], wanted: str) -> str:
    matches = [n for n in names if n == wanted] or [n for n in names if fold(n) == fold(wanted)]
    if not matches and wanted.isdecimal():
        matches = names[int(wanted) - 1 : int(wanted)]
    if not matches:
        raise InputError(f"There is no sheet {quoted(wanted)}. --sheet takes: {listed(names)}")
    return matches[0]


def _repacked(content: bytes) -> bytes:
    """The workbook's XML parts, checked and in a fresh archive.

    calamine then sees only bytes that were measured, and none of the inconsistent headers that
    SharePoint writes and it refuses.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            limits.check_unpacked_size(sum(entry.file_size for entry in entries))
            parts = {}
            for entry in entries:
                if entry.filename.lower().endswith((".xml", ".rels")):
                    with archive.open(entry) as part:
                        parts[entry.filename] = part.read(entry.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        raise InputError(_DAMAGED) from None
    if not any(name.lower().endswith("workbook.xml") for name in parts):
        raise InputError(
            "The file is an archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV"
        )
    _check_parts(parts)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return packed.getvalue()


def _check_parts(parts: dict[str, bytes]) -> None:
    shared = b"".join(xml for name, xml in parts.items() if "sharedstrings" in name.lower())
    lengths = [len(text) for text in _SHARED_TEXT_END.split(shared)]
    longest = max(lengths)
    for xml in parts.values():
        if b"<!DOCTYPE" in xml or b"<!ENTITY" in xml:
            raise InputError("The workbook declares XML entities, which are never expanded")
        _check_extent(xml)
        if longest * xml.count(b"v>") > limits.UNPACKED_BYTES:
            uses = (int(use[1]) for use in _SHARED_TEXT_USE.finditer(xml))
            limits.check_unpacked_size(sum(lengths[use] for use in uses if use < len(lengths)))


def _check_extent(xml: bytes) -> None:
    """calamine fills the whole rectangle up to the farthest cell, whatever the sheet declares."""
    if _FAR_REFERENCE.search(xml):
        rows, letters = 0, {b"A"}
        for cell in _FILLED_CELL.finditer(xml):
            letters.add(cell[1])
            rows = max(rows, int(cell[2]))
        limits.check_shape(rows, max(map(_column_number, letters)))
    if _UNPLACED_CELL.search(xml):
        lines = _ROW_START.split(xml)
        numbered = max(map(int, _ROW_NUMBER.findall(xml)), default=0)
        widest = max(len(_CELL_START.findall(line)) for line in lines)
        limits.check_shape(max(numbered, len(lines)), widest)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number
