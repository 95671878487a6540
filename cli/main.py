"""Register the commands, and turn errors into one message and an exit status."""

import atexit
import gc
import os
import sys
from pkgutil import resolve_name
from typing import Annotated, Literal

import typer

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from caudal.language import VARIABLE, Language, current_language
from cli.commands import GROUPS, TRANSLATED, GroupedHelp
from cli.interruption import ending_on_ctrl_c
from cli.output import say, speak, warn

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Python's 700 has it search for garbage hundreds of times while the libraries are imported."""

app = typer.Typer(
    help="Electricity price risk, Colombia first. State lives under CAUDAL_HOME.",
    cls=GroupedHelp,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for group in GROUPS.values():
    for command in group:
        example = f"Example: {command.example_line}"
        app.command(command.name, epilog=example)(resolve_name(command.function))


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"caudal {version('caudal')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
    language: Annotated[
        Literal["en", "es"] | None, typer.Option(help="Speak this language, for one command.")
    ] = None,
) -> None:
    if language:
        os.environ[VARIABLE] = language
    speak(
        current_language(Home.current())
        if context.invoked_subcommand in TRANSLATED
        else Language("en")
    )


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
    finally:
        speak(Language("en"))
