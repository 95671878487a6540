"""`caudal export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from cli.output import SIMULATED, say, warn


def export(
    tables: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TABLE]...", help="Tables or views. Default: all."),
    ] = None,
    kind: Annotated[Literal["parquet", "csv", "xlsx"], typer.Option("--format")] = "parquet",
    output: Annotated[Path, typer.Option(file_okay=False, help="The folder to write in.")] = Path(
        "export"
    ),
) -> None:
    """Write tables to Parquet, CSV or Excel, one file each."""
    from warehouse.export import export_table, table_names
    from warehouse.snapshot import is_simulated, open_snapshot

    refused = []
    with open_snapshot(Home.current(), verify=True) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        for table in tables or table_names(connection):
            path = output / f"{table}.{kind}"
            try:
                say(f"{path}: {export_table(connection, table, path)} rows")
            except UsageError:
                raise
            except CaudalError as error:
                refused.append(str(error))
    if refused:
        raise CaudalError("\n".join(refused))
