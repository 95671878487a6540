"""Turn one reading of a table into a batch, with its series, unit and times settled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from caudal.catalog import SeriesSpec, Step
from caudal.errors import InputError
from caudal.sources.batch import ROW_COLUMNS, Batch
from caudal.sources.files import intervals, target_series
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import counted, quoted
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.national_totals import daily_totals
from caudal.sources.files.table import Table
from caudal.sources.files.time_axis import TimeAxis, carried_days
from caudal.sources.files.values import Values, read_values
from caudal.sources.reserved import reserved_spec
from caudal.sources.rows import PERIOD_ROWS, instant_rows


def assemble(
    table: Table, axis: TimeAxis, layout: Layout, reading: Reading, series_id: str, hints: Hints
) -> Batch:
    """Build the batch of one series, converted to the series' unit and placed in UTC."""
    if reading.parts is not None:
        axis = replace(axis, stamps=replace(axis.stamps, days=carried_days(table, axis)))
    if np.isnat(axis.stamps.days).all():
        raise InputError(f"No date can be read in column {quoted(table.name(axis.columns[0]))}")
    values = read_values(table, axis, reading, hints.decimal)
    unit = target_series.file_unit(values.unit, reading.unit, hints.unit)
    spec = target_series.existing(series_id, hints)
    step = intervals.find_step(axis, spec.step if spec else None)
    notes = [_what_was_read(table, reading), *reading.notes, *axis.stamps.notes, *values.notes]
    power = 0
    if spec is None:
        timezone = _new_timezone(series_id, step, axis, layout, hints)
        spec = target_series.new_series(
            series_id, unit or target_series.UNKNOWN_UNIT, timezone, step
        )
        notes.append(f"New series, with unit {spec.unit} and time zone {timezone}")
    else:
        target_series.check_step(spec, step)
        power, note = target_series.conversion(spec, unit, values.numbers)
        notes.append(note)

    rows, placing = _placed(axis, values, spec, layout, hints)
    if reading.problems is not None:
        ruled_out = reading.problems.repeat(len(reading.columns))
        rows["problem"] = rows["problem"].mask(ruled_out.astype(bool), ruled_out)
    summing: list[str] = []
    if reading.parts is not None:
        rows, summing = daily_totals(table, reading.parts, rows)
    rows, tidying = _in_force(rows) if reading.sparse else (rows, [])
    # Dividing is exact where multiplying by 1e-6 is not.
    rows["value"] = rows["value"] * 10.0 ** max(power, 0) / 10.0 ** max(-power, 0)
    rows = rows[list(ROW_COLUMNS)].astype({"received": "str", "problem": "str"})
    said = tuple(filter(None, (*notes, *placing, *summing, *tidying)))
    return Batch(spec, rows.reset_index(drop=True), said, layout.credit)


def _what_was_read(table: Table, reading: Reading) -> str:
    first, last = (quoted(table.name(reading.columns[end])) for end in (0, -1))
    columns = f"column {first}" if len(reading.columns) == 1 else f"columns {first} to {last}"
    return f"Read {columns}" + (f" of sheet {quoted(table.grid.sheet)}" if table.grid.sheet else "")


def _new_timezone(series_id: str, step: Step, axis: TimeAxis, layout: Layout, hints: Hints) -> str:
    home = target_series.home_timezone(series_id)
    if timezone := hints.timezone or layout.timezone or home or axis.timezone:
        return timezone
    if step != "intraday" or (axis.stamps.offsets[~np.isnat(axis.stamps.days)] == 0).all():
        return "UTC"
    raise InputError(
        "The file does not say in which time zone its days and hours are. "
        "Give --timezone, such as America/Bogota, Europe/Berlin or UTC"
    )


def _clock_zone(axis: TimeAxis, spec: SeriesSpec, layout: Layout, hints: Hints) -> str:
    """The zone that the file's times are told in."""
    if axis.timezone:
        return axis.timezone
    if layout.timezone and hints.timezone and reserved_spec(spec.series_id):
        year = pd.date_range("2020-01-01", "2020-12-31")
        if (year.tz_localize(layout.timezone) != year.tz_localize(hints.timezone)).any():
            raise InputError(
                f"This layout keeps the time of {layout.timezone}, not {hints.timezone}. "
                "Omit --timezone"
            )
    return hints.timezone or layout.timezone or spec.timezone


def _placed(
    axis: TimeAxis, values: Values, spec: SeriesSpec, layout: Layout, hints: Hints
) -> tuple[pd.DataFrame, list[str]]:
    """A row per value, with a `blank` column besides a batch's."""
    zone = _clock_zone(axis, spec, layout, hints)
    undated = np.isnat(axis.stamps.days)
    problems = np.where(undated, "the date or time cannot be read", values.problems)
    columns = {"version": values.versions, "received": values.received}
    if spec.step != "intraday":
        days = intervals.local_days(axis.stamps, zone, spec.timezone).astype("M8[us]")
        rows = PERIOD_ROWS[spec.step](
            days, values.numbers, spec.timezone, problem=problems, **columns
        )
        return rows.assign(blank=values.blank), []

    found = intervals.place_intervals(axis, zone, ~values.blank, values.versions)
    phantom = (found.problems == intervals.NO_SUCH_TIME) & ~values.blank
    if phantom.any() and not (axis.timezone or hints.timezone or layout.timezone):
        raise InputError(
            f"There is a value at a time that {zone} skipped in spring "
            f"({quoted(values.received[phantom][0])}), so the file may keep another clock. "
            f"Give --timezone: UTC, say, or {zone} to quarantine such rows"
        )
    problems = np.where(found.problems.astype(bool), found.problems, problems)
    rows = instant_rows(found.starts, found.minutes, values.numbers, problem=problems, **columns)
    rows["blank"] = values.blank
    has_offsets = not np.isnan(axis.stamps.offsets[~undated]).any()
    notes = [] if has_offsets else [f"Times are those of {zone}"]
    # A table with a cell for every hour of the clock leaves blank those that a day did not have.
    unused = values.blank & np.isin(
        found.problems, [intervals.NO_SUCH_TIME, intervals.NO_SUCH_HOUR]
    )
    return rows[~unused], [*notes, *found.notes]


def _in_force(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Without the blanks before a sparse column's first value and after its last."""
    starts, blank = rows["start_utc"], rows["blank"]
    outside = blank & ~starts.between(starts[~blank].min(), starts[~blank].max())
    note = f"Passed over {counted(outside.sum(), 'blank')} before or after the column's values"
    return rows[~outside], [note] if outside.any() and not outside.all() else []
