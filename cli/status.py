"""`caudal status`."""

from datetime import UTC, datetime, timedelta

from caudal.errors import CaudalError
from caudal.home import Home
from cli.output import SIMULATED, print_query, say, warn

_LONGEST_PAUSE = timedelta(hours=36)

_LAST_RUNS = """
SELECT
    flow, market, status, date_trunc('second', started_at) AS started_utc,
    split_part(message, chr(10), 1) AS message
FROM runs
QUALIFY row_number() OVER (PARTITION BY flow, market ORDER BY run_id DESC) = 1
ORDER BY run_id DESC
"""
_RECENT_ALERTS = """
SELECT CAST(raised_at AS DATE) AS raised, severity, message
FROM alerts ORDER BY alert_id DESC LIMIT 10
"""


def status() -> None:
    """Show data freshness and the last runs. Exits 1 if either is stale or failed."""
    from caudal.markets import load_markets
    from caudal.settings import load_settings
    from cli.briefing import print_freshness
    from warehouse.freshness import local_today, read_freshness
    from warehouse.snapshot import is_simulated, open_snapshot

    home = Home.current()
    markets = load_markets(load_settings(home))
    with open_snapshot(home, verify=True) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        say(f"Warehouse: {home.snapshot}")
        runs = {
            row[1]: row for row in connection.execute(_LAST_RUNS).fetchall() if row[0] == "daily"
        }
        # A market that has never had a daily run is not one that the user keeps up.
        watched = [market for market in markets.values() if market.code in runs or not runs]
        series = [s for m in watched for s in read_freshness(connection, m, local_today(m))]
        print_freshness(series)
        print_query(connection, "Last runs", _LAST_RUNS)
        print_query(connection, "Newest alerts", _RECENT_ALERTS)
    faults = [str(one) for one in series if one.stale and one.required]
    faults += [] if runs else ["there has been no daily run"]
    for _, market, state, started, _ in runs.values():
        if state != "completed":
            faults.append(f"the last daily run of {market} has status {state}")
        elif datetime.now(UTC) - started.replace(tzinfo=UTC) > _LONGEST_PAUSE:
            faults.append(f"the last daily run of {market} began on {started:%Y-%m-%d}")
    if faults:
        raise CaudalError("Needs attention:\n" + "\n".join(f"- {fault}" for fault in faults))
    say("\nAll is well.")
