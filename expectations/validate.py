"""Sorts the rows of batches into those to store and those to quarantine."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.sources.batch import ROW_COLUMNS, Batch
from caudal.sources.reserved import reserved_spec
from caudal.sources.rows import no_rows
from expectations.limits import limits_of
from expectations.measures import find_repeats, measure

if TYPE_CHECKING:
    from expectations.suites import Check

_SHAPE_CHECK = "batch_has_shape"
_DAYS_NAMED = 3


@dataclass(frozen=True)
class ValidatedBatch:
    """A batch after validation: each row is accepted, rejected or a duplicate.

    accepted  rows to store, with the batch's columns
    rejected  rows to quarantine, with `received` filled and a `reason`
    checks    one row per expectation: expectation, success, unexpected_count
    refusal   why the whole batch is refused. No row is then accepted or rejected
    repeats   how many rows were exact copies, or blank where another row has the value
    notes     gaps and incomplete days, whose rows are good
    """

    batch: Batch
    accepted: pd.DataFrame
    rejected: pd.DataFrame
    checks: pd.DataFrame
    refusal: str | None = None
    repeats: int = 0
    notes: tuple[str, ...] = ()


def validate(
    batches: Sequence[Batch], recent: Mapping[str, pd.Series] | None = None
) -> list[ValidatedBatch]:
    """Validate batches, and return them in order. Each series' suite runs once.

    `recent` holds each series' latest stored values by local day, to detect a partial day.
    """
    results: dict[int, ValidatedBatch] = {}
    by_series: defaultdict[SeriesSpec, dict[int, Batch]] = defaultdict(dict)
    for number, batch in enumerate(batches):
        fault = _shape_fault(batch)
        if fault or batch.rows.empty:
            results[number] = _without_rows(batch, {_SHAPE_CHECK: int(bool(fault))}, fault)
        else:
            by_series[batch.series][number] = batch
    for spec, group in by_series.items():
        judged = _judge_series(spec, list(group.values()), (recent or {}).get(spec.series_id))
        results.update(zip(group, judged, strict=True))
    return [results[number] for number in range(len(batches))]


def _shape_fault(batch: Batch) -> str | None:
    spec, rows = batch.series, batch.rows
    known = reserved_spec(spec.series_id) or spec
    if spec.unit != known.unit:
        return f"{spec.series_id} is in {known.unit}, but these values are in {spec.unit}"
    if spec.step != known.step:
        return f"The step of {spec.series_id} is {known.step}, but these rows' is {spec.step}"
    if missing := [column for column in ROW_COLUMNS if column not in rows]:
        return f"The rows lack {', '.join(missing)}"
    typed = {
        "start_utc": pd.api.types.is_datetime64_dtype,
        "minutes": pd.api.types.is_integer_dtype,
        "value": pd.api.types.is_float_dtype,
    }
    wrong = [column for column, fits in typed.items() if len(rows) and not fits(rows[column])]
    return f"The rows have the wrong type of {', '.join(wrong)}" if wrong else None


def _judge_series(
    spec: SeriesSpec, batches: list[Batch], recent: pd.Series | None
) -> Iterator[ValidatedBatch]:
    # Great Expectations takes seconds to import, which a load with no rows need not pay.
    from expectations.runner import CheckCrashedError, run_suite
    from expectations.suites import checks_for

    sizes = [len(batch.rows) for batch in batches]
    rows = pd.concat([batch.rows[list(ROW_COLUMNS)] for batch in batches], ignore_index=True)
    numbered = rows.assign(batch=np.repeat(np.arange(len(batches)), sizes))
    repeats = find_repeats(numbered).to_numpy(dtype=bool)
    limits = limits_of(spec)
    checks = checks_for(spec, limits)
    try:
        failures = run_suite(
            limits.suite, checks, measure(numbered[~repeats], spec, limits, recent)
        )
    except CheckCrashedError as error:
        yield from (_without_rows(batch, {"suite_ran": 1}, str(error)) for batch in batches)
        return
    failed = np.zeros((len(checks), len(rows)), dtype=bool)
    for flags, check in zip(failed, checks, strict=True):
        flags[failures[check.name]] = True
    for batch, end, size in zip(batches, np.cumsum(sizes), sizes, strict=True):
        part = slice(end - size, end)
        yield _sort_rows(batch, rows.iloc[part], checks, failed[:, part], repeats[part])


def _sort_rows(
    batch: Batch, rows: pd.DataFrame, checks: list["Check"], failed: np.ndarray, repeats: np.ndarray
) -> ValidatedBatch:
    counts = {_SHAPE_CHECK: 0} | {
        check.name: int(flags.sum()) for check, flags in zip(checks, failed, strict=True)
    }
    reasons = np.full(len(rows), "", dtype=object)
    refusal, notes = None, []
    for check, flags in zip(checks, failed, strict=True):
        if not counts[check.name]:
            continue
        if check.effect == "reject_row":
            reasons[flags & (reasons == "")] = check.reason
        elif check.effect == "refuse_batch":
            refusal = refusal or check.reason
        else:
            notes.append(_note(check.reason, rows["start_utc"][flags], batch.series.timezone))
    bad = reasons != ""
    if refusal:
        example = _rejected(rows[bad].iloc[:1], reasons[bad][:1])
        shown = "".join(f". First: {row.received} ({row.reason})" for row in example.itertuples())
        return _without_rows(batch, counts, refusal + shown)
    accepted = rows[~bad & ~repeats].reset_index(drop=True)
    rejected = _rejected(rows[bad], reasons[bad])
    return ValidatedBatch(
        batch, accepted, rejected, _table(counts), None, int(repeats.sum()), tuple(notes)
    )


def _rejected(rows: pd.DataFrame, reasons: np.ndarray) -> pd.DataFrame:
    """Rows with a reason and their text: the reader's own where it gave them, else ours."""
    rows = rows.reset_index(drop=True)
    if rows.empty:
        return rows.assign(reason=rows["problem"])
    rebuilt = [
        f"{start} UTC, {minutes} minutes, {value}"
        for start, minutes, value in zip(rows.start_utc, rows.minutes, rows.value, strict=True)
    ]
    return rows.assign(
        received=rows["received"].astype("str").fillna(pd.Series(rebuilt, dtype="str")),
        reason=rows["problem"].astype("str").fillna(pd.Series(reasons, dtype="str")),
    )


def _note(subject: str, starts: pd.Series, timezone: str) -> str:
    first = starts.nsmallest(_DAYS_NAMED).dt.tz_localize("UTC").dt.tz_convert(timezone)
    more = f" and {len(starts) - _DAYS_NAMED} more" if len(starts) > _DAYS_NAMED else ""
    return f"{subject}: {', '.join(first.dt.strftime('%Y-%m-%d'))}{more}"


def _without_rows(batch: Batch, counts: dict[str, int], refusal: str | None) -> ValidatedBatch:
    empty = no_rows()
    return ValidatedBatch(batch, empty, _rejected(empty, np.empty(0)), _table(counts), refusal)


def _table(counts: dict[str, int]) -> pd.DataFrame:
    unexpected = np.array(list(counts.values()))
    return pd.DataFrame(
        {"expectation": list(counts), "success": unexpected == 0, "unexpected_count": unexpected}
    )
