"""Keep Prefect's server and worker alive, with the deployments of `prefect.yaml`."""

import ipaddress
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
from filelock import Timeout

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from flows.environment import prefect_environment
from flows.server import is_healthy, up_lock, wait_until

logger = logging.getLogger(__name__)

_PREFECT = (sys.executable, "-P", "-m", "prefect", "--no-prompt")
_POOL = "caudal"
_AUTHENTICATION = "PREFECT_SERVER_API_AUTH_STRING"
# Ctrl-C must end `caudal up` promptly, and the warehouse survives a run that is killed.
_STOP_SECONDS = 4
_LARGEST_LOG_BYTES = 20_000_000


class Child:
    """A Prefect command in a process group of its own, with its log in the home folder."""

    def __init__(
        self, name: str, arguments: list[str], folder: Path, environment: dict[str, str]
    ) -> None:
        self.name, self.arguments = name, arguments
        self.folder, self.environment = folder, environment
        self.log = folder / f"{name}.log"
        self.deaths = 0
        self.start()

    def start(self) -> None:
        with suppress(OSError):
            if self.log.stat().st_size > _LARGEST_LOG_BYTES:
                self.log.replace(self.log.with_suffix(".old.log"))
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                [*_PREFECT, *self.arguments],
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=_prepare_child,
            )
        self.started = time.monotonic()

    def revive(self) -> None:
        """Restart it if it has died, waiting longer each time that it dies young."""
        if self.process.poll() is None:
            return
        self.deaths = self.deaths + 1 if time.monotonic() - self.started < 300 else 1
        logger.warning(
            "The %s ended with status %d; restarting it", self.name, self.process.returncode
        )
        self._signal_group(signal.SIGKILL)
        time.sleep(min(60, 2 ** min(self.deaths - 1, 6)))
        self.start()

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_STOP_SECONDS)
        self._signal_group(signal.SIGKILL)
        self.process.wait()

    def _signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, number)


def _prepare_child() -> None:
    # Shells start background jobs with SIGINT ignored, and a worker then cannot stop itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        import ctypes

        end_with_parent = 1  # PR_SET_PDEATHSIG
        ctypes.CDLL(None).prctl(end_with_parent, signal.SIGTERM)


def supervise(home: Home, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Start the server, deploy the flows and keep a worker running, until interrupted.

    `on_ready` is called with the address of Prefect's UI.
    """
    reachable = {"0.0.0.0": "127.0.0.1", "::": "::1", "localhost": "127.0.0.1"}.get(host, host)
    address = f"http://[{reachable}]:{port}" if ":" in reachable else f"http://{reachable}:{port}"
    api_url = f"{address}/api"
    environment = os.environ | _authentication(host) | prefect_environment(home, api_url)
    # The browser finds the API wherever it found the page.
    environment["PREFECT_UI_API_URL"] = "/api"
    with ExitStack() as stack:
        try:
            stack.enter_context(up_lock(home).acquire(timeout=1))
        except Timeout:
            raise CaudalError(f"`caudal up` is already running for {home.root}") from None
        _require_free(host, port)
        (home.prefect / "api_url").write_text(api_url)

        def start(name: str, *arguments: str) -> Child:
            child = Child(name, list(arguments), home.prefect, environment)
            stack.callback(child.stop)
            return child

        logger.info("Starting the Prefect server")
        server = start("server", "server", "start", "--host", host, "--port", str(port))
        failure = f"The Prefect server did not start. See {server.log}"
        wait_until(lambda: is_healthy(api_url), server.process, failure)
        _create_pool(api_url, environment)
        logger.info("Deploying the flows")
        deploy = start("deploy", "deploy", "--all", "--prefect-file", str(_deployments(home)))
        if deploy.process.wait():
            raise CaudalError(f"The flows could not be deployed. See {deploy.log}")
        worker = start(
            "worker", "worker", "start", "--pool", _POOL, "--type", "process", "--limit", "1",
            "--install-policy", "never",
        )  # fmt: skip
        on_ready(address)
        while True:
            time.sleep(1)
            server.revive()
            worker.revive()


def _authentication(host: str) -> dict[str, str]:
    if secret := os.environ.get(_AUTHENTICATION):
        return {"PREFECT_API_AUTH_STRING": secret}
    with suppress(ValueError):
        if host == "localhost" or ipaddress.ip_address(host).is_loopback:
            return {}
    raise UsageError(
        f"Anyone who can reach {host} could run code on this machine. Stay on loopback, or turn on "
        f"Prefect's authentication by setting {_AUTHENTICATION} to user:password"
    )


def _require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise CaudalError(f"Cannot listen on {host}:{port}: {error.strerror}. Try --port") from None


def _create_pool(api_url: str, environment: dict[str, str]) -> None:
    """Through the API, since Prefect's own command looks up worker types on the internet."""
    user, _, password = environment.get("PREFECT_API_AUTH_STRING", "").partition(":")
    reply = httpx.post(
        f"{api_url}/work_pools/",
        json={"name": _POOL, "type": "process"},
        auth=(user, password) if user else None,
        timeout=60,
        trust_env=False,
    )
    if not reply.is_success and reply.status_code != httpx.codes.CONFLICT:
        raise CaudalError(f"Prefect refused the work pool: {reply.status_code} {reply.text[:200]}")


def _deployments(home: Home) -> Path:
    """The user's file, the one packaged in a wheel, or the checkout's."""
    folders = (home.root, Path(__file__).parent, Path(__file__).parents[1])
    return next(path for folder in folders if (path := folder / "prefect.yaml").exists())
