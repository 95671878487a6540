"""`caudal up`."""

import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from caudal.home import Home
from cli.output import say, show_progress


def up(
    host: Annotated[
        str | None, typer.Option(help="Default: 127.0.0.1. Others need a password.")
    ] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 4200.")] = None,
) -> None:
    """Run the Prefect server, a worker and the scheduled deployments, until interrupted."""
    from caudal.settings import load_settings
    from flows.supervisor import supervise

    def announce(address: str) -> None:
        say(f"Caudal is up. The Prefect UI is at {address}. Press Ctrl+C to stop.")
        sys.stdout.flush()

    home = Home.current()
    settings = load_settings(home)
    show_progress()
    for number in _STOP_SIGNALS:
        signal.signal(number, _stop)
    with suppress(KeyboardInterrupt):
        supervise(home, host or settings.prefect_host, port or settings.prefect_port, announce)
    say("Stopped.")


_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _stop(*_: object) -> None:
    for number in _STOP_SIGNALS:  # A second signal must not cut the clean-up short.
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
