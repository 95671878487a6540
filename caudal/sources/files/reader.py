"""Read a file by what it contains, whatever its name ends in."""

import gzip
import io
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from caudal.errors import InputError
from caudal.sources.batch import Batch, Payload
from caudal.sources.files import limits
from caudal.sources.files.grid import Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.recognition import read_tables
from caudal.sources.files.saved_replies import read_reply
from caudal.sources.files.text import decode, text_grid
from caudal.sources.files.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, workbook_grids

_GZIP_SIGNATURE = b"\x1f\x8b"
_PARQUET_SIGNATURE = b"PAR1"
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


def read_file(path: Path | str, hints: Hints | None = None) -> Payload:
    """Read a file into batches of rows, ready for validation.

    Raises InputError with the cause, and the option that would settle it.
    """
    path = Path(path)
    content = _content(path)
    layout, batches = _read(_gunzipped(content), path.name.removesuffix(".gz"), hints or Hints())
    return Payload("file", str(path.absolute()), content, tuple(batches), layout)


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


def _read(content: bytes, name: str, hints: Hints) -> tuple[str, list[Batch]]:
    if not content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE, _PARQUET_SIGNATURE)):
        text = decode(content)
        limits.check_shape(0 if text.lstrip()[:1] in "<{[" else text.count("\n"))
        if reply := read_reply(content, name, hints):
            return reply
    grids, notes = _grids(content, hints.sheet)
    layout, (first, *others) = read_tables(grids, name, hints)
    return layout, [first.noting(*notes), *others]


def _grids(content: bytes, sheet: str | None) -> tuple[list[Grid], list[str]]:
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        return workbook_grids(content, sheet)
    if content.startswith(_PARQUET_SIGNATURE):
        from caudal.sources.files.parquet import parquet_grid

        return [parquet_grid(content)], []
    return [text_grid(decode(content))], []
