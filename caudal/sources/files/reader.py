"""Read a file by what it contains, whatever its name ends in."""

import gzip
import io
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from caudal.errors import InputError
from caudal.sources.batch import Batch, Payload
from caudal.sources.files import limits
from caudal.sources.files.hints import Hints
from caudal.sources.files.saved import read_reply
from caudal.sources.files.tables import read_grids
from caudal.sources.files.text import decode, text_grid
from caudal.sources.files.workbook import XLS_SIGNATURE, ZIP_SIGNATURE, workbook_grids

_GZIP_SIGNATURE = b"\x1f\x8b"
_PARQUET_SIGNATURE = b"PAR1"
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


def read_file(path: Path | str, hints: Hints | None = None) -> Payload:
    """What a file holds. Raises InputError with the cause, and the option that would settle it."""
    path = Path(path)
    content = _content(path)
    name, unpacked = path.name, content
    if content.startswith(_GZIP_SIGNATURE):
        name, unpacked = name.removesuffix(".gz"), _gunzipped(content)
    layout, batches = _read(unpacked, name, hints or Hints())
    return Payload("file", str(path.absolute()), content, tuple(batches), layout)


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
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            unpacked = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short") from None
    limits.check_file_size(len(unpacked))
    return unpacked


def _read(content: bytes, name: str, hints: Hints) -> tuple[str, list[Batch]]:
    notes: list[str] = []
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        grids, notes = workbook_grids(content, hints.sheet)
    elif content.startswith(_PARQUET_SIGNATURE):
        from caudal.sources.files.parquet import parquet_grid

        grids = [parquet_grid(content)]
    else:
        text = decode(content)
        limits.check_shape(0 if text.lstrip()[:1] in "<{[" else text.count("\n"))
        if reply := read_reply(content, name, hints):
            return reply
        grids = [text_grid(text)]
    layout, (first, *others) = read_grids(grids, name, hints)
    return layout, [replace(first, notes=(*first.notes, *notes)), *others]
