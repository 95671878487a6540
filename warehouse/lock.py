"""One writer at a time. The system frees the lock when its holder dies, however it dies."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from filelock import FileLock, Timeout

from caudal.errors import CaudalError
from caudal.home import Home

logger = logging.getLogger(__name__)


@contextmanager
def writer_lock(home: Home, purpose: str, wait_seconds: float) -> Iterator[None]:
    """Hold the home's writer lock, waiting for it if need be. The holder may take it again."""
    home.private.mkdir(parents=True, exist_ok=True)
    lock = FileLock(home.private / "writer.lock", is_singleton=True, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        logger.warning(
            "Waiting up to %g s: the warehouse is held by %s", wait_seconds, _holder(home)
        )
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise CaudalError(f"The warehouse is still held by {_holder(home)}") from None
    try:
        since = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
        with suppress(OSError):  # The name is a courtesy, and must not need free space.
            (home.private / "writer").write_text(
                f"{purpose} (process {os.getpid()}, since {since})"
            )
        yield
    finally:
        lock.release()


def _holder(home: Home) -> str:
    with suppress(OSError):
        if name := (home.private / "writer").read_text():
            return name
    return "another run"
