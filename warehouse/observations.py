"""Merge accepted rows into `observations`, and keep every value in `observation_history`."""

import hashlib
from dataclasses import dataclass
from datetime import date

import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.sources.batch import version_rank
from caudal.sources.rows import day_starts
from warehouse.writer import Writer, utc_now

LARGE_REVISION = 0.1
"""The share by which a day must change for the user to be told. Settlements move it far less."""

# The incoming row of each interval that has the latest settlement version, beside the stored row.
# A row with a version replaces the stored one, unless a later version has been seen. A row without
# one always replaces it. TX1, the first version, does not replace a value that has no version,
# since services that give none serve the newest.
_CONTEST = """
CREATE OR REPLACE TEMP TABLE contest AS
WITH best AS (
    FROM staged
    QUALIFY row_number() OVER (PARTITION BY start_utc ORDER BY version_rank DESC NULLS LAST) = 1
),
stored AS (FROM observations WHERE series_id = $1 AND start_utc BETWEEN $2 AND $3),
ranks AS (
    SELECT start_utc, max(version_rank) AS highest
    FROM observation_history
    WHERE series_id = $1 AND start_utc BETWEEN $2 AND $3 AND withdrawn_at IS NULL
    GROUP BY start_utc
)
SELECT
    best.*,
    stored.value AS old_value,
    stored.start_utc IS NULL AS is_new,
    coalesce(
        stored.minutes = best.minutes
        AND abs(stored.value - best.value) <= 1e-12 * abs(stored.value),
        false
    ) AS is_same,
    CASE
        WHEN is_new THEN true
        WHEN best.version_rank IS NULL THEN NOT is_same
        WHEN best.version_rank < coalesce(ranks.highest, 0) THEN false
        WHEN best.version_rank = 1 AND stored.version IS NULL THEN is_same OR $4
        ELSE NOT is_same OR best.version IS DISTINCT FROM stored.version
    END AS wins
FROM best
LEFT JOIN stored USING (start_utc)
LEFT JOIN ranks USING (start_utc)
"""

_REVIVE = """
UPDATE observation_history AS known SET withdrawn_at = NULL FROM staged
WHERE series_id = $1 AND withdrawn_at IS NOT NULL
    AND known.start_utc = staged.start_utc
    AND known.minutes = staged.minutes
    AND abs(known.value - staged.value) <= 1e-12 * abs(known.value)
    AND known.version IS NOT DISTINCT FROM staged.version
"""

_REMEMBER = """
INSERT INTO observation_history BY NAME
SELECT
    $1 AS series_id, start_utc, minutes, value, version, version_rank,
    $4 AS source, $5 AS recorded_at, $6 AS load_id
FROM staged
ANTI JOIN (
    FROM observation_history
    WHERE series_id = $1 AND start_utc BETWEEN $2 AND $3 AND withdrawn_at IS NULL
) AS known
    ON known.start_utc = staged.start_utc
    AND known.minutes = staged.minutes
    AND abs(known.value - staged.value) <= 1e-12 * abs(known.value)
    AND (staged.version IS NULL OR known.version = staged.version)
ORDER BY start_utc, version_rank
"""

# Where the step changes, a winner also displaces the other intervals that it overlaps.
_DISPLACE = """
DELETE FROM observations USING (FROM contest WHERE wins) AS winner
WHERE series_id = $1
    AND CAST(observations.start_local AS DATE) = CAST(winner.start_local AS DATE)
    AND observations.start_utc < winner.start_utc + to_minutes(winner.minutes)
    AND winner.start_utc < observations.start_utc + to_minutes(observations.minutes)
"""

_PROMOTE = """
INSERT INTO observations BY NAME
SELECT $1 AS series_id, start_utc, minutes, value, version, start_local, day_minutes, $2 AS load_id
FROM contest WHERE wins ORDER BY start_utc
"""

_COUNT = """
SELECT
    CAST(min(start_local) AS DATE), CAST(max(start_local) AS DATE),
    count(*) FILTER (is_new),
    count(*) FILTER (wins AND NOT is_new AND NOT is_same),
    count(*) FILTER (is_same),
    count(*) FILTER (NOT wins AND NOT is_same)
FROM contest
"""

_LARGEST_REVISION = """
SELECT
    abs(sum(value - old_value) FILTER (wins)) / sum(abs(old_value)) AS share,
    CAST(start_local AS DATE) AS day
FROM contest WHERE NOT is_new GROUP BY day HAVING sum(abs(old_value)) > 0
ORDER BY share DESC NULLS LAST, day LIMIT 1
"""

# By the changes' sizes, not by the day's mean, which hours in the wrong time zone barely move.
_MUCH_REVISED = f"""
SELECT coalesce(sum(revised), 0) FROM (
    SELECT count(*) FILTER (wins AND NOT is_same) AS revised
    FROM contest WHERE NOT is_new GROUP BY CAST(start_local AS DATE)
    HAVING sum(abs(value - old_value)) FILTER (wins) > {LARGE_REVISION} * sum(abs(old_value))
)
"""

_KEEP_ROWS = """
INSERT INTO load_rows
SELECT $1, CAST(start_local AS DATE), start_utc, minutes, value, version FROM staged ORDER BY ALL
"""


@dataclass(frozen=True)
class Merged:
    """What a batch changed in `observations`. The fields are columns of `loads`."""

    first_day: date | None = None
    last_day: date | None = None
    new: int = 0
    revised: int = 0
    unchanged: int = 0
    outranked: int = 0
    largest_revision: float | None = None
    most_revised_day: date | None = None
    much_revised: int = 0


def merge(
    writer: Writer, spec: SeriesSpec, rows: pd.DataFrame, source: str, load_id: int
) -> Merged:
    """Add accepted rows to the history, and make each the current value unless it is outranked."""
    if rows.empty:
        return Merged()
    span = (spec.series_id, rows["start_utc"].min(), rows["start_utc"].max())
    holds_first_versions = spec.series_id.endswith("_tx1")
    with writer.staged(_with_local_time(rows, spec.timezone)):
        writer.execute(_CONTEST, *span, holds_first_versions)
        writer.execute(_REVIVE, spec.series_id)
        writer.execute(_REMEMBER, *span, source, utc_now(), load_id)
    first_day, last_day, new, revised, unchanged, outranked = writer.execute(_COUNT).fetchall()[0]
    largest = writer.execute(_LARGEST_REVISION).fetchone() if revised else None
    much_revised = writer.execute(_MUCH_REVISED).fetchall()[0][0] if revised else 0
    writer.execute(_DISPLACE, spec.series_id)
    writer.execute(_PROMOTE, spec.series_id, load_id)
    share, day = largest or (None, None)
    return Merged(first_day, last_day, new, revised, unchanged, outranked, share, day, much_revised)


def keep_rows(writer: Writer, spec: SeriesSpec, rows: pd.DataFrame, load_id: int) -> str:
    """Keep a load's accepted rows for an undo to replay, unless an earlier load had the same.

    Returns their hash.
    """
    ordered = rows[["start_utc", "minutes", "value", "version"]].sort_values(["start_utc", "value"])
    hashes = pd.util.hash_pandas_object(ordered.astype({"version": "string"}), index=False)
    rows_hash = hashlib.sha256(spec.timezone.encode() + hashes.to_numpy().tobytes()).hexdigest()[
        :16
    ]
    kept = "SELECT 1 FROM loads WHERE series_id = ? AND rows_hash = ? LIMIT 1"
    if not writer.execute(kept, spec.series_id, rows_hash).fetchall():
        with writer.staged(_with_local_time(rows, spec.timezone)):
            writer.execute(_KEEP_ROWS, load_id)
    return rows_hash


def _with_local_time(rows: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Local time is stored, so that the views need no time zone support in the client."""
    instants = pd.DatetimeIndex(rows["start_utc"]).tz_localize("UTC")
    local = instants.tz_convert(timezone).tz_localize(None)
    which, days = pd.factorize(local.normalize())
    lengths = day_starts(days + pd.Timedelta(days=1), timezone) - day_starts(days, timezone)
    ranks = {version: version_rank(version) for version in rows["version"].dropna().unique()}
    return rows[["start_utc", "minutes", "value"]].assign(
        version=rows["version"].astype("string"),
        version_rank=rows["version"].map(ranks).astype("Int32"),
        start_local=local,
        day_minutes=(lengths // pd.Timedelta(minutes=1)).to_numpy()[which],
    )
