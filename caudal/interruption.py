"""What long work needs in order to stop cleanly."""

import os
import threading
from functools import cache

INTERRUPTED = threading.Event()
"""Set once the user has pressed Ctrl-C."""


def raise_if_interrupted() -> None:
    """Raise Ctrl-C again, since a library may have swallowed it or turned it into an error."""
    if INTERRUPTED.is_set():
        raise KeyboardInterrupt


@cache
def end_with_parent() -> None:
    """Make a worker process end when its parent does, even if the parent is killed."""
    from multiprocessing import parent_process

    if parent := parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()
