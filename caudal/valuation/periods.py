"""A joint forecast of the mean prices of consecutive periods, and the scenarios drawn from it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Integers
from caudal.valuation.history import MarketData
from caudal.valuation.scenarios import Scenarios
from caudal.valuation.shapes import RECENT


@dataclass(frozen=True)
class PeriodForecast:
    """Periods of `lengths` days follow each other from the day after the origin.

    `quantiles` has a row per period and a column per entry of `probabilities`, which run from 0
    to 1. Between them the quantile function is linear. A Gaussian copula with `correlation` joins
    the periods.
    """

    lengths: Integers
    probabilities: Floats
    quantiles: Floats
    correlation: Floats

    def tables(self, origin: date) -> dict[str, pd.DataFrame]:
        """As rows of `scenario_quantiles` and `scenario_correlations`."""
        offsets = pd.to_timedelta(np.cumsum(self.lengths) - self.lengths + 1, "D")
        firsts, width = (pd.Timestamp(origin) + offsets).to_numpy(), len(self.probabilities)
        quantiles = {
            "first_day": firsts.repeat(width),
            "days": self.lengths.repeat(width),
            "probability": np.tile(self.probabilities, len(firsts)),
            "price": self.quantiles.ravel(),
        }
        correlations = {
            "first_day": firsts.repeat(len(firsts)),
            "other_first_day": np.tile(firsts, len(firsts)),
            "correlation": self.correlation.ravel(),
        }
        return {
            "scenario_quantiles": pd.DataFrame(quantiles),
            "scenario_correlations": pd.DataFrame(correlations),
        }

    @classmethod
    def from_tables(cls, quantiles: pd.DataFrame, correlations: pd.DataFrame) -> "PeriodForecast":
        """The inverse of `tables`, for rows in the order that it gives."""
        count = quantiles["first_day"].nunique()
        days, probabilities, prices = (
            quantiles[name].to_numpy().reshape(count, -1)
            for name in ("days", "probability", "price")
        )
        correlation = correlations["correlation"].to_numpy().reshape(count, count)
        return cls(days[:, 0], probabilities[0], prices, correlation)

    def draw(self, generator: np.random.Generator, paths: int) -> Floats:
        """Each period's mean price, as (periods, paths).

        The copula only orders a period's values, which are its evenly spaced quantiles (Iman and
        Conover, 1982). Its distribution is therefore the same whatever the seed.
        """
        noise = generator.standard_normal((len(self.lengths), paths))
        orders = np.argsort(np.linalg.cholesky(self.correlation) @ noise, axis=1)
        shares, means = (np.arange(paths) + 0.5) / paths, np.empty(noise.shape)
        for row, order, quantiles in zip(means, orders, self.quantiles, strict=True):
            row[order] = np.interp(shares, self.probabilities, quantiles)
        return means

    def scenarios(
        self, data: MarketData, generator: np.random.Generator, paths: int, last_month: pd.Timestamp
    ) -> Scenarios:
        """Paths to the end of `last_month`. Earlier days do not depend on how far they reach.

        Within a period, a path moves as a stretch of real days did, weekday for weekday.
        """
        levels, movements, hours = generator.spawn(3)
        origin, last_day = pd.Timestamp(data.origin), last_month + pd.offsets.MonthEnd()
        recent = data.target.values[origin - RECENT :].asfreq("D")
        future, first = np.empty((paths, (last_day - origin).days)), 0
        for means, length in zip(self.draw(levels, paths), self.lengths, strict=True):
            if first < future.shape[1]:
                stretches = _stretches(recent, origin + pd.Timedelta(days=first + 1), length)
                chosen = stretches[movements.integers(len(stretches), size=paths)]
                np.multiply(chosen, means[:, None], out=future[:, first : first + length])
            first += length
        return Scenarios.from_days(future, data, hours)


def _stretches(prices: pd.Series, first_day: pd.Timestamp, length: int) -> Floats:
    """Runs of positive real prices that start on the same weekday, each over its own mean."""
    if len(prices) >= length > 1:
        runs = np.lib.stride_tricks.sliding_window_view(prices.to_numpy(), length)
        runs = runs[(first_day - prices.index[0]).days % 7 :: 7]
        if len(runs := runs[(runs > 0).all(axis=1)]):
            return runs / runs.mean(axis=1, keepdims=True)
    return np.ones((1, length))
