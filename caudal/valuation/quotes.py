"""The market's own prices: the newest close of a future, and how long it has stood."""

from dataclasses import dataclass
from datetime import date, timedelta

from caudal.valuation.contracts import CONTRACTS

# The exchange is never shut for longer, even in Holy Week.
_LONGEST_CLOSURE = timedelta(days=7)


def quote_day(origin: date, as_of: date | None = None) -> date:
    """The last trading day whose closes stand beside a forecast: `as_of`, or else today.

    If the prices are over a week old, the closes are held back with them.
    """
    return as_of or max(origin, min(date.today(), origin + timedelta(days=7)))


@dataclass(frozen=True)
class Quote:
    """A contract's close on `day`, its newest trading day.

    Most closes repeat the day before's, so `age_days` counts from the day on which it last moved.
    """

    contract: str
    close: float
    day: date
    age_days: int

    def is_listed(self, day: date) -> bool:
        """Whether the contract's stored closes reach this day, moving or not."""
        return day - self.day <= _LONGEST_CLOSURE


@dataclass(frozen=True)
class Quotes:
    """The newest close of each future, by contract and first day of the delivery month."""

    newest: dict[tuple[str, date], Quote]

    def find(self, contract: str, month: date) -> Quote | None:
        """The contract's own close, or else that of another contract on the same hours."""
        block, month = CONTRACTS[contract].block, date(month.year, month.month, 1)
        alike = [contract, *(name for name, other in CONTRACTS.items() if other.block == block)]
        return next(filter(None, (self.newest.get((name, month)) for name in alike)), None)
