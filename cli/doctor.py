"""`caudal doctor`."""

from typing import Annotated

import typer

from caudal.errors import CaudalError, InputError, SourceError, UsageError
from caudal.home import Home
from cli.output import say


def doctor(
    services: Annotated[
        list[str] | None, typer.Argument(metavar="[SERVICE]...", help="Default: all.")
    ] = None,
) -> None:
    """Check that each service can be reached and answers in the known shape."""
    from caudal.settings import load_settings
    from caudal.sources.registry import MODULES, open_source

    for name in services or ():
        if name not in MODULES:
            raise UsageError(f"Unknown service {name}. Choose from: {', '.join(MODULES)}")
    # One try each: the user is waiting, and wants the cause.
    settings = load_settings(Home.current()).model_copy(update={"http_attempts": 1})
    failed = []
    for name in services or MODULES:
        try:
            with open_source(name, settings) as source:
                say(f"ok       {name}: {source.probe()}")
        except UsageError as error:
            say(f"not set  {name}: {error}")
        except (SourceError, InputError) as error:
            say(f"FAILED   {name}: {error}")
            failed.append(name)
    if failed:
        raise CaudalError(f"These services failed the check: {', '.join(failed)}")
