"""Reduce hourly paths to what valuation needs of each delivery month."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats, Integers
from caudal.valuation.contracts import BLOCKS, Contract, listed_contracts
from caudal.valuation.scenarios import Scenarios, days_of

# Few enough paths that a month of their hours stays in the processor's cache.
_BATCH_PATHS = 250


@dataclass(frozen=True)
class Exceedance:
    """By month and path: the hours above a scarcity price, and the mean excess over all hours."""

    series_id: str
    strike: float
    hours: Floats
    excess: Floats


@dataclass(frozen=True)
class DeliveryMonths:
    """How each month ends on every path.

    `means` has each block's mean settled price by month and path, and `known_part` the part of
    that mean which comes from days that have passed.
    """

    series_id: str
    unit: str
    origin: date
    months: pd.DatetimeIndex
    known_days: Integers
    first_version_days: Integers
    contracts: dict[str, Contract]
    means: dict[str, Floats]
    known_part: dict[str, Floats]
    scarcity: tuple[Exceedance, ...]

    def rows(
        self, contract: str, measures: dict[str, tuple[Floats, Floats]], strike: ArrayLike
    ) -> pd.DataFrame:
        """Rows of `valuations`, from each measure's value and standard error by month."""
        count = len(measures)
        values, errors = np.hstack(list(measures.values()))
        return pd.DataFrame(
            {
                "series_id": self.series_id,
                "origin": np.datetime64(self.origin, "us"),
                "month": np.tile(self.months, count),
                "contract": contract,
                "measure": np.repeat(list(measures), len(self.months)),
                "scarcity_id": pd.array([None] * len(values), dtype="str"),
                "strike": np.resize(strike, len(values)),
                "value": values,
                "std_error": errors,
                "unit": self.unit,
                "known_days": np.tile(self.known_days, count),
                "first_version_days": np.tile(self.first_version_days, count),
            }
        )


def summarise_months(scenarios: Scenarios, months: pd.DatetimeIndex) -> DeliveryMonths:
    """Settle these months on every path."""
    hourly, known = scenarios.shapes is not None, scenarios.known
    contracts = listed_contracts(scenarios.series_id, hourly=hourly)
    blocks = [name for name in BLOCKS if name in contracts]
    strikes = scenarios.settlement.strikes() if hourly else {}
    by_month = [_outcomes(scenarios, month, blocks, strikes) for month in months]
    outcomes = {name: np.array([each[name] for each in by_month]) for name in by_month[0]}

    def totals(days: pd.Series) -> np.ndarray:
        in_month = days.index.to_numpy().astype("datetime64[M]") == months.to_numpy()[:, None]
        return in_month @ days.to_numpy()

    settled = scenarios.settlement.settle(known.hours.to_numpy(), known.hours.index)
    past = {name: pd.Series(settled[:, BLOCKS[name]].mean(1), known.hours.index) for name in blocks}
    lengths = months.days_in_month.to_numpy()
    return DeliveryMonths(
        scenarios.series_id,
        scenarios.unit,
        scenarios.origin,
        months,
        totals(pd.Series(1, known.daily.index)),
        np.zeros_like(lengths)
        if known.first_version is None
        else totals(pd.Series(1, known.first_version)),
        contracts,
        {name: outcomes[name] for name in blocks},
        {name: totals(days.combine_first(known.daily)) / lengths for name, days in past.items()},
        tuple(
            Exceedance(name, strike, outcomes[f"{name} hours"], outcomes[f"{name} excess"])
            for name, strike in strikes.items()
        ),
    )


def _outcomes(
    scenarios: Scenarios, month: pd.Timestamp, blocks: list[str], strikes: dict[str, float]
) -> dict[str, np.ndarray]:
    """By path: each block's mean settled price, and each strike's hours above and excess."""
    trigger, cap = (np.repeat(limit, 24) for limit in scenarios.settlement.limits(days_of(month)))
    capped = scenarios.shapes is not None and np.isfinite(trigger).any()
    if blocks == ["base"] and not strikes and not capped:
        return {"base": scenarios.daily(month).mean(axis=1)}
    parts = defaultdict(list)
    for batch in scenarios.batches(_BATCH_PATHS):
        hours = batch.spot(month).reshape(batch.paths, -1)
        for name, strike in strikes.items():
            parts[f"{name} hours"].append((hours > strike).sum(axis=1, dtype=np.int16))
            excess = hours - strike
            np.maximum(excess, 0, out=excess)
            parts[f"{name} excess"].append(np.einsum("ph->p", excess) / hours.shape[1])
        if capped:
            np.copyto(hours, cap, where=hours > trigger)
        by_hour = np.einsum("pdh->ph", hours.reshape(batch.paths, -1, 24)) / month.days_in_month
        for name in blocks:
            parts[name].append(by_hour[:, BLOCKS[name]].mean(axis=1))
    return {name: np.concatenate(batches) for name, batches in parts.items()}
