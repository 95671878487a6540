"""`caudal demo`."""

import os
import shlex
import shutil
import sys

from caudal.errors import CaudalError
from caudal.home import Home
from caudal.language import VARIABLE, current_language
from cli.orchestration import fail_if_any, run_flow
from cli.output import SIMULATED, say, warn

_QUERY = (
    "SELECT day, q05, median, q95 FROM latest_forecasts "
    "WHERE model = 'ensemble' AND hour IS NULL ORDER BY day"
)


def demo() -> None:
    """Run the daily flow offline on a simulated market, in a home of its own."""
    from caudal.markets import find_market
    from caudal.settings import load_settings
    from cli.briefing import print_briefing, print_report_path

    home = Home(Home.current().root / "demo")
    # The demo's home has no settings of its own.
    os.environ[VARIABLE] = current_language(Home.current()).code
    warn(SIMULATED)
    _clear(home)
    problems = run_flow(home, "demo")
    from flows.demo import LAST_DAY

    market = find_market("co", load_settings(home))
    print_briefing(home, market, LAST_DAY)
    say("\nA query to try:")
    say(f'  CAUDAL_HOME={shlex.quote(str(home.root))} {shlex.quote(sys.argv[0])} sql "{_QUERY}"')
    print_report_path(home, market)
    fail_if_any(problems)


def _clear(home: Home) -> None:
    """Start afresh, unless someone has put real data there."""
    from warehouse.lock import writer_lock
    from warehouse.snapshot import open_snapshot

    with writer_lock(home, "demo", 0):
        if home.snapshot.exists():
            with open_snapshot(home) as connection:
                real = connection.execute(
                    "SELECT 1 FROM loads WHERE source <> 'simulated'"
                ).fetchall()
            if real:
                raise CaudalError(
                    f"{home.root} holds data that is not the demo's. Move it away first"
                )
        for path in (home.snapshot, *home.private.glob("warehouse.*")):
            path.unlink(missing_ok=True)
        shutil.rmtree(home.raw, ignore_errors=True)
