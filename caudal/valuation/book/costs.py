"""What a month's positions cost on each path, hour by hour. Costs are positive.

    cost = fixed prices of the contracts + open energy in each hour * that hour's price
           - futures' gains

Positions are first netted by source of energy, so the work on the paths does not grow with their
number, and a load that a contract matches leaves exactly nothing open.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.errors import InputError
from caudal.valuation.book.positions import SPOT_SIGN, Entry
from caudal.valuation.book.volumes import Volumes
from caudal.valuation.contracts import CONTRACTS


@dataclass(frozen=True)
class MonthPrices:
    """One month's prices on `paths` scenarios, followed by any stresses.

    spot     as (rows, days, 24)
    paid     the same, as capped in scarcity: what open energy settles at
    futures  as (rows, 24): each hour's mean over the month, as futures settle on it
    """

    month: pd.Timestamp
    paths: int
    spot: Floats
    paid: Floats
    futures: Floats

    def settlement(self, contract: str) -> Floats:
        """The price at which a future settles on each row."""
        return self.futures[:, CONTRACTS[contract].hours].mean(axis=1)


@dataclass(frozen=True)
class MonthCosts:
    """A month of a book.

    cost    on each row of the prices
    open    by hour of the day, the expected kWh left to buy at the spot price. Negative if to sell
    energy  the expected kWh of each kind of position. Futures count as bought less sold
    """

    cost: Floats
    open: Floats
    energy: dict[str, float]


@dataclass(frozen=True)
class _Source:
    """Energy and its value at the paid price, each as (rows, 24), summed over the month's days."""

    energy: Floats
    value: Floats
    paths: int

    @cached_property
    def expected(self) -> Floats:
        return self.energy[: self.paths].mean(axis=0)


def month_costs(
    entries: Sequence[Entry], prices: MonthPrices, volumes: Mapping[str, Volumes]
) -> MonthCosts:
    """Value the positions that deliver in the prices' month."""
    physical = [entry for entry in entries if entry.kind != "future"]
    sources = {name: _source(name, prices, volumes) for name in {e.series for e in physical}}
    at_spot, at_fixed = ({name: np.zeros(24) for name in sources} for _ in range(2))
    energy: dict[str, float] = defaultdict(float)
    cost, left = np.zeros(len(prices.paid)), np.zeros(24)
    for entry in physical:
        multiples = _multiples(entry, sources[entry.series], prices.month)
        at_spot[entry.series] += SPOT_SIGN[entry.kind] * multiples
        kwh = entry.energy or float(sources[entry.series].expected @ multiples)
        energy[entry.kind] += kwh
        if entry.series is None:
            cost -= SPOT_SIGN[entry.kind] * entry.price * kwh
        else:
            at_fixed[entry.series] -= SPOT_SIGN[entry.kind] * entry.price * multiples

    for name in sorted(sources, key=str):
        source = sources[name]
        # Positions that cancel may leave the last bit of their sum, which is no exposure.
        net = np.where(np.abs(at_spot[name] * source.expected) < 1e-6, 0, at_spot[name])
        cost += source.value @ net + source.energy @ at_fixed[name]
        left += source.expected * net

    bought: dict[str, float] = defaultdict(float)
    for entry in entries:
        if entry.kind == "future":
            kwh = entry.quantity * CONTRACTS[entry.contract].size
            bought[entry.contract] += kwh
            cost += kwh * entry.price
    for contract, kwh in bought.items():
        hours = CONTRACTS[contract].hours
        cost -= kwh * prices.settlement(contract)
        left[hours] -= kwh / len(left[hours])
        energy["future"] += kwh
    return MonthCosts(cost, left, dict(energy))


def _source(series_id: str | None, prices: MonthPrices, volumes: Mapping[str, Volumes]) -> _Source:
    """With no series, one kWh in each hour of the day, spread evenly over the month's days."""
    if series_id is None:
        return _Source(np.ones((len(prices.paid), 24)), prices.paid.mean(axis=1), prices.paths)
    energy = volumes[series_id].energy(prices.month, prices.spot, prices.paths)
    return _Source(energy.sum(axis=1), np.einsum("rdh,rdh->rh", energy, prices.paid), prices.paths)


def _multiples(entry: Entry, source: _Source, month: pd.Timestamp) -> Floats:
    """By hour of the day, how many times its source's energy the position holds."""
    multiples = np.zeros(24)
    multiples[list(entry.hours)] = 1
    if entry.energy is None:
        return multiples
    if not (own := source.expected @ multiples):
        cause = f"{entry.series} has no energy in those hours of {month:%Y-%m}"
        raise InputError(f"{entry.row}, column series: {cause}, so it can give no shape")
    return multiples * (entry.energy / own)
