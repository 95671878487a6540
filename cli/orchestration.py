"""Run a Prefect flow from a command."""

from importlib import import_module
from typing import Any

from caudal.errors import CaudalError
from caudal.home import Home
from cli.interruption import workers_logging_to
from cli.output import show_progress, warn


def run_flow(home: Home, name: str, **parameters: Any) -> list[str]:
    """Run the flow `flows.<name>.<name>`, and return the problems of a run that partly failed.

    A run that fails outright raises its error.
    """
    from caudal.settings import load_settings
    from flows.server import prefect_api
    from warehouse.lock import writer_lock

    show_progress()
    # Taken here as well as in the flow, so that a waiting command starts no second server.
    with (
        writer_lock(home, name, load_settings(home).lock_wait_seconds),
        prefect_api(home) as wait,
        workers_logging_to(home.prefect / "workers.log"),
    ):
        warn("Starting Prefect")
        flow = getattr(import_module(f"flows.{name}"), name)
        show_progress()  # Importing Prefect replaces the logging configuration.
        wait()
        state = flow(**parameters, return_state=True)
    if state.name == "PartlyFailed":
        return state.message.splitlines()
    if state.is_crashed() or state.is_cancelled():
        raise CaudalError(f"The run was stopped: {state.message}")
    state.result()
    return []


def fail_if_any(problems: list[str]) -> None:
    """End the command with status 1 if its run had problems, and list them."""
    if problems:
        raise CaudalError("The run partly failed:\n" + "\n".join(f"- {line}" for line in problems))
