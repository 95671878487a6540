"""What the flows know of a data service."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

from caudal.catalog import SeriesSpec
from caudal.sources.batch import Payload


@dataclass(frozen=True, order=True)
class Window:
    """The local days of one request, from `start` to `end`, both included."""

    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    def days(self) -> list[date]:
        return list(map(date.fromordinal, range(self.start.toordinal(), self.end.toordinal() + 1)))


class Source(Protocol):
    """A data service. Asking it for a series that it does not carry raises `UsageError`.

    whole_history     one reply holds everything, whatever the window
    windows_per_load  how many windows are validated and stored together
    days_per_run      the most days that a daily run should ask for, if there is such a limit
    revision_days     the age after which a value no longer changes, if it is known
    """

    name: str
    whole_history: bool
    windows_per_load: int
    days_per_run: int | None
    revision_days: int | None

    def first_day(self, spec: SeriesSpec) -> date:
        """No data is asked for before this day. The series itself may begin later."""

    def windows(self, spec: SeriesSpec, start: date, end: date) -> list[Window]:
        """The requests that cover these days, newest first.

        They lie on a fixed grid, so only the two at the edges depend on `start` and `end`.
        """

    def fetch(self, spec: SeriesSpec, window: Window) -> list[Payload]:
        """The window's replies. "No data" is an empty list, or payloads with no rows."""

    def probe(self) -> str:
        """Check that the service answers in the known shape, and say what it holds.

        Raises `SourceUnavailableError` or `SourceError` with the cause.
        """
