"""Markets are configuration: `markets.toml`, extended by the user's settings."""

import tomllib
from dataclasses import replace
from datetime import date
from importlib.resources import files
from typing import TYPE_CHECKING, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from caudal.catalog import CATALOG, SeriesSpec, day_ahead_price
from caudal.errors import UsageError
from caudal.settings import Settings, explain

if TYPE_CHECKING:
    from caudal.dataset import Dataset

_OF_THE_USUAL_PRICE = ("settlement", "predispatch", "transactions")
"""Roles whose series is another version of the market's price, and says nothing of any other."""


class Feed(BaseModel):
    """Where one series comes from. A failure of an optional feed only warns."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    series: str
    source: str
    fallback: str | None = None
    optional: bool = False


class Input(BaseModel):
    """A series that helps to forecast the price. In the settings, its id alone will do.

    `lag_days` counts from the end of a period until its value is public, and is negative for a
    forecast. Without it, the lag stored with the series applies.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    series: str
    lag_days: int | None = Field(None, ge=-366, le=366, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _from_id(cls, given: Any) -> Any:
        return {"series": given} if isinstance(given, str) else given


ScarcityRole = Literal["scarcity", "scarcity_lower", "scarcity_upper", "scarcity_weighted"]


class SettlementRule(BaseModel):
    """From `start` on, an hour priced above a scarcity price settles at `settles_at`.

    That scarcity price is the first of `above` that is being published. With none, no hour is
    capped. Without `settles_at`, the hour settles at the price that it passed.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    start: date
    above: tuple[ScarcityRole, ...] = ()
    settles_at: ScarcityRole | None = None


class Market(BaseModel):
    """A power market: its clock and holidays, its series, and the services that feed them.

    `roles` maps what a model asks for (`price`, `inflow`, `enso`, ...) to a series.
    `inputs` are any further series, which models use without knowing what they are.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    code: str
    name: str
    timezone: str
    holidays: str | None = None
    roles: dict[str, str]
    inputs: tuple[Input, ...] = ()
    feeds: tuple[Feed, ...] = ()
    settlement_rules: tuple[SettlementRule, ...] = ()

    @model_validator(mode="after")
    def _has_a_price_and_distinct_inputs(self) -> Self:
        if "price" not in self.roles:
            raise ValueError("roles must name a price series")
        named = [self.price, *self.input_ids]
        if repeated := {name for name in named if named.count(name) > 1}:
            raise ValueError(f"inputs must not repeat a series or name the price: {min(repeated)}")
        return self

    @property
    def price(self) -> str:
        """The id of the series that the market's models forecast."""
        return self.roles["price"]

    @property
    def input_ids(self) -> tuple[str, ...]:
        """The series named in `inputs`."""
        return tuple(named.series for named in self.inputs)

    @property
    def price_is_late(self) -> bool:
        """Whether the price is published after its day, as in Colombia, and not by an auction."""
        return self.price in CATALOG and CATALOG[self.price].publication_lag_days > 0

    def with_input_lags(self, dataset: "Dataset") -> "Dataset":
        """The stored series, each input under the lag that the settings give it.

        An input may have no data yet if the catalog or a feed knows it. Any other is an error.
        """
        known = {*dataset, *CATALOG, *(feed.series for feed in self.feeds)}
        if unknown := [name for name in self.input_ids if name not in known]:
            raise UsageError(
                f"Market {self.code} has {', '.join(unknown)} among its inputs, but there is no"
                " such series. Import it with `caudal import FILE --series NAME`, or correct"
                f" markets.{self.code}.inputs in the settings"
            )
        dataset = dict(dataset)
        for named in self.inputs:
            if named.lag_days is not None and (data := dataset.get(named.series)):
                spec = replace(data.spec, publication_lag_days=named.lag_days)
                dataset[named.series] = replace(data, spec=spec)
        return dataset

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
        roles = {k: v for k, v in markets[code].roles.items() if k not in _OF_THE_USUAL_PRICE}
        return markets[code].model_copy(update={"roles": roles | {"price": series.series_id}})
    return Market(code=code, name=code, timezone=series.timezone, roles={"price": series.series_id})
