"""What every flow does at its start and its end."""

import logging
from contextlib import AbstractContextManager
from datetime import date

from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State

from caudal.home import Home
from caudal.settings import load_settings
from flows.environment import LOGGERS
from warehouse.writer import Writer, writing


def recorded_run(
    flow: str, market: str | None, as_of: date | None = None
) -> AbstractContextManager[Writer]:
    """The writer of a flow run, in the current home, with Prefect's id of the run recorded."""
    for name in LOGGERS:
        logging.getLogger(name).setLevel(logging.INFO)
    home = Home.current()
    return writing(
        home, load_settings(home), flow, market=market, as_of=as_of, prefect_run_id=flow_run.id
    )


def final_state(writer: Writer) -> State:
    """The flow's last state. A partial failure is a failure to Prefect, named `PartlyFailed`."""
    if writer.problems:
        return Failed(name="PartlyFailed", message="\n".join(writer.problems))
    return Completed()
