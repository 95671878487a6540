"""Prefect tasks that raise alerts and deliver them."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

from prefect import task
from prefect.blocks.core import Block
from prefect.cache_policies import NO_CACHE

from caudal.errors import CaudalError
from caudal.language import Language
from caudal.markets import Market
from tasks.alerting import find_alerts
from warehouse.freshness import read_freshness
from warehouse.snapshot import is_simulated
from warehouse.writer import Writer, utc_now

# A block that is set up late would otherwise receive every alert since the first run.
_MOST_IN_A_MESSAGE = 20


@task(name="alert", task_run_name="look for alerts", cache_policy=NO_CACHE)
def alert(writer: Writer, market: Market, origin: date, today: date) -> None:
    """Raise the alerts that a market's daily run has cause for."""
    series = read_freshness(writer.connection, market, today)
    find_alerts(writer, market.price, origin, series, today)


@task(name="deliver", task_run_name="deliver alerts to {block}", cache_policy=NO_CACHE)
def deliver(writer: Writer, block: str) -> None:
    """Send all undelivered alerts in one message. If that fails, the next run tries again."""
    try:
        send_pending(writer, block)
    except CaudalError as error:
        writer.problems.append(str(error))


def send_pending(writer: Writer, block: str) -> None:
    """Send the undelivered alerts, and mark them delivered."""
    pending = "delivered_at IS NULL"
    query = f"SELECT severity, kind, details, message FROM alerts WHERE {pending} ORDER BY alert_id"
    if alerts := writer.execute(query).df().to_dict("records"):
        send(block, alerts, writer.settings.language, simulated=is_simulated(writer.connection))
        writer.execute(f"UPDATE alerts SET delivered_at = ? WHERE {pending}", utc_now())


def send(
    block: str,
    alerts: Sequence[Mapping[str, Any]],
    language: Literal["en", "es"],
    *,
    simulated: bool = False,
) -> None:
    """Send rows of `alerts`, with the newest last, to a notification block."""
    t = Language(language)
    lines = [
        f"{t.name(one['severity'])}: {t.alert(one['kind'], one['details'], one['message'])}"
        for one in alerts[-_MOST_IN_A_MESSAGE:]
    ]
    if older := len(alerts) - len(lines):
        lines.append(t.cell(f"And {older} older alert(s), which `caudal alerts` lists"))
    label = " (simulated data)" if simulated else ""
    subject = t.cell(f"Caudal: {len(alerts)} new alert(s){label}")
    notifier: Any = None
    try:
        notifier = Block.load(block)
        with notifier.raise_on_failure():
            notifier.notify("\n".join(lines), subject=subject)
    except Exception as error:
        # The error's text may hold the block's address, which is a secret.
        absent = notifier is None and isinstance(error, ValueError)
        cause = "Prefect has no block of that type and name" if absent else type(error).__name__
        raise CaudalError(f"Alerts were not delivered to block {block} ({cause})") from None
