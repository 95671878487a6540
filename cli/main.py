"""Register the commands, and turn errors into one message and an exit status."""

import atexit
import gc
import os
import sys
from pkgutil import resolve_name

import typer

from caudal.errors import CaudalError, UsageError
from cli.interruption import ending_on_ctrl_c
from cli.output import warn

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Python's 700 has it search for garbage hundreds of times while the libraries are imported."""

app = typer.Typer(
    help="Electricity price risk, Colombia first. State lives under CAUDAL_HOME.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

COMMANDS = {
    "demo": "cli.demo:demo",
    "run": "cli.run:run",
    "forecast": "cli.forecast:forecast",
    "backfill": "cli.run:backfill",
    "import": "cli.imports:import_files",
    "loads": "cli.loads:loads",
    "undo": "cli.loads:undo",
    "fit": "cli.fit:fit",
    "value": "cli.value:value",
    "risk": "cli.risk:risk",
    "backtest": "cli.backtest:backtest",
    "sql": "cli.sql:sql",
    "report": "cli.report:report",
    "export": "cli.export:export",
    "replicate": "cli.replicate:replicate",
    "status": "cli.status:status",
    "alerts": "cli.alerts:alerts",
    "backup": "cli.backup:backup",
    "restore": "cli.backup:restore",
    "doctor": "cli.doctor:doctor",
    "up": "cli.up:up",
}
for name, command in COMMANDS.items():
    app.command(name)(resolve_name(command))


def main() -> None:
    """The `caudal` command. Exits 0 when done, 1 on a failure and 2 on a wrong call."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # Python would else spend a second collecting what is about to go.
    try:
        with ending_on_ctrl_c():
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
