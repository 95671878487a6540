"""Find the Prefect server that `caudal up` runs, or start one for the length of a command."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import httpx
from filelock import FileLock, Timeout

from caudal.errors import CaudalError
from caudal.home import Home
from caudal.interruption import INTERRUPTED
from flows.environment import prefect_environment

_START_SECONDS = 300


def up_lock(home: Home) -> FileLock:
    """The lock that `caudal up` holds while it runs. Its API's address is in `api_url`."""
    home.prefect.mkdir(parents=True, exist_ok=True)
    return FileLock(home.prefect / "up.lock")


def running_api(home: Home) -> str | None:
    """The address of the API that `caudal up` serves for this home, if it is up."""
    with suppress(Timeout), up_lock(home).acquire(timeout=0):
        return None
    with suppress(OSError):
        url = (home.prefect / "api_url").read_text()
        return url if is_healthy(url) else None
    return None


def is_healthy(api_url: str) -> bool:
    """Whether a Prefect API answers its health check."""
    try:
        return httpx.get(f"{api_url}/health", timeout=20, trust_env=False).is_success
    except httpx.TransportError:
        return False


def wait_until(ready: Callable[[], bool], process: subprocess.Popen[bytes], failure: str) -> None:
    """Wait for a process to be ready. Raises `failure` if it ends first, or takes too long."""
    deadline = time.monotonic() + _START_SECONDS
    while not ready():
        if process.poll() is not None or time.monotonic() > deadline:
            raise CaudalError(failure)
        time.sleep(0.2)


@contextmanager
def prefect_api(home: Home) -> Iterator[Callable[[], None]]:
    """Point Prefect at the running server, or at a temporary one.

    Yields a function that waits for the server, so that the caller can import while it starts.
    """
    # The command tells the user what happens. Prefect's own log goes to the UI.
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    if url := running_api(home):
        os.environ.update(prefect_environment(home, url))
        yield lambda: None
        return
    log = home.prefect / "temporary-server.log"
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("wb") as output:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        os.environ.update(prefect_environment(home, url))
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.temporary_server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            pass_fds=[listener.fileno()],
            start_new_session=True,
        )
    failure = f"Prefect's temporary server did not start. See {log}"
    try:
        yield lambda: wait_until(lambda: is_healthy(url), server, failure)
    finally:
        _flush_to_server()
        try:
            server.communicate(timeout=_patience(15))
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _patience(seconds: float) -> float:
    """After Ctrl-C, a prompt end matters more than the last lines of a log."""
    return 0.7 if INTERRUPTED.is_set() else seconds


def _flush_to_server() -> None:
    """Logs and task states are sent in the background, and must arrive before the server ends."""
    if "prefect.flow_engine" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        for worker in (APILogWorker, EventsWorker):
            worker.drain_all(timeout=_patience(10))
