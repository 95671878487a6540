"""Turn one reading of a table into a batch, with its series, unit and times settled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from caudal.catalog import SeriesSpec, Step
from caudal.errors import InputError
from caudal.sources.batch import ROW_COLUMNS, Batch
from caudal.sources.files import intervals, target_series
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import counted, fold, quoted
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.national_totals import Totals, daily_totals
from caudal.sources.files.table import Table
from caudal.sources.files.time_axis import TimeAxis, carried_days
from caudal.sources.files.values import PLACEHOLDER, Values, read_values
from caudal.sources.reserved import reserved_spec
from caudal.sources.rows import instant_rows, period_rows
from caudal.sources.zones import zones_of

# More than Colombia's reservoirs hold, and far less than a day of its energy in kWh.
_MOST_GWH = 100_000
# With this many times given twice, a day holds two sets of prices and not a slip.
_TWICE_A_DAY = 12
_TWO_AUCTIONS = "the day holds two sets of values, and nothing marks which row is whose"
_EXCHANGE_CLOCK = "Europe/Brussels"


def assemble(
    table: Table, axis: TimeAxis, layout: Layout, reading: Reading, series_id: str, hints: Hints
) -> Batch:
    """Build the batch of one series, converted to the series' unit and placed in UTC."""
    if reading.parts is not None:
        axis = replace(axis, stamps=replace(axis.stamps, days=carried_days(table, axis)))
    if np.isnat(axis.stamps.days).all():
        raise InputError(
            f"No date can be read in column {quoted(table.name(axis.columns[0]))}. "
            "If another column has the dates, name it with --date-column"
        )
    values = read_values(table, axis, reading, hints)
    unit = target_series.file_unit(values.unit, _implied_unit(reading, values), hints.unit)
    known = target_series.existing(series_id, hints)
    about = _words_about(table, axis, reading)
    step = intervals.find_step(axis, known.step if known else None, about)
    notes = [_what_was_read(table, reading), *reading.notes, *axis.stamps.notes, *values.notes]
    if known:
        target_series.check_step(known, step)
    spec = known or target_series.new_series(
        series_id,
        unit or target_series.UNKNOWN_UNIT,
        _new_timezone(series_id, step, axis, layout, hints),
        step,
    )

    rows, placing = _placed(axis, values, spec, layout, hints)
    if reading.problems is not None:
        ruled_out = reading.problems.repeat(len(reading.columns))
        rows["problem"] = rows["problem"].mask(ruled_out.astype(bool), ruled_out)
    totals = Totals(rows, None, ())
    if reading.parts is not None:
        totals = daily_totals(table, reading.parts, rows, series_id)
    rows, tidying = _in_force(totals.rows) if reading.sparse else (totals.rows, [])
    power, note = 0, f"New series, with unit {spec.unit} and time zone {spec.timezone}"
    if known:
        power, note = target_series.conversion(spec, unit, rows["value"].to_numpy())
    # Dividing is exact where multiplying by 1e-6 is not.
    rows["value"] = rows["value"] * 10.0 ** max(power, 0) / 10.0 ** max(-power, 0)
    rows = rows[list(ROW_COLUMNS)].astype({"received": "str", "problem": "str"})
    said = tuple(filter(None, (*notes, note, *placing, *totals.notes, *tidying)))
    doubts = _clock_doubts(axis, spec, layout, hints)
    return Batch(spec, rows.reset_index(drop=True), said, layout.credit, doubts, totals.parts)


def _implied_unit(reading: Reading, values: Values) -> str | None:
    """The layout's usual unit, unless the figures are too small to be the nation's kWh."""
    is_converted = reading.unit == "kWh" and not (values.numbers > _MOST_GWH).any()
    return None if is_converted else reading.unit


def _words_about(table: Table, axis: TimeAxis, reading: Reading) -> str:
    """The labels that may say over what period each value is taken."""
    labels = (table.name(column) for column in (axis.columns[0], reading.columns[0]))
    return " ".join(map(fold, (*labels, reading.variable, *table.titles, table.grid.sheet)))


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
        "Give the clock that the file keeps with --timezone, such as America/Bogota or UTC. "
        "European exchanges keep that of Europe/Berlin for every country"
    )


def _clock_zone(axis: TimeAxis, spec: SeriesSpec, layout: Layout, hints: Hints) -> str:
    """The zone that the file's times are told in."""
    if axis.timezone:
        return axis.timezone
    if layout.timezone and layout.for_all_zones:
        return layout.timezone
    kept, given = layout.timezone, hints.timezone
    if kept and given and reserved_spec(spec.series_id) and not _same_clock(kept, given):
        raise InputError(f"This layout keeps the time of {kept}, not {given}. Omit --timezone")
    return hints.timezone or layout.timezone or spec.timezone


def _same_clock(zone: str, other: str) -> bool:
    year = pd.date_range("2020-01-01 12:00", "2020-12-31 12:00")
    return bool((year.tz_localize(zone) == year.tz_localize(other)).all())


def _clock_doubts(
    axis: TimeAxis, spec: SeriesSpec, layout: Layout, hints: Hints
) -> tuple[str, ...]:
    """A warning, where a zone's own clock was assumed although its exchange keeps another."""
    has_offsets = np.isfinite(axis.stamps.offsets).any()
    is_told = has_offsets or axis.timezone or layout.timezone or hints.timezone
    if is_told or not zones_of(spec.series_id) or _same_clock(spec.timezone, _EXCHANGE_CLOCK):
        return ()
    return (
        f"The file names no time zone, so its hours were taken as those of {spec.timezone}. "
        "Exchanges publish in Central European time: if this file is theirs, undo the load and "
        f"give --timezone {_EXCHANGE_CLOCK}",
    )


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
        rows = period_rows(
            spec.step, days, values.numbers, spec.timezone, problem=problems, **columns
        )
        return rows.assign(blank=values.blank), []

    found = intervals.place_intervals(axis, zone, ~values.blank, values.versions)
    phantom = (found.problems == intervals.NO_SUCH_TIME) & ~values.blank
    if phantom.any() and not (axis.timezone or hints.timezone or layout.timezone):
        raise InputError(
            f"There is a value at a time that {zone} skipped in spring "
            f"({quoted(values.received[phantom][0])}), so the file may keep another clock. "
            f"Give --timezone: UTC, say, or {_EXCHANGE_CLOCK} for a European exchange's hours, "
            f"or {zone} to quarantine such rows"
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
    rows = _without_mixed_days(rows[~unused], axis.stamps.days[~unused])
    return rows, [*notes, *found.notes]


def _without_mixed_days(rows: pd.DataFrame, days: np.ndarray) -> pd.DataFrame:
    """Quarantine the days that hold two auctions, and refuse a file in which most days do.

    Were only the clashing times set aside, the quarter-hours of one auction would stay behind.
    """
    if not rows["start_utc"].duplicated().any():
        return rows
    usable = rows.assign(day=days).dropna(subset=["start_utc", "value"])
    distinct = usable.drop_duplicates(["start_utc", "version", "value"])
    clashes = distinct.duplicated(["start_utc", "version"]).groupby(distinct["day"]).sum()
    mixed = clashes.index[clashes >= _TWICE_A_DAY]
    if 2 * len(mixed) > len(clashes):
        raise InputError(
            f"On {counted(len(mixed), 'day')} the same times come twice with different values, as "
            "when two auctions are saved in one file. If a column tells them apart, choose one "
            "with --rows COLUMN=LABEL. If none does, no option can: download one auction alone"
        )
    return rows.assign(problem=rows["problem"].mask(np.isin(days, mixed), _TWO_AUCTIONS))


def _in_force(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Without blanks and placeholders before a sparse column's first value or after its last."""
    starts, blank = rows["start_utc"], rows["blank"] | (rows["problem"] == PLACEHOLDER)
    outside = blank & ~starts.between(starts[~blank].min(), starts[~blank].max())
    note = f"Passed over {counted(outside.sum(), 'blank')} before or after the column's values"
    return rows[~outside], [note] if outside.any() and not outside.all() else []
