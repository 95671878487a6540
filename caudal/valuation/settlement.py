"""The settlement rule: the price at which an hour settles, given its spot price."""

from dataclasses import dataclass
from datetime import date
from typing import get_args

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.markets import ScarcityRole, SettlementRule
from caudal.valuation.history import MarketData

# Scarcity prices are set monthly, so one that has been absent for longer has lapsed.
_IN_FORCE = pd.Timedelta(days=35)
_STRIKES: tuple[ScarcityRole, ...] = ("scarcity", "scarcity_lower", "scarcity_upper")


@dataclass(frozen=True)
class Settlement:
    """A market's dated rules, with its scarcity prices by role. Each is named by its series.

    After the origin, every scarcity price is assumed to stay at its value at the origin.
    """

    origin: date
    rules: tuple[SettlementRule, ...]
    prices: dict[str, pd.Series]

    @classmethod
    def of(cls, data: MarketData) -> "Settlement":
        """The rules and scarcity prices are of hours, so a series without hours has none."""
        target, prices = data.target, {}
        if target.hourly is None:
            return cls(data.origin, (), {})
        for role in get_args(ScarcityRole):
            if (found := data.find(role)) and found.spec.unit == target.spec.unit:
                prices[role] = found.values.rename(found.spec.series_id)
        rules = sorted(data.market.settlement_rules, key=lambda rule: rule.start)
        return cls(data.origin, tuple(rules), prices)

    def settle(self, hours: Floats, days: pd.DatetimeIndex) -> Floats:
        """What spot prices, shaped (..., days, 24), would settle at if delivered on `days`."""
        trigger, cap = self.limits(days)
        if np.isinf(trigger).all():
            return hours
        return np.where(hours > trigger[:, None], cap[:, None], hours)

    def limits(self, days: pd.DatetimeIndex) -> tuple[Floats, Floats]:
        """By day: the price above which an hour is capped, or infinity; and what it settles at."""
        trigger, cap = np.full((2, len(days)), np.inf)
        for rule in self.rules:
            ruled = days >= pd.Timestamp(rule.start)
            if ruled.any():
                trigger[ruled] = self._in_force(rule.above, days[ruled])
                cap[ruled] = self._in_force((rule.settles_at,), days[ruled])
        return trigger, np.minimum(cap, trigger)

    def strikes(self) -> dict[str, float]:
        """By series, the scarcity prices in force at the origin that an hour can exceed."""
        today = pd.DatetimeIndex([self.origin])
        found = {role: self._in_force((role,), today)[0] for role in _STRIKES}
        return {str(self.prices[r].name): float(p) for r, p in found.items() if np.isfinite(p)}

    def notes(self, days: pd.DatetimeIndex) -> list[str]:
        """How the last of these days settles, and any price that the rule needs but lacks."""
        rules = [rule for rule in self.rules if rule.start <= days[-1].date()]
        if not rules or not rules[-1].above:
            return []
        rule = rules[-1]
        days = days[days >= pd.Timestamp(rule.start)]
        trigger, cap = self.limits(days)
        if unpriced := int(np.isinf(trigger).sum()):
            return [
                f"NOT CAPPED on {unpriced} days: from {rule.start} an hour above the scarcity "
                "price settles lower, but no scarcity price is stored for them"
            ]
        notes = [f"An hour above {trigger[-1]:,.2f} settles at {cap[-1]:,.2f}"]
        if days[-1].date() > self.origin:
            notes[0] += ", assuming that scarcity prices stay as last published"
        if rule.settles_at and np.isinf(self._in_force((rule.settles_at,), days)).any():
            notes.append(
                f"Where no {rule.settles_at} price is stored, an hour settles at the scarcity "
                "price that it passed, which is a little higher"
            )
        return notes

    def _in_force(self, roles: tuple[str | None, ...], days: pd.DatetimeIndex) -> Floats:
        """Each day's most recently published price among the roles. Ties go to the first."""
        asked = np.minimum(days.to_numpy(), np.datetime64(self.origin))
        prices, best_age = np.full(len(days), np.inf), np.full(len(days), _IN_FORCE.to_numpy())
        for series in (self.prices[role] for role in reversed(roles) if role in self.prices):
            published = series.index.to_numpy()
            newest = published.searchsorted(asked, side="right") - 1
            age = asked - published[newest]
            better = (newest >= 0) & (age <= best_age)
            prices = np.where(better, series.to_numpy()[newest], prices)
            best_age = np.where(better, age, best_age)
        return prices
