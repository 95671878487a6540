"""A book's cost and risk by month and as a whole, with and without the suggested hedge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.valuation.book.costs import MonthCosts, MonthPrices, month_costs
from caudal.valuation.book.hedge import best_hedge, expected_shortfall
from caudal.valuation.book.positions import Book
from caudal.valuation.book.prices import BookPrices
from caudal.valuation.book.volumes import Volumes
from caudal.valuation.contracts import CONTRACTS
from caudal.valuation.quotes import Quotes

CONFIDENCE = 0.95
"""Expected shortfall is the mean cost of the dearest 5% of the paths."""

FRESH_DAYS = 30
"""Most closes repeat the day before's. One that has not moved for longer is taken as no price."""

MEASURES = ("expected_cost", "cost_q05", "cost_q95", "expected_shortfall")


class Row(NamedTuple):
    """One figure. `month` is None for the whole book."""

    month: pd.Timestamp | None
    measure: str
    value: float


@dataclass(frozen=True)
class Hedging:
    """The futures to hedge with, if any, and what they cost.

    Without a fresh quote, that is the expected settlement plus `premiums`, by contract and month.
    """

    contracts: Sequence[str]
    quotes: Quotes
    premiums: Mapping[tuple[str, pd.Timestamp], float] = field(default_factory=dict)


@dataclass(frozen=True)
class _Paths:
    """The paths that choose a hedge and those that measure it. After both come the stresses."""

    count: int
    choosing: Positions
    measuring: Positions

    @classmethod
    def split(cls, count: int) -> "_Paths":
        order = np.random.default_rng(0).permutation(count)
        return cls(count, order[: count // 2], order[count // 2 :])


def book_risk(
    book: Book,
    prices: BookPrices,
    volumes: Mapping[str, Volumes],
    hedging: Hedging,
) -> pd.DataFrame:
    """Rows of month, measure and value.

    The whole book's figures come from each path's total, so they count how months move together.
    """
    paths = _Paths.split(prices.scenarios.paths)
    everything = np.arange(paths.count)
    names = [f"stress_{stress.episode.name}" for stress in prices.stresses]
    rows: list[Row] = []
    plain_total, hedged_total = np.zeros((2, paths.count + len(names)))
    for month in prices:
        costs = month_costs(book.in_month(month.month), month, volumes)
        calm = ~np.array(prices.stressed(month.month), dtype=bool)
        plain = _with_calm_stresses(costs.cost, calm, everything)
        plain_total += plain
        rows += _energy_rows(month.month, costs)
        rows += _measures(month.month, plain, everything, names)
        if hedging.contracts:
            gain, trades = _hedge(month, costs, hedging, paths)
            hedged = _with_calm_stresses(costs.cost - gain, calm, paths.measuring)
            hedged_total += hedged
            rows += [*trades, *_measures(month.month, hedged, paths.measuring, names, "hedged_")]
    rows += _measures(None, plain_total, everything, names)
    if hedging.contracts:
        rows += _measures(None, hedged_total, paths.measuring, names, "hedged_")
    return pd.DataFrame(rows)


def _with_calm_stresses(costs: Floats, calm: np.ndarray, paths: Positions) -> Floats:
    """In a month that an episode does not reach, its stress costs what is expected."""
    costs = costs.copy()
    costs[len(costs) - len(calm) :][calm] = _mean(costs[paths])
    return costs


def _mean(costs: Floats) -> float:
    """Exact where every path costs the same."""
    return float(costs[0] + (costs - costs[0]).mean())


def _measures(
    month: pd.Timestamp | None,
    costs: Floats,
    paths: Positions,
    stresses: list[str],
    prefix: str = "",
) -> list[Row]:
    own = costs[paths]
    figures = (_mean(own), *np.quantile(own, [0.05, 0.95]), expected_shortfall(own, CONFIDENCE))
    named = zip(
        (*MEASURES, *stresses), (*figures, *costs[len(costs) - len(stresses) :]), strict=True
    )
    return [Row(month, prefix + name, float(value)) for name, value in named]


def _energy_rows(month: pd.Timestamp, costs: MonthCosts) -> Iterator[Row]:
    yield from (Row(month, f"{kind}_kwh", kwh) for kind, kwh in sorted(costs.energy.items()))
    left = float(costs.open.sum())
    yield Row(month, "open_kwh", left)
    load, generation = (costs.energy.get(kind, 0.0) for kind in ("load", "generation"))
    if load or generation:
        yield Row(month, "covered_share", 1 - left / (load if load >= generation else -generation))


def _hedge(
    prices: MonthPrices, costs: MonthCosts, hedging: Hedging, paths: _Paths
) -> tuple[Floats, list[Row]]:
    """What the best hedge gains on each row of the prices, and the rows that describe it."""
    month, contracts = prices.month, hedging.contracts
    sizes = np.array([CONTRACTS[name].size for name in contracts])
    settled = np.array([prices.settlement(name) for name in contracts])
    open_energy = np.array([costs.open[CONTRACTS[name].hours].sum() for name in contracts])
    counts = np.zeros(len(contracts))
    if open_energy.any() and np.ptp(settled[:, : paths.count]) > 0:
        counts = best_hedge(
            costs.cost[paths.choosing],
            sizes[:, None] * settled[:, paths.choosing],
            open_energy / sizes,
            sizes / np.abs(costs.open).sum(),
            CONFIDENCE,
        )
    rows, entry_prices = [Row(month, "hedge_contracts", float(counts.sum()))], []
    for name, count, settlement in zip(contracts, counts, settled, strict=True):
        quote = hedging.quotes.find(name, month)
        fresh = quote if quote and quote.age_days <= FRESH_DAYS else None
        forward = _mean(settlement[: paths.count]) + hedging.premiums.get((name, month), 0.0)
        entry_prices.append(fresh.close if fresh else forward)
        rows.append(Row(month, f"hedge_contracts_{name}", float(count)))
        rows.append(Row(month, f"hedge_{'quote' if fresh else 'forward'}_{name}", entry_prices[-1]))
    return (counts * sizes) @ (settled - np.array(entry_prices)[:, None]), rows
