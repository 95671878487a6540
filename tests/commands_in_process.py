"""Run many `caudal` commands in one process, on one Prefect server, as starting them is slow."""

import os
import sys
from contextlib import contextmanager

from cli.main import main
from flows.server import prefect_api, up_lock


@contextmanager
def lasting_server(home):
    """A Prefect server that commands find as they find that of `caudal up`."""
    with prefect_api(home) as wait, up_lock(home):
        (home.prefect / "api_url").write_text(os.environ["PREFECT_API_URL"])
        wait()
        yield


def status_of(*arguments):
    """Run a command through the installed entry point, and return its exit status."""
    sys.argv[1:] = map(str, arguments)
    try:
        main()
    except SystemExit as end:
        return end.code
    return 0
