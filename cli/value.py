"""`caudal value`."""

from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from caudal.errors import CaudalError
from caudal.home import Home
from cli.options import day_option
from cli.output import SIMULATED, print_table, say, warn

if TYPE_CHECKING:
    from caudal.valuation.position import Valuation
    from caudal.valuation.quotes import Quote

_CAVEAT = (
    "The model's figures are expectations, not market quotes. std_error is Monte Carlo error alone."
)


def _parse_month(text: str) -> date:
    try:
        return datetime.strptime(text, "%Y-%m").date()
    except ValueError:
        raise typer.BadParameter(f"{text} is not a month such as 2022-03") from None


def value(
    month: Annotated[
        date | None,
        typer.Option(
            parser=_parse_month, metavar="YYYY-MM", help="Past or to come. Default: the next one."
        ),
    ] = None,
    strike: Annotated[
        float | None, typer.Option(help="Of the call and put. Default: the forward price.")
    ] = None,
    contract: Annotated[
        str,
        typer.Option(
            help="ELM, ELS, MTB, DTB or NTB; or per unit of energy: base, morning, "
            "daytime or evening."
        ),
    ] = "base",
    position: Annotated[
        float, typer.Option(help="Contracts held, or units of energy. Negative if sold.")
    ] = 1.0,
    entry_price: Annotated[
        float | None, typer.Option(help="The position's price. Default: the price of its mark.")
    ] = None,
    confidence: Annotated[
        float | None, typer.Option(help="Of value at risk and shortfall. Default: 0.95.")
    ] = None,
    risk_premium: Annotated[
        float | None, typer.Option(help="Yearly excess of forward over expected prices, as 0.05.")
    ] = None,
    discount_rate: Annotated[
        float | None, typer.Option(help="Effective yearly rate, as 0.09.")
    ] = None,
    series: Annotated[str, typer.Option(help="The price series.")] = "co.price",
    as_of: Annotated[date | None, day_option("Hide later data.")] = None,
    paths: Annotated[int | None, typer.Option(help="Simulated paths. Default: 4000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Of the simulation. Default: 0.")] = None,
    model: Annotated[
        str | None, typer.Option(help="outlook or jump-diffusion. Default: outlook if it applies.")
    ] = None,
    mark: Annotated[
        Literal["model", "market"], typer.Option(help="Mark to the forward, or the newest close.")
    ] = "model",
) -> None:
    """Value a month's future, its options and a position in it. Stores nothing."""
    import pandas as pd

    from caudal.settings import load_settings
    from caudal.valuation.months import summarise_months
    from caudal.valuation.position import Position, value_position
    from caudal.valuation.quotes import quote_day
    from tasks.scenarios import finished_month, scenarios_for
    from warehouse.months import read_newest_quotes
    from warehouse.reading import require_series
    from warehouse.scenarios import last_complete_day
    from warehouse.snapshot import is_simulated, open_snapshot

    held = Position(month, contract, strike, position, entry_price)
    given = {"confidence": confidence, "risk_premium": risk_premium}
    given |= {"discount_rate": discount_rate, "paths": paths, "seed": seed}
    options = {name: setting for name, setting in given.items() if setting is not None}
    home = Home.current()
    settings = load_settings(home)
    with open_snapshot(home) as connection:
        require_series(connection, series)
        origin = last_complete_day(connection, series, as_of)
        delivery = held.delivery(origin)
        day = quote_day(origin, as_of)
        quotes = read_newest_quotes(connection, series, day, delivery.date(), delivery.date())
        quote = quotes.find(contract, delivery)
        if mark == "market" and quote is None:
            raise CaudalError(
                f"No close of {contract} for {delivery:%Y-%m} is stored by then. "
                "Import Derivex's workbook of closes, or mark to the model"
            )
        if (delivery + pd.offsets.MonthEnd()).date() <= origin:
            basis = finished_month(connection, settings, series, delivery, options)
        else:
            basis = scenarios_for(
                connection,
                settings,
                series,
                origin,
                last_month=delivery,
                model=model,
                options=options,
            )
        if is_simulated(connection):
            warn(SIMULATED)
    scenarios, terms = basis.scenarios, basis.terms
    outcomes = summarise_months(scenarios, pd.DatetimeIndex([delivery]))
    close = quote.close if quote and mark == "market" else None
    valuation = value_position(held, outcomes, terms, close)

    say(f"{series}, {delivery:%Y-%m}, from prices to {origin}")
    if basis.model:
        say(f"{basis.model}: {basis.message}")
        say(
            f"{scenarios.paths} paths; risk premium {100 * terms.risk_premium:g}% and "
            f"discount rate {100 * terms.discount_rate:g}% a year"
        )
    for note in scenarios.notes(delivery):
        say(note)
    _print_figures(valuation, contract, position, terms.confidence)
    if quote:
        _print_quote(quote, valuation)
    if basis.model:
        say(f"\n{_CAVEAT}")


def _print_quote(quote: "Quote", valuation: "Valuation") -> None:
    forward = valuation.prices.set_index("measure").loc["forward", "value"]
    say("\nThe market beside the model. A close's age counts from the day on which it last moved")
    print_table(
        ["contract", "day", "close", "age_days", "model_forward"],
        [(quote.contract, quote.day, quote.close, quote.age_days, forward)],
        digits=6,
    )


def _print_figures(
    valuation: "Valuation", contract: str, position: float, confidence: float
) -> None:
    side = "Long" if position > 0 else "Short"
    held = f"{side} {abs(position):g} {contract}, with risk at {100 * confidence:g}% confidence"
    for title, rows, extra in (
        (f"Mean price of the {valuation.prices['contract'].iloc[0]} hours", valuation.prices, []),
        (held, valuation.position, []),
        ("Hours above each scarcity price", valuation.scarcity, ["scarcity_id"]),
    ):
        if rows is not None:
            columns = [*extra, "measure", "strike", "value", "std_error", "unit"]
            say(f"\n{title}")
            print_table(columns, rows[columns].itertuples(index=False))
