"""`caudal run` and `caudal backfill`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from caudal.errors import UsageError
from caudal.home import Home
from cli.options import MarketOption, day_option
from cli.orchestration import fail_if_any, run_flow

if TYPE_CHECKING:
    from caudal.markets import Market


def run(
    market: MarketOption = "co",
    as_of: Annotated[date | None, day_option("Hide data after this day.")] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Skip the downloads.")] = False,
) -> None:
    """Download, validate, refit every model, forecast, and write the report."""
    from cli.briefing import print_briefing

    home = Home.current()
    chosen = _market(home, market)
    problems = run_flow(home, "daily", market=market, as_of=as_of, offline=offline)
    print_briefing(home, chosen, as_of)
    fail_if_any(problems)


def backfill(
    market: MarketOption = "co",
    start: Annotated[date | None, day_option("The first day. Default: all there is.")] = None,
    end: Annotated[date | None, day_option("The last day. Default: the newest.")] = None,
    series: Annotated[
        list[str] | None, typer.Option(help="Only this series. May be repeated.")
    ] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Read days that were already downloaded again.")
    ] = False,
) -> None:
    """Download older history, or read a span afresh. Run it again to resume."""
    from cli.briefing import print_loads

    home = Home.current()
    fed = [feed.series for feed in _market(home, market).feeds]
    if unknown := set(series or ()) - set(fed):
        raise UsageError(
            f"No service feeds {min(unknown)} in {market}. Choose from: {', '.join(fed)}"
        )
    if start and end and end < start:
        raise UsageError(f"--end {end} is before --start {start}")
    problems = run_flow(
        home, "backfill", market=market, start=start, end=end, series=series, refresh=refresh
    )
    print_loads(home)
    fail_if_any(problems)


def _market(home: Home, code: str) -> "Market":
    from caudal.markets import find_market
    from caudal.settings import load_settings

    return find_market(code, load_settings(home))
