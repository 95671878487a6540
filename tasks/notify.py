"""Prefect tasks that raise alerts and deliver them."""

import logging
from datetime import date
from typing import Any

from prefect import task
from prefect.blocks.core import Block
from prefect.cache_policies import NO_CACHE

from caudal.markets import Market
from tasks.alerting import find_alerts
from warehouse.freshness import read_freshness
from warehouse.snapshot import is_simulated
from warehouse.writer import Writer, utc_now

logger = logging.getLogger(__name__)


@task(name="alert", task_run_name="look for alerts", cache_policy=NO_CACHE)
def alert(writer: Writer, market: Market, origin: date, today: date) -> None:
    """Raise the alerts that a market's daily run has cause for."""
    find_alerts(writer, market.price, origin, read_freshness(writer.connection, market, today))


@task(name="deliver", task_run_name="deliver alerts to {block}", cache_policy=NO_CACHE)
def deliver(writer: Writer, block: str) -> None:
    """Send all undelivered alerts in one message. If that fails, the next run tries again."""
    pending = "delivered_at IS NULL"
    query = f"SELECT severity, message FROM alerts WHERE {pending} ORDER BY alert_id"
    alerts = writer.execute(query).fetchall()
    if not alerts:
        return
    label = " (simulated data)" if is_simulated(writer.connection) else ""
    body = "\n".join(f"{severity}: {message}" for severity, message in alerts)
    try:
        notifier: Any = Block.load(block)
        with notifier.raise_on_failure():
            notifier.notify(body, subject=f"Caudal: {len(alerts)} new alert(s){label}")
    except Exception as error:
        # The error's text may hold the block's address, which is a secret.
        cause = type(error).__name__
        writer.problems.append(f"Alerts were not delivered to block {block} ({cause})")
        return
    writer.execute(f"UPDATE alerts SET delivered_at = ? WHERE {pending}", utc_now())
