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


class Source(Protocol):
    """A data service. Asking it for a series that it does not carry raises `UsageError`.

    `whole_history` is true where one reply holds everything, whatever the window.
    """

    name: str
    whole_history: bool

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
