"""`caudal value`."""

from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from caudal.home import Home
from cli.options import day_option
from cli.output import SIMULATED, print_table, say, warn

if TYPE_CHECKING:
    from caudal.valuation.position import Valuation

_CAVEAT = (
    "These are expectations under the fitted model, not market quotes. "
    "std_error is Monte Carlo error alone."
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
            parser=_parse_month, metavar="YYYY-MM", help="Default: the month after the origin's."
        ),
    ] = None,
    strike: Annotated[
        float | None, typer.Option(help="Of the call and put. Default: the forward price.")
    ] = None,
    contract: Annotated[
        str, typer.Option(help="base or evening, per unit of energy; or ELM, ELS or NTB.")
    ] = "base",
    position: Annotated[
        float, typer.Option(help="Contracts held, or units of energy. Negative if sold.")
    ] = 1.0,
    entry_price: Annotated[
        float | None, typer.Option(help="The position's price. Default: the forward price.")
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
    paths: Annotated[int | None, typer.Option(help="Simulated paths. Default: 10000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Of the simulation. Default: 0.")] = None,
) -> None:
    """Value a month's future, its options and a position in it. Stores nothing."""
    from dataclasses import replace

    import pandas as pd
    from threadpoolctl import threadpool_limits

    from caudal.errors import UsageError
    from caudal.forecasting.runner import context_for, plan
    from caudal.markets import market_of
    from caudal.models.context import Job
    from caudal.models.jump_diffusion import MODEL
    from caudal.models.jump_diffusion.options import JumpOptions
    from caudal.settings import load_settings
    from caudal.valuation.months import summarise_months
    from caudal.valuation.position import Position, value_position
    from tasks.fitting import dataset_for
    from warehouse.reading import require_series
    from warehouse.snapshot import is_simulated, open_snapshot

    held = Position(month, contract, strike, position, entry_price)
    given = {"confidence": confidence, "risk_premium": risk_premium}
    given |= {"discount_rate": discount_rate, "paths": paths, "seed": seed}
    home = Home.current()
    settings = load_settings(home)
    options = settings.models.get(MODEL.name, {}) | {
        name: setting for name, setting in given.items() if setting is not None
    }
    with open_snapshot(home) as connection:
        market = market_of(require_series(connection, series), settings)
        (step,) = plan([Job(MODEL.name, series)], market, {MODEL.name: options})
        dataset = dataset_for(connection, [step], market)
        if is_simulated(connection):
            warn(SIMULATED)
    assert isinstance(step.options, JumpOptions)
    if step.options.method == "paper":
        raise UsageError("The paper's equations cannot be run forward; use the method `forward`")
    context = replace(context_for(step, market, dataset, {}, origin=as_of), detail=False)
    with threadpool_limits(1):
        estimate = MODEL.fit(context, step.options)
        months = pd.DatetimeIndex([held.delivery(context.origin)])
        scenarios = MODEL.scenarios(estimate.state, context, step.options, months[0])
    outcomes = summarise_months(scenarios, months)
    valuation = value_position(held, outcomes, step.options)

    say(f"{series}, {months[0]:%Y-%m}, from prices to {context.origin}")
    say(estimate.selected.message)
    say(
        f"{step.options.paths} paths; risk premium {100 * step.options.risk_premium:g}% and "
        f"discount rate {100 * step.options.discount_rate:g}% a year"
    )
    _print_figures(valuation, contract, position, step.options.confidence)
    say(f"\n{_CAVEAT}")


def _print_figures(
    valuation: "Valuation", contract: str, position: float, confidence: float
) -> None:
    known, first = valuation.prices[["known_days", "first_version_days"]].iloc[0]
    if known:
        say(f"{known} days are known, {first} of them from the first settlement version")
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
