"""Value a book on the warehouse's data. Nothing here imports Prefect or writes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection
from threadpoolctl import threadpool_limits

from caudal.errors import InputError, UsageError
from caudal.markets import find_market
from caudal.models.common.calendar import day_kinds
from caudal.models.context import Context
from caudal.settings import Settings
from caudal.sources.books.rows import FUTURES
from caudal.sources.files import units
from caudal.sources.files.labels import quoted
from caudal.valuation.book.positions import Book
from caudal.valuation.book.prices import BookPrices
from caudal.valuation.book.risk import Hedging, book_risk
from caudal.valuation.book.stresses import EPISODES
from caudal.valuation.book.volumes import Volumes
from caudal.valuation.contracts import CONTRACTS
from caudal.valuation.months import summarise_months
from caudal.valuation.pricing import Pricer
from caudal.valuation.quotes import quote_day
from caudal.valuation.scenarios import days_of
from tasks.scenarios import ValuationBasis, scenarios_for
from warehouse.books import read_energy
from warehouse.months import read_newest_quotes
from warehouse.reading import read_dataset, read_specs

MARKET = "co"
"""Books are in pesos, and their futures are Derivex's."""

_RATES = ("kW", "MW", "GW")


@dataclass(frozen=True)
class BookValuation:
    """A book's figures, as rows of month, measure and value, and what a reader must know."""

    basis: ValuationBasis
    figures: pd.DataFrame
    notes: list[str]


def hedge_contracts(names: Sequence[str]) -> list[str]:
    """The futures in names such as `ELM` or `elm,ntb`, each once."""
    given = [name.strip().upper() for part in names for name in part.split(",")]
    if unknown := [name for name in given if name not in FUTURES]:
        raise UsageError(
            f"Cannot hedge with {quoted(unknown[0])}. Choose from: {', '.join(FUTURES)}"
        )
    return list(dict.fromkeys(given))


def value_book(
    connection: DuckDBPyConnection,
    settings: Settings,
    book: Book,
    hedge: Sequence[str],
    as_of: date | None,
) -> BookValuation:
    """On the stored scenarios of the last complete day up to `as_of`, or on new ones."""
    market = find_market(MARKET, settings)
    basis = scenarios_for(connection, settings, market.price, as_of, last_month=book.months[-1])
    origin = basis.scenarios.origin
    roles = [market.roles.get(role, "") for role in ("price", "settlement", "deflator")]
    data = Context(market.price, origin, market, read_dataset(connection, roles))
    prices = BookPrices(book, basis.scenarios, data)
    volumes = {name: _volumes(connection, book, name, data) for name in book.series}
    span = (prices.months[0].date(), prices.months[-1].date())
    quotes = read_newest_quotes(connection, market.price, quote_day(origin, as_of), *span)
    with threadpool_limits(1):
        figures = book_risk(
            book, prices, volumes, Hedging(hedge, quotes, _premiums(basis, prices, hedge))
        )
    notes = [*_price_notes(prices), *_stress_notes(prices)]
    notes += [note for one in volumes.values() for note in _volume_notes(one, book, origin)]
    return BookValuation(basis, figures, notes)


def _premiums(
    basis: ValuationBasis, prices: BookPrices, hedge: Sequence[str]
) -> dict[tuple[str, pd.Timestamp], float]:
    """What the user's risk premium adds to each future's expected settlement."""
    if not (basis.terms.risk_premium and hedge and prices.open_months):
        return {}
    months = summarise_months(basis.scenarios, pd.DatetimeIndex(prices.open_months))
    premiums: dict[tuple[str, pd.Timestamp], float] = {}
    for name in hedge:
        block = CONTRACTS[name].block
        added = Pricer(months, block, basis.terms).forward - months.means[block].mean(axis=1)
        premiums |= {(name, m): float(x) for m, x in zip(months.months, added, strict=True)}
    return premiums


def _volumes(connection: DuckDBPyConnection, book: Book, series_id: str, data: Context) -> Volumes:
    row = next(entry.row for entry in book.entries if entry.series == series_id)
    try:
        days = _energy(connection, series_id, data)
        kinds = partial(day_kinds, country=data.market.holidays)
        return Volumes.fit(series_id, days, data.target.values, kinds)
    except InputError as error:
        raise InputError(f"{row}, column series: {error}") from None


def _energy(connection: DuckDBPyConnection, series_id: str, data: Context) -> pd.DataFrame:
    """A series' whole days in kWh."""
    if (spec := read_specs(connection).get(series_id)) is None:
        raise InputError(
            f"{quoted(series_id)} is not stored. Load it with `caudal import --series`"
        )
    if spec.step != "intraday":
        raise InputError(f"{series_id} has one value a {spec.step}, and a book needs its hours")
    unit = units.standard(spec.unit)
    power = units.power_of_ten(f"{unit}h" if unit in _RATES else unit, "kWh")
    if power is None:
        raise InputError(f"{series_id} is in {quoted(spec.unit)}, not in kWh, MWh, GWh or MW")
    zone = data.market.timezone
    return (
        read_energy(connection, series_id, zone, data.origin, is_rate=unit in _RATES) * 10.0**power
    )


def _price_notes(prices: BookPrices) -> list[str]:
    scenarios = prices.scenarios
    days = pd.date_range(prices.months[0], days_of(prices.months[-1])[-1])
    days = days[days.to_period("M").to_timestamp().isin(prices.months)]
    return [*scenarios.known.notes(days), *scenarios.settlement.notes(days)]


def _stress_notes(prices: BookPrices) -> Iterator[str]:
    if not prices.open_months:
        return
    found = {stress.episode: stress for stress in prices.stresses}
    for episode in EPISODES:
        if episode not in found:
            yield f"No stress `{episode.name}`: its hours are not all stored and past"
        elif found[episode].inflation is None:
            yield f"The stress `{episode.name}` is not inflated: no price index covers it"


def _volume_notes(volumes: Volumes, book: Book, origin: date) -> Iterator[str]:
    months = [
        m for m in book.months if any(e.series == volumes.series_id for e in book.in_month(m))
    ]
    past = [day for month in months for day in days_of(month) if day.date() <= origin]
    if missing := len(pd.DatetimeIndex(past).difference(volumes.known.index)):
        yield f"{volumes.series_id} lacks {missing} past day(s), which are estimated from its shape"
    yield (
        f"{volumes.series_id}, to {volumes.known.index[-1]:%Y-%m-%d}: its monthly level varies by "
        f"{volumes.spread:.1%}, and moves {volumes.monthly_tie / 10:+.2%} with a price 10% higher"
    )
