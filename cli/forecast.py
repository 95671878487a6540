"""`caudal forecast`."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from cli.options import MarketOption
from cli.output import SIMULATED, print_table, say, warn
from cli.sql import FormatOption, print_rows

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from caudal.markets import Market
    from warehouse.headline import Issue

_WORDS = {0: "today", 1: "tomorrow"}
_FIGURES = ("q05", "q25", "median", "q75", "q95", "mean")
_USUAL_DELAY_DAYS = 2
"""A price up to this much later than its publication lag is nothing unusual."""
_MONTHS_LAST_DAYS = 7
"""A forecast of months moves slowly, so it is stale only once its prices are a week old."""
_OLD_PRICE = "This forecast is stale: its newest price is {} days old."


def forecast(
    market: MarketOption = "co",
    hours: Annotated[bool, typer.Option("--hours", help="By the hour.")] = False,
    months: Annotated[bool, typer.Option("--months", help="Each coming month's mean.")] = False,
    output: FormatOption = "table",
) -> None:
    """Print the stored headline forecast, from today on."""
    from warehouse.snapshot import is_simulated, open_snapshot

    if hours and months:
        raise UsageError("Choose --hours or --months, not both")
    home = Home.current()
    with open_snapshot(home) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        if months:
            _print_months(connection, _market(home, market), output)
        else:
            print_forecast(connection, _newest_issue(connection, home, market), output, hours=hours)


def print_forecast(
    connection: "DuckDBPyConnection",
    issue: "Issue",
    output: str = "table",
    *,
    hours: bool = False,
    just_replayed: bool = False,
) -> None:
    """One issue from today on. Of one whose days have all passed, from its own issue day on.

    One that was `just_replayed` is old by the user's choice, and is not called stale.
    """
    from warehouse.headline import has_newer_prices, read_rows

    today, days = _today(issue.timezone), read_rows(connection, issue, hours=False)
    notices = [] if just_replayed else _staleness(issue, today, has_newer_prices(connection, issue))
    if issue.lacks_predispatch:
        which = " for tomorrow" if issue.predispatch_through else ""
        notices.append(f"There was no pre-dispatch{which}, so this forecast is less precise.")
    first = next((d for d in (today, issue.issue_day) if d <= days[-1]["day"]), days[0]["day"])
    if issue.is_replay and first == issue.issue_day != today:
        today = first
        notices.append(f"It was made with --as-of, so today here means {today}.")
    rows = [
        {"day": row["day"], "when": _when(row["day"], today)} | row
        for row in (read_rows(connection, issue, hours=True) if hours else days)
        if row["day"] >= first
    ]
    if not rows:
        notices.append(f"It has no hours from {first} on.")
    labels = ["day", "when", *(["hour"] if hours else []), "lead", "horizon"]
    if output == "table":
        say(_heading(issue))
        cells = [[*(r[c] for c in labels), *(_cents(r[c]) for c in _FIGURES)] for r in rows]
        print_table([*labels, *_FIGURES], cells)
    else:
        source = {"origin": issue.origin, "issue_day": issue.issue_day, "issue": issue.number}
        columns = [*labels, *_FIGURES, *(["start_utc"] if hours else []), *source]
        print_rows(columns, ([(row | source)[name] for name in columns] for row in rows), output)
    for notice in notices:
        (say if output == "table" else warn)(notice)


def _print_months(connection: "DuckDBPyConnection", market: "Market", output: str) -> None:
    from warehouse.months import month_table
    from warehouse.reading import require_series

    columns, rows = month_table(connection, market)
    if not rows:
        raise CaudalError(f"There is no forecast of {market.price} by month yet. Run `caudal run`")
    origin = rows[0][columns.index("origin")]
    if output == "table":
        spec = require_series(connection, market.price)
        say(f"Mean of {market.price} by month, in {spec.unit}, from data up to {origin}.")
        print_table(columns, [[_cents(x) if isinstance(x, float) else x for x in r] for r in rows])
    else:
        print_rows(columns, rows, output)
    if (age := (_today(market.timezone) - origin).days) > _MONTHS_LAST_DAYS:
        (say if output == "table" else warn)(_OLD_PRICE.format(age))


def _newest_issue(connection: "DuckDBPyConnection", home: Home, code: str) -> "Issue":
    """A daily run names the market's price, which saves loading the settings."""
    from caudal.models.registry import HEADLINE
    from warehouse.headline import read_issues

    issues = read_issues(connection)
    daily = [one for one in issues if one.market == code and one.purpose == "daily"]
    price = max(daily, key=lambda one: one.run_id).series_id if daily else _market(home, code).price
    if newest := next((one for one in issues if one.series_id == price), None):
        return newest
    raise CaudalError(f"There is no {HEADLINE} forecast of {price} yet. Run `caudal run`")


def _market(home: Home, code: str) -> "Market":
    from caudal.markets import find_market
    from caudal.settings import load_settings

    return find_market(code, load_settings(home))


def _heading(issue: "Issue") -> str:
    from caudal.models.registry import HEADLINE

    made = issue.issued_at.replace(tzinfo=UTC).astimezone(ZoneInfo(issue.timezone))
    clock = f", made at {made:%H:%M} local time" if made.date() == issue.issue_day else ""
    plan = issue.predispatch_through
    return (
        f"Forecast of {issue.series_id} in {issue.unit}: {HEADLINE}, from data up to {issue.origin}"
        f"{f' and the pre-dispatch up to {plan}' if plan else ''}.\n"
        f"Issue {issue.number} of {issue.issue_day}{clock}."
    )


def _staleness(issue: "Issue", today: date, newer_prices: bool) -> list[str]:
    age, delay = (today - issue.issue_day).days, (today - issue.origin).days
    if age > 0:
        when = "yesterday" if age == 1 else f"{age} days ago"
        return [f"This forecast is stale: its issue day was {when}. Run `caudal run`."]
    if newer_prices:
        return ["This forecast is stale: newer prices are stored. Run `caudal run`."]
    if delay > max(issue.publication_lag_days, 0) + _USUAL_DELAY_DAYS:
        return [_OLD_PRICE.format(delay)]
    return []


def _today(timezone: str) -> date:
    return datetime.now(ZoneInfo(timezone)).date()


def _when(day: date, today: date) -> str:
    return _WORDS.get((day - today).days, f"{day:%A}")


def _cents(value: float) -> Decimal:
    return Decimal(f"{value:z.2f}")
