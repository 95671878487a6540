"""Store a backtest block by block, so that an interrupted one resumes."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.forecasting.backtest import Backtest, Rolled
from caudal.models.context import Job
from warehouse.fits import store_outcome
from warehouse.writer import Writer

_IN_SPAN = "model = $1 AND series_id = $2 AND origin BETWEEN $3 AND $4"
_OVERLAPS = "model = $1 AND series_id = $2 AND last_origin >= $3 AND first_origin <= $4"
# A backtest with a shorter horizon leaves the further forecasts of an origin that is still valid.
_REPLACE = f"""
DELETE FROM {{table}} WHERE {_IN_SPAN} AND (
    horizon <= $5 OR origin NOT IN (
        SELECT origin
        FROM backtest_origins JOIN staged USING (model, series_id, origin, fingerprint)
    )
)
"""
_ORIGINS = """
SELECT model, origin, inputs, coalesce(fingerprint, 0) AS fingerprint
FROM (FROM backtest_origins WHERE series_id = $1)
FULL JOIN (SELECT DISTINCT model, origin FROM backtest_forecasts WHERE series_id = $1)
    USING (model, origin)
ORDER BY model, origin
"""
_SHORTFALLS = """
WITH current AS (
    SELECT fits.* FROM fits JOIN backtest_blocks USING (model, series_id, run_id)
    WHERE series_id = $2 AND model = $1 AND origin BETWEEN first_origin AND last_origin
        AND origin BETWEEN $3 AND $4
)
SELECT status, count(*), min(origin), arg_min(message, origin)
FROM current WHERE status IN ('failed', 'skipped') GROUP BY status
"""


def shortfalls(writer: Writer, backtest: Backtest, jobs: Sequence[Job]) -> list[tuple[str, str]]:
    """Describe the refits in a backtest's span that gave no forecast, as (status, text).

    Those of an earlier run that this one resumed count too.
    """
    return [
        (status, f"{job.model}: {count} refit(s) {status}, the first at {origin}: {message}")
        for job in jobs
        if job.series_id == backtest.series_id
        for status, count, origin, message in writer.execute(
            _SHORTFALLS, *job, backtest.start, backtest.end
        ).fetchall()
    ]


def finished_signatures(writer: Writer, series_id: str) -> set[tuple[str, str]]:
    """The model and signature of every stored block of a series."""
    query = "SELECT model, signature FROM backtest_blocks WHERE series_id = ?"
    return set(writer.execute(query, series_id).fetchall())


def read_origins(connection: DuckDBPyConnection, series_id: str) -> pd.DataFrame:
    """A series' rows of `backtest_origins`. Origins from before that table have no `inputs`."""
    return connection.execute(_ORIGINS, [series_id]).df()


def store_block(
    writer: Writer,
    backtest: Backtest,
    timezone: str,
    origins: pd.DataFrame,
    signature: str,
    parts: Sequence[Rolled],
) -> None:
    """Store a rolled block in one transaction, in place of earlier forecasts from its origins.

    `origins` has the block's rows of `backtest_origins`. Of jobs on other series, which ran only as
    inputs, just the refits are stored.
    """
    with writer.transaction():
        for part in parts:
            fit_ids = np.array(
                [store_outcome(writer, r, timezone, "backtest") for r in part.refits]
            )
            if part.job.series_id != backtest.series_id:
                continue
            own = origins[origins["model"] == part.job.model].assign(series_id=part.job.series_id)
            span = (*part.job, own["origin"].min(), own["origin"].max())
            tables = {
                "backtest_forecasts": part.levels,
                "backtest_volatility_forecasts": part.volatility,
            }
            for table, rows in tables.items():
                reach = max([backtest.horizon, *(() if rows is None else rows["horizon"].unique())])
                with writer.staged(own):
                    writer.execute(_REPLACE.format(table=table), *span, int(reach))
                if rows is not None:
                    labels = {**part.job._asdict(), "fit_id": fit_ids[rows["refit"]]}
                    writer.insert(table, rows.drop(columns="refit").assign(**labels))
            writer.execute(f"DELETE FROM backtest_origins WHERE {_IN_SPAN}", *span)
            writer.insert("backtest_origins", own)
            mark_finished(writer, *span, signature)


def mark_finished(
    writer: Writer, model: str, series_id: str, first: date, last: date, signature: str
) -> None:
    """Record a model's block of origins as finished, in place of any block that it overlaps."""
    span = (model, series_id, first, last)
    writer.execute(f"DELETE FROM backtest_blocks WHERE {_OVERLAPS}", *span)
    writer.execute(
        "INSERT INTO backtest_blocks VALUES (?, ?, ?, ?, ?, ?)", *span, signature, writer.run_id
    )
