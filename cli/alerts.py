"""`caudal alerts`."""

from typing import Annotated

import typer

from caudal.errors import UsageError
from caudal.home import Home
from cli.output import say
from cli.sql import FormatOption, print_rows

_ALERTS = """
SELECT
    alert_id, date_trunc('second', raised_at) AS raised_utc, kind, severity,
    delivered_at IS NOT NULL AS delivered, message
FROM alerts ORDER BY alert_id DESC
"""


def alerts(
    test: Annotated[
        bool, typer.Option("--test", help="Send a test message to the notification block.")
    ] = False,
    output: FormatOption = "table",
) -> None:
    """List the alerts, newest first, or send a test message."""
    from warehouse.queries import select
    from warehouse.snapshot import open_snapshot

    home = Home.current()
    if test:
        _send_test(home)
        return
    with open_snapshot(home) as connection:
        print_rows(*select(connection, _ALERTS), output)


def _send_test(home: Home) -> None:
    from caudal.alerts import alert_row
    from caudal.settings import load_settings
    from flows.server import prefect_api

    settings = load_settings(home)
    if not (block := settings.notification_block):
        raise UsageError(
            "There is nowhere to send it. Make a notification block in the Prefect UI, and set "
            f"notification_block in {home.settings_file} to its type and name"
        )
    with prefect_api(home) as wait:
        from tasks.notify import send

        wait()
        send(block, [alert_row("test", "", "info", home=home.root)], settings.language)
    say(f"Sent a test message to {block}")
