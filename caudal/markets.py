"""Markets are configuration: `markets.toml`, extended by the user's settings."""

import tomllib
from importlib.resources import files
from typing import Self
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from caudal.catalog import CATALOG, SeriesSpec, day_ahead_price
from caudal.errors import UsageError
from caudal.settings import Settings, explain


class Feed(BaseModel):
    """Where one series comes from. A failure of an optional feed only warns."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    series: str
    source: str
    fallback: str | None = None
    optional: bool = False


class Market(BaseModel):
    """A power market: its clock and holidays, its series, and the services that feed them.

    `roles` maps what a model asks for (`price`, `inflow`, `enso`, ...) to a series.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    code: str
    name: str
    timezone: str
    holidays: str | None = None
    roles: dict[str, str]
    feeds: tuple[Feed, ...] = ()

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if "price" not in self.roles:
            raise ValueError("roles must name a price series")
        return self

    @property
    def price(self) -> str:
        """The id of the series that the market's models forecast."""
        return self.roles["price"]

    def spec(self, series_id: str) -> SeriesSpec:
        """A feed's series: from the catalog, or else a bidding zone's day-ahead price."""
        if series_id in CATALOG:
            return CATALOG[series_id]
        zone, _, name = series_id.partition(".")
        if name != "price":
            raise UsageError(f"Market {self.code} has a feed for unknown series {series_id}")
        return day_ahead_price(zone, self.timezone)


def load_markets(settings: Settings) -> dict[str, Market]:
    """Every market by its code, with the keys of the user's tables replacing the built-in ones."""
    tables = tomllib.loads(files("caudal").joinpath("markets.toml").read_text(encoding="utf-8"))
    markets = {}
    for code in tables | settings.markets:
        custom = settings.markets.get(code, {})
        try:
            markets[code] = Market(**tables.get(code, {}) | custom | {"code": code})
        except ValidationError as error:
            raise UsageError(f"Bad market {code}: {explain(error)}") from None
        if "timezone" in custom and custom["timezone"] not in available_timezones():
            raise UsageError(f"Bad market {code}: unknown time zone {custom['timezone']}")
    return markets


def find_market(code: str, settings: Settings) -> Market:
    """The market with this code. An unknown code is a `UsageError` that lists the known ones."""
    markets = load_markets(settings)
    if code not in markets:
        raise UsageError(f"Unknown market {code}. Choose from: {', '.join(markets)}")
    return markets[code]


def market_of(series: SeriesSpec, settings: Settings) -> Market:
    """The market around a series: the one that uses it, or whose code it starts with.

    A price takes that market's `price` role. Any other series stands in a market of its own.
    """
    code = series.series_id.partition(".")[0]
    markets = load_markets(settings)
    using = (market for market in markets.values() if series.series_id in market.roles.values())
    if market := next(using, None):
        return market
    if code in markets:
        roles = {k: v for k, v in markets[code].roles.items() if k != "settlement"}
        return markets[code].model_copy(update={"roles": roles | {"price": series.series_id}})
    return Market(code=code, name=code, timezone=series.timezone, roles={"price": series.series_id})
