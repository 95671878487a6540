"""A Prefect API for one command. It ends when its parent does, even if that is killed.

Prefect's own temporary server starts only after the command's imports, writes its errors on the
user's screen, and outlives a killed parent.
"""

import socket
import sys
import threading

import uvicorn
from prefect.server.api.server import create_app


def serve(listener: socket.socket) -> None:
    """Serve Prefect's API on a bound socket, until standard input closes."""
    config = uvicorn.Config(
        create_app(ephemeral=True), log_level="warning", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run([listener])


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
