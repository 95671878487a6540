"""What a run prints when it ends, read from the published warehouse."""

from datetime import date

from duckdb import DuckDBPyConnection

from caudal.home import Home
from caudal.markets import Market
from caudal.models.registry import HEADLINE
from caudal.settings import load_settings
from cli.forecast import print_forecast
from cli.output import SIMULATED, print_query, print_table, say
from warehouse import summaries
from warehouse.freshness import Freshness, local_today, read_freshness
from warehouse.headline import read_issues
from warehouse.snapshot import is_simulated, open_snapshot

_ALERTS = "SELECT severity, message FROM alerts WHERE run_id = ? ORDER BY alert_id"
# A run that finds nothing changed keeps the fits of the run before.
_LAST_FITTED = """
SELECT max(run_id) FROM fits JOIN runs USING (run_id) WHERE purpose = 'daily' AND market = ?
"""


def print_briefing(home: Home, market: Market, as_of: date | None) -> None:
    """The last daily run's loads, fits, alerts and report, and then its headline forecast."""
    with open_snapshot(home) as connection:
        run_id = _last_run(connection, "daily")
        print_query(connection, "Loaded", summaries.LOADS, run_id)
        if as_of is None:
            print_freshness(read_freshness(connection, market, local_today(market)))
        columns = "* EXCLUDE (message) REPLACE (round(seconds, 2) AS seconds)"
        fits = f"SELECT {columns} FROM ({summaries.FITS})"
        print_query(connection, "Fits", fits, run_id)
        print_query(connection, "New alerts", _ALERTS, run_id)
        print_report_path(home, market)
        ((fitted_by,),) = connection.execute(_LAST_FITTED, [market.code]).fetchall()
        made = (one for one in read_issues(connection) if one.run_id == fitted_by)
        if issue := next(made, None):
            say(f"\n{SIMULATED}" if is_simulated(connection) else "")
            print_forecast(connection, issue, just_replayed=as_of is not None)
        else:
            say(f"\nThis run made no {HEADLINE} forecast. The table fits says why.")


def print_report_path(home: Home, market: Market) -> None:
    """Where the report is, if one was written."""
    from tasks.reporting import report_path

    path = report_path(home, market, load_settings(home).language)
    if path.exists():
        say(f"\nReport: {path}")


def print_loads(home: Home) -> None:
    """What the last backfill loaded."""
    with open_snapshot(home) as connection:
        if not print_query(
            connection, "Loaded", summaries.LOADS, _last_run(connection, "backfill")
        ):
            say("Nothing new was downloaded.")


def print_freshness(series: list[Freshness]) -> None:
    """Each series' span, age and gaps."""
    say("\nData")
    print_table(
        ["series", "first", "last", "days old", "missing", "state"],
        [
            (
                s.series_id,
                s.first_day,
                s.last_day,
                s.age_days,
                s.missing,
                "STALE" if s.stale else "fresh",
            )
            for s in series
        ],
    )


def _last_run(connection: DuckDBPyConnection, flow: str) -> int:
    query = "SELECT max(run_id) FROM runs WHERE flow = ?"
    return connection.execute(query, [flow]).fetchall()[0][0]
