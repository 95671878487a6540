"""Ctrl-C: one line, a few seconds to tidy up, and no process left behind.

The warehouse bears a kill at any moment, so tidying up is a courtesy, and has a time limit.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path

from caudal.interruption import INTERRUPTED

_MESSAGE = b"Interrupted. What was finished is kept: run the same command to go on.\n"
_STATUS = 128 + signal.SIGINT
_SECONDS_TO_TIDY_UP = 4


@contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """Within the block, Ctrl-C ends the process with status 130, whatever it is doing."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # A shell starts background jobs with the signal ignored.
        return
    command = os.getpid()

    def stop(*_: object) -> None:
        if os.getpid() != command:  # A forked worker inherits this handler.
            os._exit(_STATUS)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        INTERRUPTED.set()
        threading.Timer(_SECONDS_TO_TIDY_UP, _exit).start()
        _say_last_line()
        _kill_workers()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        if INTERRUPTED.is_set():
            _exit()
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def workers_logging_to(log: Path) -> Iterator[None]:
    """Send the errors of child processes to a file. A terminal sends Ctrl-C to them too."""
    with os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace") as screen:
        with log.open("wb") as file:
            os.dup2(file.fileno(), 2)
        try:
            with redirect_stderr(screen):
                yield
        finally:
            os.dup2(screen.fileno(), 2)


def _say_last_line() -> None:
    """Whatever the unwinding libraries print after it is dropped."""
    screen = sys.stderr.fileno()
    with suppress(OSError):
        os.write(screen, b"\n" + _MESSAGE if os.isatty(screen) else _MESSAGE)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2, screen):
        os.dup2(nowhere, descriptor)


def _kill_workers() -> None:
    if processes := sys.modules.get("multiprocessing.process"):
        for worker in processes.active_children():
            worker.kill()


def _exit() -> None:
    """At once: a normal exit would wait for every thread that a library has left running."""
    try:
        _kill_workers()
    finally:
        os._exit(_STATUS)
