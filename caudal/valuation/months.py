"""Reduce hourly paths to what valuation needs of each delivery month."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats, Integers
from caudal.valuation.contracts import BLOCKS, Contract, listed_contracts
from caudal.valuation.scenarios import Scenarios
from caudal.valuation.settlement import MarketData

_SCARCITY_ROLES = ("scarcity", "scarcity_lower", "scarcity_upper")
# Scarcity prices are set monthly, so one that has been absent for longer has lapsed.
_IN_FORCE_DAYS = 35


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

    `means` has each block's mean price by month and path, and `known_part` the part of that mean
    which comes from days that have passed.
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
        self, contract: str, measure: str, value: Floats, error: Floats, strike: ArrayLike
    ) -> pd.DataFrame:
        """One measure of every month, with the columns of `valuations`."""
        return pd.DataFrame(
            {
                "series_id": self.series_id,
                "origin": np.datetime64(self.origin, "us"),
                "month": self.months,
                "contract": contract,
                "measure": measure,
                "scarcity_id": pd.array([None] * len(value), dtype="str"),
                "strike": strike,
                "value": value,
                "std_error": error,
                "unit": self.unit,
                "known_days": self.known_days,
                "first_version_days": self.first_version_days,
            }
        )


def summarise_months(
    batches: Iterable[Scenarios], data: MarketData, months: pd.DatetimeIndex
) -> DeliveryMonths:
    """The paths come a batch at a time, so that their hours never fill the memory."""
    spec, strikes = data.target.spec, _strikes(data)
    parts = defaultdict(list)
    for batch in batches:
        hourly = batch.shapes is not None
        contracts = listed_contracts(spec.series_id, hourly=hourly)
        blocks, strikes = BLOCKS.keys() & contracts.keys(), strikes if hourly else {}
        for month in months:
            for name, figure in _figures(batch, month, blocks, strikes).items():
                parts[name, month].append(figure)

    def joined(name: object) -> Floats:
        return np.array([np.concatenate(parts[name, month]) for month in months])

    def by_month(days: pd.Series) -> np.ndarray:
        return days.resample("MS").sum().reindex(months, fill_value=0).to_numpy()

    known, lengths = batch.known, months.days_in_month.to_numpy()
    past = {name: known.hours.iloc[:, BLOCKS[name]].mean(axis=1) for name in blocks}
    return DeliveryMonths(
        spec.series_id,
        spec.unit,
        data.origin,
        months,
        by_month(known.daily.notna()),
        by_month(pd.Series(1, known.first_version)),
        contracts,
        {name: joined(name) for name in BLOCKS if name in blocks},
        {name: by_month(days.combine_first(known.daily)) / lengths for name, days in past.items()},
        tuple(
            Exceedance(name, strike, joined((name, "hours")), joined((name, "excess")))
            for name, strike in strikes.items()
        ),
    )


def _figures(
    scenarios: Scenarios, month: pd.Timestamp, blocks: set[str], strikes: dict[str, float]
) -> dict[object, np.ndarray]:
    if blocks == {"base"} and not strikes:
        return {"base": scenarios.daily(month).mean(axis=1)}
    hours = scenarios.spot(month)
    by_hour = np.einsum("pdh->ph", hours) / hours.shape[1]
    figures: dict[object, np.ndarray] = {n: by_hour[:, BLOCKS[n]].mean(axis=1) for n in blocks}
    flat, count = hours.ravel(), hours[0].size
    for name, strike in strikes.items():
        above = np.flatnonzero(flat > strike)
        figures[name, "hours"] = np.bincount(above // count, minlength=len(hours))
        excess = np.bincount(above // count, flat[above] - strike, minlength=len(hours))
        figures[name, "excess"] = excess / count
    return figures


def _strikes(data: MarketData) -> dict[str, float]:
    """The scarcity prices in force at the origin."""
    found = (data.find(role) for role in _SCARCITY_ROLES if role in data.market.roles)
    return {
        series.spec.series_id: float(series.values.iloc[-1])
        for series in found
        if series is not None
        and series.spec.unit == data.target.spec.unit
        and (data.origin - series.values.index[-1].date()).days <= _IN_FORCE_DAYS
    }
