"""The prices that a book meets each month: the shared scenarios, real days, and the stresses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from caudal.errors import InputError
from caudal.valuation.book.costs import MonthPrices
from caudal.valuation.book.positions import Book
from caudal.valuation.book.stresses import Stress, find_stresses
from caudal.valuation.history import KnownPrices, MarketData, whole_days
from caudal.valuation.scenarios import Scenarios, days_of

_MOST_BRIDGED_DAYS = 3
"""A month with more days interpolated cannot be said to count at its real prices."""


class BookPrices:
    """Prices for the months of one book, which may start before the origin.

    On days that have passed, open energy pays the newest version of the price, and futures settle
    on the first. Each stress starts in the book's first month that has not ended.
    """

    def __init__(self, book: Book, scenarios: Scenarios, data: MarketData) -> None:
        months, origin = book.months, pd.Timestamp(scenarios.origin)
        if months[0] < scenarios.months[0]:
            scenarios = replace(scenarios, known=KnownPrices.since(months[0], data))
        self.months, self.scenarios = months, scenarios
        for month in months:
            self._check(book, month)
        self._real = whole_days(data.target, data.target.values.index[0])
        self.open_months = [month for month in months if days_of(month)[-1] > origin]
        index = data.find("deflator")
        found = find_stresses(self._real, index.values if index else None)
        self.stresses: Sequence[Stress] = found if self.open_months else []

    def __iter__(self) -> Iterator[MonthPrices]:
        return map(self._prices, self.months)

    def stressed(self, month: pd.Timestamp) -> list[bool]:
        """Whether each stress reaches this month."""
        return [0 <= self._step(month) < len(stress.months) for stress in self.stresses]

    def _step(self, month: pd.Timestamp) -> int:
        first = self.open_months[0]
        return 12 * (month.year - first.year) + month.month - first.month

    def _prices(self, month: pd.Timestamp) -> MonthPrices:
        days, scenarios = days_of(month), self.scenarios
        past = days <= pd.Timestamp(scenarios.origin)
        # A month that has ended is the same on every path, so one stands for them all.
        spot = next(scenarios.batches(1) if past.all() else iter([scenarios])).spot(month)
        if self.stresses and not past.all():
            replays = np.tile(spot[0], (len(self.stresses), 1, 1))
            for row in np.flatnonzero(self.stressed(month)).tolist():
                replays[row, ~past] = self.stresses[row].replay(self._step(month), len(days))[~past]
            spot = np.concatenate([spot, replays])
        paid = scenarios.settlement.settle(spot, days)
        futures = np.einsum("rdh->rh", paid) / len(days)
        if len(real := self._real[days[0] : days[-1]]):
            spot[:, real.index.day - 1] = real.to_numpy()
            paid = scenarios.settlement.settle(spot, days)
        rows = scenarios.paths + len(self.stresses)
        arrays = (np.broadcast_to(one, (rows, *one.shape[1:])) for one in (spot, paid, futures))
        return MonthPrices(month, scenarios.paths, *arrays)

    def _check(self, book: Book, month: pd.Timestamp) -> None:
        scenarios = self.scenarios
        if month > (last := scenarios.months[-1]):
            cause = f"{month:%Y-%m} is after {last:%Y-%m}, the last month that can be valued"
            raise InputError(f"{book.in_month(month)[0].row}, column end: {cause}")
        past = days_of(month)[: max((scenarios.origin - month.date()).days + 1, 0)]
        absent = past.difference(scenarios.known.daily.index)
        bridged = past.intersection(scenarios.known.bridged)
        if len(absent) or len(bridged) > _MOST_BRIDGED_DAYS:
            count = len(absent) + len(bridged)
            cause = f"{scenarios.series_id} lacks {count} day(s) of {month:%Y-%m}. Load them first"
            raise InputError(f"{book.in_month(month)[0].row}, column start: {cause}")
