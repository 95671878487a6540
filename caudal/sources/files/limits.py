"""How much a file may hold. Whatever is within these limits is imported in under 2 GB of memory."""

from caudal.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
# Parsed JSON takes up to 25 times the space of its text.
REPLY_BYTES = 32 * MEGABYTE
LINE_CHARACTERS = 5_000_000
ROWS = 1_200_000
CELLS = 10_000_000
VALUES = 1_500_000


def check_file_size(size: int) -> None:
    """Refuse a file of more than FILE_BYTES."""
    _check(size > FILE_BYTES, f"is larger than the limit of {FILE_BYTES // MEGABYTE} MB")


def check_reply_size(size: int) -> None:
    """Refuse JSON or XML of more than REPLY_BYTES."""
    limit = f"{REPLY_BYTES // MEGABYTE} MB for JSON and XML"
    _check(size > REPLY_BYTES, f"is larger than the limit of {limit}")


def check_unpacked_size(size: int) -> None:
    """Refuse an archive that unpacks to more than UNPACKED_BYTES."""
    limit = f"{UNPACKED_BYTES // MEGABYTE} MB"
    _check(size > UNPACKED_BYTES, f"unpacks to more than the limit of {limit}")


def check_line(length: int) -> None:
    """Refuse a line of text of more than LINE_CHARACTERS."""
    limit = f"{LINE_CHARACTERS:,} characters"
    _check(length > LINE_CHARACTERS, f"has a line longer than the limit of {limit}")


def check_shape(rows: int, columns: int = 1) -> None:
    """Refuse a table of more than ROWS rows or CELLS cells."""
    _check(rows > ROWS, f"has more than the limit of {ROWS:,} rows")
    _check(rows * columns > CELLS, f"has more than the limit of {CELLS:,} cells")


def check_values(count: int) -> None:
    """Refuse a file that would load more than VALUES values at once."""
    _check(count > VALUES, f"has more than the limit of {VALUES:,} values")


def _check(exceeded: bool, how: str) -> None:
    if exceeded:
        raise InputError(f"The file {how}. No option raises the limit: split the file")
