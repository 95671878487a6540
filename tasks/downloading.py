"""Prefect tasks that download some windows of one series, and store what arrives."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import chain

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from caudal.catalog import SeriesSpec
from caudal.errors import SourceError, SourceUnavailableError
from caudal.settings import Settings
from caudal.sources.batch import Payload
from caudal.sources.http import MAX_REPLY_BYTES
from caudal.sources.protocol import Source, Window
from caudal.sources.replies import MAX_ROWS
from tasks.loading import load_payloads
from warehouse.downloads import record_request
from warehouse.writer import Writer

# One bad window must not hide the others, but a service that refuses them all is left alone.
MOST_REFUSALS = 3


class Download:
    """Windows of one series. What has arrived is kept when a try fails, so a retry goes on."""

    def __init__(self, source: Source, spec: SeriesSpec, windows: Sequence[Window]) -> None:
        self.source, self.spec, self.windows = source, spec, windows
        self.arrived: dict[Window, list[Payload]] = {}
        self.refused: dict[Window, SourceError] = {}

    def __str__(self) -> str:
        return f"{self.spec.series_id} {min(self.windows).start} to {max(self.windows).end}"

    @property
    def payloads(self) -> list[Payload]:
        return list(chain.from_iterable(self.arrived.values()))

    @property
    def tried(self) -> set[Window]:
        return self.arrived.keys() | self.refused.keys()

    def is_full(self) -> bool:
        """Whether it holds as much as the largest reply, which bounds the memory of one load."""
        size = sum(len(payload.content) for payload in self.payloads)
        rows = sum(len(batch.rows) for payload in self.payloads for batch in payload.batches)
        return size >= MAX_REPLY_BYTES or rows >= MAX_ROWS


def last_settled_day(source: Source, settings: Settings, today: date) -> date:
    """Later days may still be revised, so every run asks for them."""
    days = settings.reread_days
    return today - timedelta(days=min(days, source.revision_days or days))


def _may_pass(_task: object, _run: object, state: State) -> bool:
    return isinstance(state.data, SourceUnavailableError)


@task(
    name="download",
    task_run_name="download {wanted} from {wanted.source.name}",
    retries=2,
    retry_condition_fn=_may_pass,
    cache_policy=NO_CACHE,
)
def download(wanted: Download) -> None:
    """Fetch the windows not yet tried, until the download is full or too many are refused."""
    for window in wanted.windows:
        if wanted.is_full() or len(wanted.refused) >= MOST_REFUSALS:
            return
        try:
            if window not in wanted.tried:
                wanted.arrived[window] = wanted.source.fetch(wanted.spec, window)
        except SourceUnavailableError:
            raise
        except SourceError as error:
            # A copy, since the error's traceback would keep the whole reply in memory.
            wanted.refused[window] = SourceError(str(error))


@task(name="load", task_run_name="validate and load {wanted}", cache_policy=NO_CACHE)
def load(writer: Writer, wanted: Download, today: date) -> None:
    """Validate and store what has arrived, and record which settled days were asked for.

    A window whose reply fails validation as a whole joins those that the service refused.
    """
    source, series_id = wanted.source, wanted.spec.series_id
    settled = last_settled_day(source, writer.settings, today)
    with writer.transaction():
        loads = chain.from_iterable(load_payloads(writer, wanted.payloads))
        refusals = {load.location: load.refusal for load in loads if load.refusal}
        for window in () if source.whole_history else sorted(wanted.tried):
            span = (window.start, min(window.end, settled))
            record_request(writer, series_id, source.name, *span, today)
    for window, payloads in wanted.arrived.items():
        for payload in payloads:
            if refusal := refusals.get(payload.location):
                wanted.refused[window] = SourceError(f"a reply was refused whole: {refusal}")
