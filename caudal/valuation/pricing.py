"""Rows of `valuations`: figures of the simulated months, each with its Monte Carlo error."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import BaseModel, Field

from caudal.arrays import Floats
from caudal.valuation.months import DeliveryMonths
from caudal.valuation.scarcity import scarcity_rows, standard_error

Figures = dict[str, Floats]

# Rates compound by the Actual/365.25 day count.
_YEAR_DAYS = 365.25
# Enough sections for their spread to be known to a seventh, each still with hundreds of paths.
_SECTIONS = 25
MONTH_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


class Terms(BaseModel):
    """The financial assumptions of a valuation."""

    risk_premium: float = Field(0.0, gt=-1, le=1)
    """A yearly rate by which forward prices exceed expected prices."""
    discount_rate: float = Field(0.0, gt=-1, le=1)
    """An effective yearly rate."""
    confidence: float = Field(0.95, ge=0.5, le=0.995)
    """Of value at risk and expected shortfall."""


def daily_valuations(months: DeliveryMonths, terms: Terms) -> pd.DataFrame:
    """At-the-money options, and the risk of one of each contract entered at its forward price."""
    frames = scarcity_rows(months)
    for block in months.means:
        pricer = Pricer(months, block, terms)
        per_unit = pricer.risks()
        frames += [pricer.prices(), per_unit]
        frames += [
            in_money(per_unit, name, contract.size)
            for name, contract in months.contracts.items()
            if contract.block == block != name
        ]
    rows = pd.concat(frames, ignore_index=True)
    return rows.sort_values("month", kind="stable", ignore_index=True)


def in_money(per_unit: pd.DataFrame, contract: str, energy: float) -> pd.DataFrame:
    """Figures per unit of energy, as money on this much of it."""
    return per_unit.assign(
        contract=contract,
        value=energy * per_unit["value"],
        std_error=energy * per_unit["std_error"],
        unit=per_unit["unit"].iloc[0].partition("/")[0],
    )


class Pricer:
    """Monte Carlo prices and risks of futures and Asian options on one block's monthly mean.

    A standard error comes from the spread of its figure over sections of the paths (sectioning).
    Arrays run over months, sections and paths. The whole sample is an array of one section.
    """

    def __init__(self, months: DeliveryMonths, block: str, terms: Terms) -> None:
        self.months, self.block, self.confidence = months, block, terms.confidence
        values = months.means[block]
        even = values[:, : values.shape[1] // _SECTIONS * _SECTIONS]
        self.sections = np.sort(even.reshape(len(values), _SECTIONS, -1))
        self.whole = np.sort(values)[:, None]
        self.settled = months.known_part[block][:, None, None]

        lengths = months.months.days_in_month.to_numpy()
        to_end = (months.months - pd.Timestamp(months.origin)).days.to_numpy() + lengths - 1
        to_middle = to_end - (lengths - months.known_days - 1) / 2
        self.markup = ((1 + terms.risk_premium) ** (to_middle / _YEAR_DAYS))[:, None, None]
        self.discount = ((1 + terms.discount_rate) ** (-to_end / _YEAR_DAYS))[:, None]
        self.forward = self._priced(self.whole).mean(axis=2)[:, 0]

    def prices(self, strike: float | None = None) -> pd.DataFrame:
        """The distribution, forward, call and put. The default strike is the rounded forward."""
        rounded = np.array([float(f"{forward:.3g}") for forward in self.forward])
        strikes = rounded if strike is None else np.full(len(rounded), float(strike))

        def distribution(means: Floats) -> Figures:
            quantiles = {name: _quantile(means, share) for name, share in MONTH_QUANTILES.items()}
            forward = self._priced(means).mean(axis=2)
            return {"mean": means.mean(axis=2)} | quantiles | {"forward": forward}

        def options(means: Floats) -> Figures:
            gain = self._priced(means) - strikes[:, None, None]
            return {
                "call": self.discount * np.maximum(gain, 0).mean(axis=2),
                "put": self.discount * np.maximum(-gain, 0).mean(axis=2),
            }

        return pd.concat([self._estimate(distribution, np.nan), self._estimate(options, strikes)])

    def risks(self, entry_price: float | None = None) -> pd.DataFrame:
        """Losses at settlement on a unit bought or sold at `entry_price`, or at the forward."""

        def losses(means: Floats) -> Figures:
            entry = self._priced(means).mean(axis=2) if entry_price is None else entry_price
            figures = {}
            for side, sign, share in (
                ("long", -1, 1 - self.confidence),
                ("short", 1, self.confidence),
            ):
                edge = _quantile(means, share)
                beyond = np.maximum(sign * (means - edge[..., None]), 0).mean(axis=2)
                figures[f"value_at_risk_{side}"] = at_risk = sign * (edge - entry)
                figures[f"expected_shortfall_{side}"] = at_risk + beyond / (1 - self.confidence)
            return figures

        return self._estimate(losses, self.forward if entry_price is None else entry_price)

    def _priced(self, means: Floats) -> Floats:
        """With the risk premium, which days that have settled do not earn."""
        return means + (self.markup - 1) * (means - self.settled)

    def _estimate(self, figures: Callable[[Floats], Figures], strike: ArrayLike) -> pd.DataFrame:
        by_section = figures(self.sections)
        measures = {
            name: (whole[:, 0], standard_error(by_section[name]))
            for name, whole in figures(self.whole).items()
        }
        return self.months.rows(self.block, measures, strike)


def _quantile(ordered: Floats, share: float) -> Floats:
    below, fraction = divmod(share * (ordered.shape[2] - 1), 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + 1]
    return low + fraction * (high - low)
