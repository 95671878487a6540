"""Validate payloads, then store them: good rows, bad rows and the bytes they came from."""

from collections.abc import Sequence

import pandas as pd

from caudal.sources.batch import Payload
from expectations.validate import validate
from warehouse.loads import Load, record_load
from warehouse.raw import keep_payload
from warehouse.reading import read_specs, read_values
from warehouse.writer import Writer


def load_payloads(writer: Writer, payloads: Sequence[Payload]) -> list[Load]:
    """In the order given. Call it within a transaction."""
    pairs = [
        (payload, batch) for payload in payloads for batch in payload.batches if len(batch.rows)
    ]
    batches = [batch for _, batch in pairs]
    verdicts = validate(
        batches, _stored_days(writer, {batch.series.series_id for batch in batches})
    )
    for payload in payloads:
        keep_payload(writer, payload)
    return [
        record_load(
            writer,
            payload,
            batch,
            accepted=verdict.accepted,
            rejected=verdict.rejected,
            checks=verdict.checks,
            refusal=verdict.broken,
            notes=tuple(dict.fromkeys((*batch.notes, *verdict.notes))),
        )
        for (payload, batch), verdict in zip(pairs, verdicts, strict=True)
    ]


def _stored_days(writer: Writer, series_ids: set[str]) -> dict[str, pd.Series]:
    specs = read_specs(writer.connection)
    return {name: read_values(writer.connection, specs[name]) for name in series_ids & specs.keys()}
