"""Undo a load, by replaying the other loads over the days that it touched."""

from dataclasses import dataclass
from datetime import date

from caudal.errors import UsageError
from warehouse.downloads import forget_answered
from warehouse.observations import merge
from warehouse.quotes import QUOTES_SERIES, rebuild_quotes
from warehouse.reading import read_specs
from warehouse.writer import Writer, utc_now

_LOAD = """
SELECT series_id, location, first_day, last_day, undone_at FROM loads WHERE load_id = ?
"""

# `rows_id` is the load under which `load_rows` has the same rows.
_SERIES_LOADS = """
CREATE OR REPLACE TEMP TABLE series_loads AS
SELECT
    load_id, source, first_day, last_day, undone_at,
    CASE
        WHEN rows_hash IS NULL THEN load_id ELSE min(load_id) OVER (PARTITION BY rows_hash)
    END AS rows_id
FROM loads WHERE series_id = ?
"""
_TOUCHED_ROWS = """
CREATE OR REPLACE TEMP TABLE touched AS
FROM load_rows
WHERE load_id IN (SELECT rows_id FROM series_loads) AND day IN (
    SELECT day FROM load_rows
    WHERE load_id = (SELECT rows_id FROM series_loads WHERE load_id = ?)
)
"""
_TOUCHED = "series_id = $1 AND start_utc IN (SELECT start_utc FROM touched)"
_BEFORE = f"CREATE OR REPLACE TEMP TABLE before_undo AS FROM observations WHERE {_TOUCHED}"
_WITHDRAW = f"""
UPDATE observation_history SET withdrawn_at = $2 WHERE {_TOUCHED} AND withdrawn_at IS NULL
"""
_REMAINING = """
SELECT load_id, source, rows_id, first_day, last_day FROM series_loads
WHERE undone_at IS NULL AND rows_id IN (SELECT load_id FROM touched) ORDER BY load_id
"""
_CHANGES = f"""
SELECT
    count(*) FILTER (
        after.value IS NOT NULL
        AND (after.value, after.minutes) IS DISTINCT FROM (old.value, old.minutes)
    ),
    count(*) FILTER (after.value IS NULL)
FROM before_undo AS old FULL JOIN (FROM observations WHERE {_TOUCHED}) AS after USING (start_utc)
"""
_QUOTE_CHANGES = """
SELECT count(*) FILTER (after.close <> old.close), count(*) FILTER (after.close IS NULL)
FROM before_undo AS old LEFT JOIN futures_quotes AS after USING (day, contract, month)
"""
_FORGET_EMPTY_SERIES = """
DELETE FROM series WHERE series_id = $1 AND NOT EXISTS (FROM observations WHERE series_id = $1)
"""


@dataclass(frozen=True)
class Undone:
    """What undoing a load did: the earlier values that it restored, and those that it withdrew."""

    load_id: int
    series_id: str
    location: str
    restored: int
    withdrawn: int


def undo_load(writer: Writer, load_id: int) -> Undone:
    """Leave the values that the other loads alone would give. Call it within a transaction."""
    load = writer.execute(_LOAD, load_id).fetchone()
    if not load:
        raise UsageError(f"There is no load {load_id}. `caudal loads` lists them")
    series_id, location, first_day, last_day, undone_at = load
    if undone_at:
        raise UsageError(f"Load {load_id} was already undone, on {undone_at:%Y-%m-%d}")
    if not first_day:
        raise UsageError(f"Load {load_id} stored no value, so there is nothing to undo")
    writer.execute("UPDATE loads SET undone_at = ? WHERE load_id = ?", utc_now(), load_id)
    if series_id == QUOTES_SERIES:
        restored, withdrawn = _rebuild_quotes(writer)
    else:
        restored, withdrawn = _replay_without(writer, series_id, load_id)
        if withdrawn:  # A service that has these days is asked for them again.
            forget_answered(writer, series_id, first_day, last_day)
    return Undone(load_id, series_id, location, restored, withdrawn)


def _rebuild_quotes(writer: Writer) -> tuple[int, int]:
    writer.execute("CREATE OR REPLACE TEMP TABLE before_undo AS FROM futures_quotes")
    rebuild_quotes(writer)
    restored, withdrawn = writer.execute(_QUOTE_CHANGES).fetchall()[0]
    return restored, withdrawn


def _replay_without(writer: Writer, series_id: str, load_id: int) -> tuple[int, int]:
    """Merging a row again also clears its `withdrawn_at` in the history."""
    spec = read_specs(writer.connection)[series_id]
    writer.execute(_SERIES_LOADS, series_id)
    writer.execute(_TOUCHED_ROWS, load_id)
    writer.execute(_BEFORE, series_id)
    writer.execute(f"DELETE FROM observations WHERE {_TOUCHED}", series_id)
    writer.execute(_WITHDRAW, series_id, utc_now())
    replayed: list[tuple[int, date, date]] = []
    for other, source, rows_id, first, last in writer.execute(_REMAINING).fetchall():
        overlapping = (
            one for one, start, end in reversed(replayed) if start <= last and first <= end
        )
        # Each daily run reads recent months again. The same rows twice running change nothing.
        if next(overlapping, None) != rows_id:
            rows = writer.execute("FROM touched WHERE load_id = ?", rows_id).df()
            merge(writer, spec, rows, source, other)
            replayed.append((rows_id, first, last))
    restored, withdrawn = writer.execute(_CHANGES, series_id).fetchall()[0]
    # Otherwise a wrong unit or time zone would go on refusing the right file.
    writer.execute(_FORGET_EMPTY_SERIES, series_id)
    return restored, withdrawn
