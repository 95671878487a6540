"""Rows of `valuations`: figures of the simulated months, each with its Monte Carlo error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.models.jump_diffusion.months import DERIVEX_SERIES, Months
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.seasonality import YEAR

Figures = dict[str, Floats]

_SECTIONS = 25
_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


@dataclass(frozen=True)
class Contract:
    """`size` is in the unit of energy in which the price is quoted."""

    block: str
    size: float = 1.0


CONTRACTS = {
    "base": Contract("base"),
    "evening": Contract("evening"),
    "ELM": Contract("base", 360_000),
    "ELS": Contract("base", 10_000),
    "NTB": Contract("evening", 105_000),
}


def contracts_of(months: Months) -> list[str]:
    listed = CONTRACTS if months.series_id in DERIVEX_SERIES else ["base"]
    return [name for name in listed if CONTRACTS[name].block in months.blocks]


def daily_valuations(months: Months, options: JumpOptions) -> pd.DataFrame:
    """At-the-money options, and the risk of one of each contract entered at its forward price."""
    frames = [scarcity_rows(months)] if months.scarcity else []
    for block in months.blocks:
        valuer = Valuer(months, block, options)
        frames.append(valuer.prices())
        per_unit = valuer.risks()
        for name in contracts_of(months):
            if CONTRACTS[name].block == block:
                frames.append(per_unit if name == block else position_rows(per_unit, name, 1))
    rows = pd.concat(frames, ignore_index=True)
    return rows.sort_values("month", kind="stable", ignore_index=True)


def position_rows(per_unit: pd.DataFrame, contract: str, count: float) -> pd.DataFrame:
    """Figures per unit of energy, as money on `count` contracts."""
    energy = count * CONTRACTS[contract].size
    return per_unit.assign(
        contract=contract,
        value=energy * per_unit["value"],
        std_error=energy * per_unit["std_error"],
        unit=per_unit["unit"].iloc[0].partition("/")[0],
    )


def scarcity_rows(months: Months) -> pd.DataFrame:
    frames = []
    for scarcity in months.scarcity:
        for measure, values, unit in (
            ("scarcity_probability", scarcity.hours > 0, "probability"),
            ("scarcity_hours", scarcity.hours, "hours"),
            ("scarcity_excess", scarcity.excess, months.unit),
        ):
            error = _spread(values) / np.sqrt(values.shape[1])
            rows = _rows(months, "base", measure, values.mean(axis=1), error, scarcity.strike)
            frames.append(rows | {"unit": unit, "scarcity_id": scarcity.series_id})
    return _table(frames)


class Valuer:
    """One block's mean price. Errors come from the spread of a figure over sections of the paths.

    Arrays run over months, sections and paths. The whole sample is an array of one section.
    """

    def __init__(self, months: Months, block: str, options: JumpOptions) -> None:
        self.months, self.block, self.confidence = months, block, options.confidence
        values = months.blocks[block].values
        even = values[:, : values.shape[1] // _SECTIONS * _SECTIONS]
        self.sections = np.sort(even.reshape(len(values), _SECTIONS, -1))
        self.whole = np.sort(values)[:, None]
        self.settled = months.blocks[block].settled[:, None, None]

        lengths = months.months.days_in_month.to_numpy()
        to_end = (months.months - pd.Timestamp(months.origin)).days.to_numpy() + lengths - 1
        to_middle = to_end - (lengths - months.known_days - 1) / 2
        self.markup = ((1 + options.risk_premium) ** (to_middle / YEAR))[:, None, None]
        self.discount = ((1 + options.discount_rate) ** (-to_end / YEAR))[:, None]
        self.forward = self._priced(self.whole).mean(axis=2)[:, 0]

    def prices(self, strike: float | None = None) -> pd.DataFrame:
        """Without a strike, each month's is its forward price to three digits."""
        rounded = np.array([float(f"{forward:.3g}") for forward in self.forward])
        strikes = rounded if strike is None else np.full(len(rounded), float(strike))

        def distribution(means: Floats) -> Figures:
            quantiles = {name: _quantile(means, share) for name, share in _QUANTILES.items()}
            forward = self._priced(means).mean(axis=2)
            return {"mean": means.mean(axis=2)} | quantiles | {"forward": forward}

        def options(means: Floats) -> Figures:
            gain = self._priced(means) - strikes[:, None, None]
            return {
                "call": self.discount * np.maximum(gain, 0).mean(axis=2),
                "put": self.discount * np.maximum(-gain, 0).mean(axis=2),
            }

        return _table(self._estimate(distribution, np.nan) + self._estimate(options, strikes))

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

        return _table(self._estimate(losses, self.forward if entry_price is None else entry_price))

    def _priced(self, means: Floats) -> Floats:
        """With the risk premium, which days that have settled do not earn."""
        return means + (self.markup - 1) * (means - self.settled)

    def _estimate(
        self, figures: Callable[[Floats], Figures], strike: ArrayLike
    ) -> list[dict[str, ArrayLike]]:
        errors = {
            measure: _spread(values) / np.sqrt(_SECTIONS)
            for measure, values in figures(self.sections).items()
        }
        return [
            _rows(self.months, self.block, measure, values[:, 0], errors[measure], strike)
            for measure, values in figures(self.whole).items()
        ]


def _spread(values: np.ndarray) -> Floats:
    """The standard deviation of each row: exactly zero for a month that has settled."""
    return np.subtract(values, values[:, :1], dtype=float).std(axis=1, ddof=1)


def _quantile(ordered: Floats, share: float) -> Floats:
    below, fraction = divmod(share * (ordered.shape[2] - 1), 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + 1]
    return low + fraction * (high - low)


def _rows(
    months: Months, contract: str, measure: str, value: Floats, error: Floats, strike: ArrayLike
) -> dict[str, ArrayLike]:
    return {
        "series_id": months.series_id,
        "origin": np.datetime64(months.origin, "us"),
        "month": months.months,
        "contract": contract,
        "measure": measure,
        "scarcity_id": pd.array([None] * len(value), dtype="str"),
        "strike": strike,
        "value": value,
        "std_error": error,
        "unit": months.unit,
        "known_days": months.known_days,
        "first_version_days": months.first_version_days,
    }


def _table(rows: list[dict[str, ArrayLike]]) -> pd.DataFrame:
    return pd.concat(map(pd.DataFrame, rows), ignore_index=True)
