"""What reaches a notification block, here a webhook on loopback."""

import subprocess
import sys

from tests.commands import ROOT, environment, rows
from tests.standins.server import StandIn

COMMANDS = """
import os, sys
from caudal.home import Home
from tests.commands_in_process import lasting_server, status_of

home, url = Home.current(), sys.argv[1]
with lasting_server(home):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock as Webhook
    assert status_of("alerts", "--test") == 1
    Webhook(name="risk", url=url, json_data={"text": "{{body}}"}).save("risk")
    assert status_of("alerts", "--test") == 0
    assert [status_of("run", "--offline") for _ in range(2)] == [1, 1]
    home.snapshot.rename(home.root / "kept.duckdb")
    for path in (home.snapshot, home.private_copy):
        path.write_bytes(b"no database")
    assert status_of("run", "--offline") == 1
    (home.root / "kept.duckdb").replace(home.snapshot)

    from flows.daily import daily  # As a schedule starts it, with no command to check settings.
    del os.environ["CAUDAL_NOTIFICATION_BLOCK"]
    home.settings_file.write_text('notification_block = "custom-webhook/risk"\\nlanguage = es')
    assert daily(offline=True, return_state=True).is_failed()
"""


def test_a_test_message_and_runs_that_fail_outright_are_delivered(home):
    with StandIn() as hook:
        done = subprocess.run(
            [sys.executable, "-c", COMMANDS, hook.url],
            env=environment(home, CAUDAL_NOTIFICATION_BLOCK="custom-webhook/risk"),
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr
    assert "Prefect has no block of that type and name" in done.stderr
    test, no_data, no_warehouse, typo = (request.body["text"] for request in hook.requests)
    assert "This is a test" in test
    assert "`daily co` failed: There is no complete day of co.price" in no_data
    assert "caudal restore" in no_warehouse
    assert "is not valid TOML" in typo
    assert rows(home, "SELECT kind, delivered_at IS NOT NULL FROM alerts") == [("failed_run", True)]
