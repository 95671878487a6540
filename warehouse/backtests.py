"""Store a backtest block by block, so that an interrupted one resumes."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from caudal.forecasting.backtest import Backtest, Rolled
from caudal.models.context import Job
from warehouse.fits import store_outcome
from warehouse.writer import Writer

_OVERLAPS = "last_origin >= ? AND first_origin <= ?"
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


def store_block(
    writer: Writer,
    series_id: str,
    timezone: str,
    origins: Sequence[date],
    signature: str,
    parts: Sequence[Rolled],
) -> None:
    """Store a rolled block in one transaction, in place of earlier forecasts from its origins.

    Of jobs on other series, which ran only as inputs, just the refits are stored.
    """
    first, last = origins[0], origins[-1]
    with writer.transaction():
        for part in parts:
            fit_ids = np.array(
                [store_outcome(writer, r, timezone, "backtest") for r in part.refits]
            )
            if part.job.series_id != series_id:
                continue
            tables = {
                "backtest_forecasts": part.levels,
                "backtest_volatility_forecasts": part.volatility,
            }
            own = "model = ? AND series_id = ?"
            for table, rows in tables.items():
                writer.execute(
                    f"DELETE FROM {table} WHERE {own} AND origin BETWEEN ? AND ?",
                    *part.job,
                    first,
                    last,
                )
                if rows is not None:
                    labels = {**part.job._asdict(), "fit_id": fit_ids[rows["refit"]]}
                    writer.insert(table, rows.drop(columns="refit").assign(**labels))
            writer.execute(
                f"DELETE FROM backtest_blocks WHERE {own} AND {_OVERLAPS}",
                *(*part.job, first, last),
            )
            writer.execute(
                "INSERT INTO backtest_blocks VALUES (?, ?, ?, ?, ?, ?)",
                *(*part.job, first, last, signature, writer.run_id),
            )
