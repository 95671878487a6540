"""Read a file by what it contains, whatever its name ends in."""

import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from caudal.errors import InputError
from caudal.sources.batch import Payload
from caudal.sources.files import derivex, limits
from caudal.sources.files.grid import Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.recognition import read_tables
from caudal.sources.files.saved_replies import Found, read_reply
from caudal.sources.files.text import decode, text_grid
from caudal.sources.files.web_page import html_grids
from caudal.sources.files.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, workbook_grids
from caudal.sources.replies import head_of

_GZIP_SIGNATURE = b"\x1f\x8b"
_PARQUET_SIGNATURE = b"PAR1"
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


def read_file(path: Path | str, hints: Hints | None = None) -> Payload:
    """Read a file into batches of rows or futures' quotes, ready to be stored.

    Raises InputError with the cause, and the option that would settle it.
    """
    path, hints = Path(os.path.abspath(path)), hints or Hints()  # noqa: PTH100 - keeps links' names
    content = _content(path)
    payload = Payload("file", str(path), content, ())
    unpacked, path = _gunzipped(content), path.with_name(path.name.removesuffix(".gz") or path.name)
    found = _saved_reply(unpacked, path, hints)
    if found is None:
        grids, notes = _grids(unpacked, hints.sheet)
        if hints.series is None and (quotes := derivex.read_closes(grids, hints)):
            quotes = replace(quotes, notes=(*quotes.notes, *notes))
            return replace(payload, layout=derivex.LAYOUT, quotes=quotes)
        layout, (first, *others) = read_tables(grids, path, hints)
        found = layout, [first.noting(*notes), *others]
    payload = replace(payload, layout=found[0], batches=tuple(found[1]))
    limits.check_values(payload.row_count)
    return payload


def read_grids(path: Path | str, sheet: str | None = None) -> list[Grid]:
    """The cells of a text file or Parquet table, or of each visible sheet of a workbook."""
    return _grids(_gunzipped(_content(Path(path))), sheet)[0]


def find_files(paths: Iterable[Path | str]) -> list[Path]:
    """Each path in turn, with a folder replaced by the files under it, sorted.

    Within folders, hidden files and Office's lock files are left out. A path that does not exist
    or cannot be listed is kept, so that reading it reports why.
    """
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        for file in _under(path, set()):
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _under(path: Path, visited: set[str]) -> Iterator[Path]:
    try:
        entries = sorted(path.iterdir())
    except OSError:
        yield path
        return
    if (real := os.path.realpath(path)) in visited:
        return
    visited.add(real)
    for entry in entries:
        if not entry.name.startswith((".", "~$")) and entry.name.lower() not in _SYSTEM_FILES:
            yield from _under(entry, visited)


def _content(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("This is a folder, and its files cannot be listed")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("This is not a regular file")
        limits.check_file_size(status.st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror or error}") from None
    if not content:
        raise InputError("The file is empty")
    return content


def _gunzipped(content: bytes) -> bytes:
    if not content.startswith(_GZIP_SIGNATURE):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            unpacked = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short") from None
    limits.check_file_size(len(unpacked))
    return unpacked


def _saved_reply(content: bytes, path: Path, hints: Hints) -> Found | None:
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE, _PARQUET_SIGNATURE)):
        return None
    if head_of(content)[:1] in ("<", "{", "["):
        limits.check_reply_size(len(content))
    else:
        limits.check_shape(max(content.count(b"\n"), content.count(b"\r")))
    return read_reply(content, path, hints)


def _grids(content: bytes, sheet: str | None) -> tuple[list[Grid], list[str]]:
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        return workbook_grids(content, sheet)
    if content.startswith(_PARQUET_SIGNATURE):
        from caudal.sources.files.parquet import parquet_grid

        return [parquet_grid(content)], []
    text = decode(content)
    is_page = text.lstrip().startswith("<") and re.search(r"<table\b", text, re.IGNORECASE)
    return html_grids(text) if is_page else [text_grid(text)], []
