"""What the user says about a file, where the file does not say it itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from zoneinfo import available_timezones

from caudal.catalog import SeriesSpec
from caudal.errors import UsageError
from caudal.sources.files.date_formats import FIRST_YEAR, LAST_YEAR

_SERIES_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")


@dataclass(frozen=True)
class Hints:
    """The options of `caudal import`, and the series that the warehouse already holds.

    `unit` and `timezone` describe the file. Values are converted to an existing series' own.
    """

    series: str | None = None
    column: str | None = None
    unit: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    known: Mapping[str, SeriesSpec] = field(default_factory=dict)
    rows: tuple[str, ...] = ()
    date_column: str | None = None
    year: int | None = None

    def __post_init__(self) -> None:
        if self.series is not None and not _SERIES_ID.fullmatch(self.series):
            raise UsageError(
                f"--series takes up to 64 letters, digits, dots, hyphens and underscores, "
                f"such as pl.price_pln, not {self.series!r}"
            )
        if self.date_order not in (None, "dmy", "mdy"):
            raise UsageError(f"--date-order takes dmy or mdy, not {self.date_order!r}")
        if self.decimal not in (None, ".", ","):
            raise UsageError(f"--decimal takes . or , and not {self.decimal!r}")
        if self.unit is not None and not 0 < len(self.unit.strip()) <= 32:
            raise UsageError("--unit takes up to 32 characters, such as COP/kWh or GWh")
        if self.year is not None and not FIRST_YEAR <= self.year <= LAST_YEAR:
            raise UsageError(f"--year takes a year of four digits, not {self.year}")
        if self.timezone is not None and self.timezone not in available_timezones():
            raise UsageError(
                f"Unknown time zone {self.timezone!r}. "
                "--timezone takes a name such as America/Bogota, Europe/Warsaw or UTC"
            )
