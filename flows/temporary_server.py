"""A Prefect API for one command. It ends when its parent does, even if that is killed.

Prefect's own temporary server starts only after the command's imports, writes its errors on the
user's screen, and outlives a killed parent.
"""

import gc
import os
import socket
import sys
import threading
from pathlib import Path

import uvicorn


def serve(listener: socket.socket) -> None:
    """Serve Prefect's API on a bound socket, until standard input closes."""
    folder = Path(os.environ["PREFECT_HOME"])
    first_start = not (folder / "prefect.db").exists()
    server: uvicorn.Server | None = None

    def stop_with_parent() -> None:
        sys.stdin.read()
        if server and server.started:
            server.should_exit = True
            return
        # A database whose first migrations were cut short holds nothing, and may not open again.
        for path in folder.glob("prefect.db*") if first_start else ():
            path.unlink(missing_ok=True)
        os._exit(1)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    gc.set_threshold(100_000)  # Collecting less often saves a third of the import.
    from prefect.server.api.server import create_app  # This takes seconds.

    config = uvicorn.Config(
        create_app(ephemeral=True), log_level="warning", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)
    server.run([listener])


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
