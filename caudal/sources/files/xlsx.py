"""Prepare an .xlsx archive for calamine, which reads it fast but takes it on trust.

calamine fills the whole rectangle up to a sheet's farthest cell, reads an error such as #REF! as a
blank, and refuses the inconsistent zip headers that SharePoint writes. So it is given a fresh
archive of parts that were measured, with errors as text and with far cells moved in.
"""

import io
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree import ElementTree

import numpy as np

from caudal.arrays import Integers
from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.grid import column_letters, stray_columns, stray_notes

DAMAGED = "The workbook is damaged, cut short or protected by a password"

_FILLED_CELL = re.compile(
    rb"""(c\s(?:[^<>]*?\s)??r=["'])([A-Za-z]{1,8})(\d{1,9})(?=["'][^<>]*+(?<!/)>(?!</))"""
)
_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]*>)""")
_UNPLACED_CELL = re.compile(rb"""<(?:\w+:)?c(?:\s(?![^<>]*?\br=["'][A-Za-z]{1,8}\d{1,9}["'])|>)""")
_CELL_START = re.compile(rb"<(?:\w+:)?c[\s>/]")
_ROW_START = re.compile(rb"<(?:\w+:)?row[\s>/]")
_ROW_NUMBER = re.compile(rb"""\br=["'][A-Za-z]*(\d+)""")
_SHARED_TEXT_END = re.compile(rb"</(?:\w+:)?si>")
_SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*><(?:\w+:)?v>(\d{1,12})""")


@dataclass(frozen=True)
class Moved:
    """The true numbers of the rows and columns of a sheet whose cells were moved together."""

    lines: list[int]
    columns: Integers
    notes: tuple[str, ...]


def repacked(content: bytes) -> tuple[bytes, dict[str, Moved]]:
    """A fresh archive of the workbook, and by name the sheets whose cells were moved."""
    parts = _xml_parts(content)
    _check_text(parts)
    sheets, moved = _sheet_names(parts), {}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in list(parts):
            xml = parts.pop(name)
            if b"sheetData" in xml:
                xml, move = _compacted(_ERROR_TYPE.sub(b't="str"', xml))
                if move:
                    moved[sheets.get(PurePosixPath(name).name.lower(), name)] = move
            archive.writestr(name, xml)
    return packed.getvalue(), moved


def _xml_parts(content: bytes) -> dict[str, bytes]:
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
        raise InputError(DAMAGED) from None
    if not any(name.lower().endswith("workbook.xml") for name in parts):
        raise InputError(
            "The file is an archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV"
        )
    return parts


def _check_text(parts: dict[str, bytes]) -> None:
    """Refuse text that would grow as it is read: entities, or one long string used many times."""
    shared = b"".join(xml for name, xml in parts.items() if "sharedstrings" in name.lower())
    limits.check_shape(1, shared.count(b"si>") // 2)
    ends = np.fromiter((end.start() for end in _SHARED_TEXT_END.finditer(shared)), np.int64)
    lengths = np.diff(ends, prepend=0)
    for xml in parts.values():
        if b"<!DOCTYPE" in xml or b"<!ENTITY" in xml:
            raise InputError("The workbook declares XML entities, which are never expanded")
        if lengths.max(initial=0) * xml.count(b"</") > limits.UNPACKED_BYTES:
            uses = np.fromiter((int(use[1]) for use in _SHARED_TEXT_USE.finditer(xml)), np.int64)
            limits.check_unpacked_size(int(lengths[uses[uses < len(lengths)]].sum()))


def _sheet_names(parts: dict[str, bytes]) -> dict[str, str]:
    """Each sheet's name, by the name of the file that holds its cells."""

    def elements(ending: str, tag: str) -> list[ElementTree.Element]:
        xml = next((xml for name, xml in parts.items() if name.lower().endswith(ending)), b"")
        limits.check_reply_size(len(xml))
        try:
            return ElementTree.fromstring(xml).findall(f".//{{*}}{tag}")
        except ElementTree.ParseError:
            raise InputError(DAMAGED) from None

    files = {
        link.get("Id"): PurePosixPath(link.get("Target", "")).name.lower()
        for link in elements("workbook.xml.rels", "Relationship")
    }
    return {
        files[link]: sheet.get("name", "")
        for sheet in elements("workbook.xml", "sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id") and link in files
    }


def _compacted(xml: bytes) -> tuple[bytes, Moved | None]:
    """The sheet without its blank rows and columns, if they make up most of its rectangle."""
    per_column: Counter[bytes] = Counter()
    rows: set[bytes] = set()
    for cell in _FILLED_CELL.finditer(xml):
        per_column[cell[2]] += 1
        rows.add(cell[3])
    letters = sorted(per_column, key=_column_number)
    numbers = np.array([_column_number(column) for column in letters], dtype=np.int64)
    height, width = max(map(int, rows), default=0), int(numbers.max(initial=0))
    if _UNPLACED_CELL.search(xml):
        _check_unplaced(xml, width)
        return xml, None
    stray = stray_columns(numbers, np.array([per_column[column] for column in letters]))
    kept = [column for column, is_stray in zip(letters, stray, strict=True) if not is_stray]
    limits.check_shape(len(rows), len(kept))
    if height * width <= min(2 * len(rows) * len(kept), limits.CELLS):
        return xml, None

    lines = sorted(rows, key=int)
    down = {line: b"%d" % number for number, line in enumerate(lines, 1)}
    across = {column: column_letters(number).encode() for number, column in enumerate(kept, 1)}
    spare = column_letters(len(kept) + 1).encode()
    # Piece by piece, since `sub` would hold every new reference as an object of its own.
    result, copied = bytearray(), 0
    for cell in _FILLED_CELL.finditer(xml):
        if (place := across.get(cell[2], spare) + down[cell[3]]) != cell[2] + cell[3]:
            result += xml[copied : cell.end(1)] + place
            copied = cell.end()
    result += xml[copied:]
    return bytes(result), Moved(list(map(int, lines)), numbers[~stray], stray_notes(numbers[stray]))


def _check_unplaced(xml: bytes, farthest: int) -> None:
    """Cells with no reference follow one another, so their sheet is measured and left as it is."""
    limits.check_shape(xml.count(b"row>") // 2)
    lines = _ROW_START.split(xml)
    numbered = max((int(row[1][:12]) for row in _ROW_NUMBER.finditer(xml)), default=0)
    widest = max(sum(1 for _ in _CELL_START.finditer(line)) for line in lines)
    limits.check_shape(max(numbered, len(lines)), max(farthest, widest))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
