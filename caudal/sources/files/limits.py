"""How much a file may hold. Each limit is far above any real download."""

from caudal.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 400 * MEGABYTE
ROWS = 2_000_000
CELLS = 20_000_000


def check_file_size(size: int) -> None:
    """Refuse a file of more than FILE_BYTES."""
    if size > FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {FILE_BYTES // MEGABYTE} MB. Split it"
        )


def check_unpacked_size(size: int) -> None:
    """Refuse an archive that unpacks to more than UNPACKED_BYTES."""
    if size > UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {UNPACKED_BYTES // MEGABYTE} MB. Split it"
        )


def check_shape(rows: int, columns: int = 1) -> None:
    """Refuse a table of more than ROWS rows or CELLS cells."""
    if rows > ROWS:
        raise InputError(f"The file has more than the limit of {ROWS:,} rows. Split it")
    if rows * columns > CELLS:
        raise InputError(
            f"The file spans {rows:,} rows by {columns:,} columns, more than the limit of "
            f"{CELLS:,} cells. Split it, or clear stray cells far from the table"
        )
