"""Validate payloads, then store them: good rows, bad rows and the bytes they came from."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import pandas as pd

from caudal.sources.batch import Payload
from expectations.validate import ValidatedBatch, validate
from tasks.partial_sums import checked_sum
from warehouse.loads import Load, record_load
from warehouse.parts import record_parts
from warehouse.quotes import record_quotes
from warehouse.raw import keep_payload
from warehouse.reading import read_specs, read_values
from warehouse.writer import Writer


def load_payloads(writer: Writer, payloads: Sequence[Payload]) -> list[list[Load]]:
    """The loads of each payload, made in the order given. Call it within a transaction."""
    filled = [[batch for batch in payload.batches if len(batch.rows)] for payload in payloads]
    batches = list(chain.from_iterable(filled))
    stored = _stored_days(writer, {batch.series.series_id for batch in batches})
    verdicts = iter(validate(batches, stored))
    return [
        _store(writer, payload, islice(verdicts, len(own)))
        for payload, own in zip(payloads, filled, strict=True)
    ]


def _store(writer: Writer, payload: Payload, batches: Iterable[ValidatedBatch]) -> list[Load]:
    keep_payload(writer, payload)
    loads = [record_quotes(writer, payload, payload.quotes)] if payload.quotes else []
    for validated in batches:
        validated = checked_sum(writer, payload, validated)
        batch = validated.batch
        load = record_load(
            writer,
            payload,
            batch,
            accepted=validated.accepted,
            rejected=validated.rejected,
            checks=validated.checks,
            refusal=validated.refusal,
            gaps=(*batch.warnings, *validated.notes),
        )
        if batch.parts and not load.refusal:
            record_parts(writer, load.load_id, batch.parts.listed)
        loads.append(load)
    return loads


def _stored_days(writer: Writer, series_ids: set[str]) -> dict[str, pd.Series]:
    specs = read_specs(writer.connection)
    return {name: read_values(writer.connection, specs[name]) for name in series_ids & specs.keys()}
