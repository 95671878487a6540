"""Fill a warehouse in the test's own process."""

import os

import duckdb
import numpy as np
import pandas as pd

from caudal.catalog import CATALOG
from caudal.home import Home
from caudal.settings import Settings
from caudal.sources.batch import Batch, Payload
from caudal.sources.rows import day_rows, instant_rows
from warehouse.loads import record_load
from warehouse.raw import keep_payload
from warehouse.writer import writing

_NO_CHECKS = pd.DataFrame(columns=["expectation", "success", "unexpected_count"])


def opened(folder, flow="import", **details):
    return writing(Home(folder), Settings(), flow, **details)


def hours(values, start="2022-07-26 05:00", *, series="co.price", minutes=60, version=None):
    starts = pd.date_range(start, periods=len(values), freq=f"{minutes}min")
    return Batch(CATALOG[series], instant_rows(starts, minutes, values, version=version))


def days(values, start="2021-01-01", *, spec=CATALOG["co.inflow"]):
    return Batch(spec, day_rows(pd.date_range(start, periods=len(values)), values, spec.timezone))


def payload_of(batch):
    return Payload("file", "made-up.csv", batch.rows.to_csv().encode(), (batch,))


def accept(writer, batch):
    """Store a batch as if every row had passed validation."""
    payload = payload_of(batch)
    with writer.transaction():
        keep_payload(writer, payload)
        return record_load(
            writer,
            payload,
            batch,
            accepted=batch.rows,
            rejected=batch.rows.iloc[:0],
            checks=_NO_CHECKS,
            refusal=None,
            gaps=(),
        )


def random_walk(count, seed=0):
    return 200 * np.exp(np.random.default_rng(seed).normal(0, 0.03, count).cumsum())


def truncate(path):
    os.truncate(path, path.stat().st_size // 3)


def empty(path):
    os.truncate(path, 0)


def corrupt_values(path):
    """Change bytes in a block of the observations, which opening the database does not read."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{path}' AS w (READ_ONLY); USE w")
        query = "SELECT max(block_id) FROM pragma_storage_info('observations')"
        ((block,),) = connection.execute(query).fetchall()
    headers, block_size = 3 * 4096, 2**18
    with path.open("r+b") as file:
        file.seek(headers + block * block_size + 100)
        file.write(b"damage" * 10)


DAMAGES = (truncate, empty, corrupt_values)
