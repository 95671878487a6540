"""Options that several commands share."""

from datetime import date
from typing import Annotated, Any

import typer


def _parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a date such as 2021-12-31") from None
    if not 1800 <= day.year <= 2200:
        raise typer.BadParameter(f"{text} is not between the years 1800 and 2200")
    return day


def day_option(about: str) -> Any:
    """An option that takes an ISO date."""
    return typer.Option(parser=_parse_day, metavar="DATE", help=about, show_default=False)


def require_order(start: date | None, end: date | None) -> None:
    """Refuse a span that ends before it starts."""
    if start and end and start > end:
        raise typer.BadParameter(f"--start {start} is after --end {end}")


MarketOption = Annotated[str, typer.Option(help="co, de, pl, or a market from caudal.toml.")]
