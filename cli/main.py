"""Register the commands, and turn errors into one message and an exit status."""

import os
import sys
from collections.abc import Callable

import typer

from caudal.errors import CaudalError, UsageError
from cli import (
    backtest,
    demo,
    doctor,
    export,
    fit,
    imports,
    replicate,
    report,
    run,
    sql,
    status,
    up,
    value,
)
from cli.output import warn

app = typer.Typer(
    help="Electricity price risk, Colombia first. State lives under CAUDAL_HOME.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "run": run.run,
    "backfill": run.backfill,
    "import": imports.import_files,
    "fit": fit.fit,
    "value": value.value,
    "backtest": backtest.backtest,
    "sql": sql.sql,
    "report": report.report,
    "export": export.export,
    "replicate": replicate.replicate,
    "status": status.status,
    "doctor": doctor.doctor,
    "up": up.up,
}
for name, command in COMMANDS.items():
    app.command(name)(command)


def main() -> None:
    """The `caudal` command. Exits 0 when done, 1 on a failure and 2 on a wrong call."""
    try:
        app(prog_name="caudal")
    except CaudalError as error:
        warn(f"Error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        warn(f"Error: {error}")
        sys.exit(1)
