"""What every source returns, from a service or a file: payloads holding batches of rows."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from caudal.catalog import SeriesSpec

ROW_COLUMNS = ("start_utc", "minutes", "value", "version", "received", "problem")


@dataclass(frozen=True)
class Parts:
    """The rivers or reservoirs that were summed into a batch's national figures.

    listed  one row per part: part, first_day, last_day, and its usual share of the sum
    starts  the `start_utc` of the rows that are sums, and not a total that the file gave
    absent  the usual parts that the file lacks altogether
    """

    listed: pd.DataFrame
    starts: pd.Index
    absent: tuple[str, ...]

    def joined(self, other: "Parts | None") -> "Parts":
        """These parts and those of another sheet."""
        if other is None:
            return self
        absent = tuple(dict.fromkeys((*self.absent, *other.absent)))
        return Parts(
            pd.concat([self.listed, other.listed]), self.starts.union(other.starts), absent
        )


@dataclass(frozen=True)
class Batch:
    """Rows of one series from one payload, converted to the series' unit but not yet validated.

    `rows` has a default index and these columns:

    start_utc  datetime64, naive UTC. Days and months start at local midnight. NaT if unreadable
    minutes    the interval's true length: 15, 60, 1380 on a short day, 44640 for January
    value      float. NaN if blank or unreadable
    version    XM's settlement version, or missing. An interval may have one row per version
    received   the row as it came, as short text. Required where `problem` is set
    problem    why the reader could not use the row, or missing. Such rows are quarantined

    `notes` tell the user what was understood or passed over, such as a footer or a total row.
    `warnings` are the notes that the user must see, because the values may be wrong.
    `credit` is the attribution that the data's owner asks for.
    """

    series: SeriesSpec
    rows: pd.DataFrame
    notes: tuple[str, ...] = ()
    credit: str = ""
    warnings: tuple[str, ...] = ()
    parts: Parts | None = None

    def noting(self, *notes: str) -> "Batch":
        """A copy with these notes added."""
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))


@dataclass(frozen=True)
class Quotes:
    """Closing prices of futures from one file, in COP/kWh.

    `rows` has day, contract, month and close, and `received` and `problem` as a batch's rows do.
    `warnings` name the sheet and cell of each problem.
    """

    rows: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Payload:
    """A reply or a file exactly as received, with what was read from it.

    `source` is a service's name or `file`. `location` is the request or path, without secrets.
    """

    source: str
    location: str
    content: bytes
    batches: tuple[Batch, ...]
    layout: str = ""
    quotes: Quotes | None = None

    @property
    def row_count(self) -> int:
        """How many rows were read from it, good or bad."""
        return sum(len(part.rows) for part in (*self.batches, self.quotes) if part)

    @cached_property
    def sha256(self) -> str:
        """The hash under which the content is kept."""
        return hashlib.sha256(self.content).hexdigest()


def version_rank(version: str) -> int | None:
    """XM's order of settlement versions: TX1 < TX2 < TXR < TXF < TX3 < ... None if unknown."""
    early = ("TX1", "TX2", "TXR", "TXF")
    if version in early:
        return early.index(version) + 1
    number = version.removeprefix("TX")
    known = version.startswith("TX") and number.isdecimal() and 3 <= int(number) <= 99
    return int(number) + 2 if known else None
