"""`caudal report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from caudal.home import Home
from cli.options import MarketOption
from cli.output import say


def report(
    market: MarketOption = "co",
    language: Annotated[
        Literal["en", "es"] | None, typer.Option(help="Default: the language setting, or en.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(dir_okay=False, help="An .html or .xlsx file. Default: reports/ in the home."),
    ] = None,
) -> None:
    """Write the report, or its workbook, from the warehouse, and print its path."""
    from caudal.markets import find_market
    from caudal.settings import load_settings
    from tasks.reporting import write_report

    home = Home.current()
    settings = load_settings(home)
    chosen = find_market(market, settings)
    say(str(write_report(home, chosen, language or settings.language, output)))
