"""`caudal risk`."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from caudal.home import Home
from cli.options import day_option
from cli.output import SIMULATED, warn
from cli.sql import FormatOption, print_rows


def risk(
    book: Annotated[Path, typer.Argument(help="A CSV file or workbook, one row per position.")],
    as_of: Annotated[date | None, day_option("Hide later data.")] = None,
    hedge: Annotated[
        list[str] | None,
        typer.Option(metavar="CONTRACT", help="Suggest a hedge in these futures: ELM, or ELM,NTB."),
    ] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="The decimal mark, if the book leaves it open.")
    ] = None,
    output: FormatOption = "table",
) -> None:
    """What a book will cost, how bad that can get, and what to buy. Stores nothing."""
    from caudal.errors import InputError
    from caudal.settings import load_settings
    from caudal.sources.books.reader import read_book
    from cli.risk_tables import print_valuation
    from tasks.book_valuation import hedge_contracts, value_book
    from warehouse.snapshot import is_simulated, open_snapshot

    home, contracts = Home.current(), hedge_contracts(hedge or ())
    settings, positions = load_settings(home), read_book(book, decimal)
    with open_snapshot(home) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        try:
            valuation = value_book(connection, settings, positions, contracts, as_of)
        except InputError as error:
            raise InputError(f"{book.name}: {error}") from None
    if output == "table":
        print_valuation(positions, valuation, contracts)
        return
    for note in (*positions.notes, *valuation.notes):
        warn(note)
    rows = valuation.figures.itertuples(index=False)
    dated = ((month.date() if month == month else None, *rest) for month, *rest in rows)
    print_rows(list(valuation.figures), dated, output)
