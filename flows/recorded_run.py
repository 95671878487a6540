"""What every flow does at its start and its end."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

import duckdb
import pandas as pd
from prefect.runtime import deployment, flow_run
from prefect.states import Completed, Failed, State

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from caudal.interruption import raise_if_interrupted
from caudal.language import current_language
from caudal.settings import load_settings
from flows.environment import LOGGERS
from tasks.alerting import alert_on_mishaps, failed_run_alert
from tasks.notify import send, send_pending
from warehouse.alerts import raise_alerts
from warehouse.writer import Writer, writing

logger = logging.getLogger(__name__)

_BLOCK_SETTING = re.compile(r"""^\s*notification_block\s*=\s*["']([^"']+)""", re.MULTILINE)


@contextmanager
def recorded_run(flow: str, market: str | None, as_of: date | None = None) -> Iterator[Writer]:
    """The writer of a flow run, in the current home. If the run fails outright, it sends word."""
    for name in LOGGERS:
        logging.getLogger(name).setLevel(logging.INFO)
    home = Home.current()
    recorded = False
    try:
        settings = load_settings(home)
        with writing(
            home, settings, flow, market=market, as_of=as_of, prefect_run_id=flow_run.id
        ) as writer:
            alert_on_mishaps(writer)
            try:
                yield writer
            except Exception as error:
                with suppress(OSError, duckdb.Error):
                    _record_failure(writer, flow, market, error)
                    recorded = True
                raise
    except Exception as error:
        # The warehouse or the settings have failed, so the alert is sent without being stored.
        if not recorded and (block := _notification_block(home)):
            raise_if_interrupted()
            alert = failed_run_alert(None, flow, market, error)
            with _logging_non_delivery():
                send(block, [alert], current_language(home).code)
        raise


def final_state(writer: Writer) -> State:
    """The flow's last state. A partial failure is a failure to Prefect, named `PartlyFailed`."""
    if writer.problems:
        return Failed(name="PartlyFailed", message="\n".join(writer.problems))
    return Completed()


def _notification_block(home: Home) -> str | None:
    """Even from settings that cannot be loaded: a typo there stops every scheduled run."""
    with suppress(UsageError, OSError):
        return load_settings(home).notification_block
    found = None
    with suppress(OSError):
        found = _BLOCK_SETTING.search(home.settings_file.read_text("utf-8-sig", "replace"))
    return os.environ.get("CAUDAL_NOTIFICATION_BLOCK") or (found[1] if found else None)


def _record_failure(writer: Writer, flow: str, market: str | None, error: Exception) -> None:
    raise_if_interrupted()
    if isinstance(error, UsageError) and flow != "daily" and not deployment.id:
        return  # Whoever typed the wrong call is reading its error.
    raise_alerts(writer, pd.DataFrame([failed_run_alert(writer, flow, market, error)]))
    if block := writer.settings.notification_block:
        with _logging_non_delivery():
            send_pending(writer, block)


@contextmanager
def _logging_non_delivery() -> Iterator[None]:
    """So that it does not hide the error that ended the run."""
    try:
        yield
    except CaudalError as error:
        logger.warning("%s", error)
