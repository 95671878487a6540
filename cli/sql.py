"""`caudal sql`."""

import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal

import typer

from caudal.home import Home
from cli.output import SIMULATED, print_table, warn

FormatOption = Annotated[Literal["table", "csv", "json"], typer.Option("--format")]


def sql(
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    output: FormatOption = "table",
) -> None:
    """Run a read-only query on the warehouse."""
    from warehouse.queries import select
    from warehouse.snapshot import is_simulated, open_snapshot

    with open_snapshot(Home.current()) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        print_rows(*select(connection, query), output)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], output: str) -> None:
    """Print rows in the format that a `FormatOption` chose."""
    from warehouse.queries import write_csv, write_json

    if output == "table":
        print_table(columns, rows, digits=8)
    else:
        (write_csv if output == "csv" else write_json)(sys.stdout, columns, rows)
