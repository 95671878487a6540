"""How old each series is, against when its source should have published."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from caudal.catalog import CATALOG
from caudal.markets import Market

# XM's delay wanders between two and five days. A week or month is late once the next is overdue.
_GRACE_DAYS = {"intraday": 2, "day": 2, "week": 10, "month": 45}


@dataclass(frozen=True)
class Freshness:
    """A stored series' span and age. It is `stale` when its source is later than usual."""

    series_id: str
    first_day: date
    last_day: date
    missing: int
    age_days: int
    stale: bool
    required: bool

    def __str__(self) -> str:
        return f"{self.series_id} ends on {self.last_day}, {self.age_days} days ago"


def local_today(market: Market) -> date:
    """Today's date in the market's time zone."""
    return datetime.now(ZoneInfo(market.timezone)).date()


def read_freshness(connection: DuckDBPyConnection, market: Market, today: date) -> list[Freshness]:
    """The freshness of each stored series that the market uses."""
    required = {market.price} | {feed.series for feed in market.feeds if not feed.optional}
    used = required | {feed.series for feed in market.feeds} | set(market.roles.values())
    rows = connection.execute(
        "SELECT series_id, first_day, last_day, missing, step, publication_lag_days FROM coverage "
        "WHERE last_day IS NOT NULL AND list_contains(?, series_id) ORDER BY series_id",
        [sorted(used)],
    ).fetchall()
    return [
        Freshness(name, first, last, missing, age, age > lag + _GRACE_DAYS[step], name in required)
        for name, first, last, missing, step, stored_lag in rows
        for age in [(today - last).days]
        for lag in [CATALOG[name].publication_lag_days if name in CATALOG else stored_lag]
    ]
