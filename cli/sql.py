"""`caudal sql`."""

import sys
from typing import Annotated, Literal

import typer

from caudal.home import Home
from cli.output import SIMULATED, print_table, warn


def sql(
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    output: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
) -> None:
    """Run a read-only query on the warehouse."""
    from warehouse.queries import select, write_csv, write_json
    from warehouse.snapshot import is_simulated, open_snapshot

    with open_snapshot(Home.current()) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        columns, rows = select(connection, query)
        if output == "table":
            print_table(columns, rows, digits=8)
        else:
            (write_csv if output == "csv" else write_json)(sys.stdout, columns, rows)
