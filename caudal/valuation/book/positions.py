"""What a book holds: one entry per row of the user's spreadsheet."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import pandas as pd

Kind = Literal["load", "generation", "purchase", "sale", "future"]

ALL_HOURS = tuple(range(24))

SPOT_SIGN: dict[Kind, int] = {"load": 1, "generation": -1, "purchase": -1, "sale": 1}
"""1 where a kind's energy adds to what must be bought at the spot price, and -1 where it lowers."""


@dataclass(frozen=True)
class Entry:
    """One position, the same in each month from `start` to `end`.

    row       where it stands in the file, for messages
    energy    kWh a month. None for a future, and where `series` gives the size
    price     per kWh, of a purchase, a sale or a future
    hours     the local hours that it covers, each named by its start
    series    an hourly series whose history gives the energy's shape and uncertainty
    quantity  of futures: positive if bought
    """

    row: str
    kind: Kind
    start: date
    end: date
    energy: float | None = None
    price: float = 0.0
    hours: tuple[int, ...] = ALL_HOURS
    series: str | None = None
    contract: str = ""
    quantity: float = 0.0


@dataclass(frozen=True)
class Book:
    """A named list of positions. `notes` say how the file was read."""

    name: str
    entries: tuple[Entry, ...]
    notes: tuple[str, ...] = ()

    @property
    def months(self) -> list[pd.Timestamp]:
        """The first day of every month in which some position delivers."""
        spans = {(entry.start, entry.end) for entry in self.entries}
        return sorted({month for span in spans for month in pd.date_range(*span, freq="MS")})

    @property
    def series(self) -> list[str]:
        """The series that positions name."""
        return sorted({entry.series for entry in self.entries if entry.series})

    def in_month(self, month: pd.Timestamp) -> list[Entry]:
        """The positions that deliver in a month."""
        first = month.date()
        return [entry for entry in self.entries if entry.start <= first <= entry.end]
