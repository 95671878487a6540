"""Turn a file's tables into batches: by a known layout if one fits, else by the options."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from caudal.errors import InputError
from caudal.sources.batch import Batch
from caudal.sources.files import climate, colombia, europe, limits, saved_replies, target_series
from caudal.sources.files.assembly import assemble
from caudal.sources.files.dates import OpenDateOrderError
from caudal.sources.files.grid import Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.intervals import find_step
from caudal.sources.files.labels import as_text, fold, listed, quoted
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.national_totals import SUMMED_SERIES, is_part
from caudal.sources.files.sheets import find_tables
from caudal.sources.files.table import Table
from caudal.sources.files.time_axis import TimeAxis, find_time_axis
from caudal.sources.files.value_column import choose_values, named_columns
from caudal.sources.reserved import reserved_spec

LAYOUTS = (
    colombia.xm_prices,
    colombia.pydataxm_frame,
    colombia.xm_daily,
    colombia.dane_ipp,
    europe.smard,
    europe.entsoe_export,
    europe.tge,
    europe.epftoolbox,
    europe.nord_pool,
    europe.omie,
    climate.noaa_seasons,
)


def read_tables(grids: list[Grid], path: Path, hints: Hints) -> tuple[str, list[Batch]]:
    """The layout's name and its batches. Every sheet in a known layout is read."""
    name = path.name
    if len(grids) == 1 and (seasons := saved_replies.read_noaa_sheet(grids[0], name, hints)):
        return seasons
    tables = find_tables(grids, path, hints)
    if len(tables) == 1 and saved_replies.is_simem_table(tables[0], hints):
        return saved_replies.read_simem_table(tables[0], name, hints)
    layouts = [(table, _recognise(table, name)) for table in tables]
    chosen = [pair for pair in layouts if pair[1] and pair[1].readings]
    if not chosen:
        # A summary by year and month beside a table of dates is made from it.
        chosen = [pair for pair in layouts if not pair[0].grid.is_unfolded] or layouts
        if len(chosen) > 1:
            sheets = listed(table.grid.sheet for table in tables)
            raise InputError(f"Several sheets hold a table: {sheets}. Choose one with --sheet")
    read = [(table, *_read(table, layout, name, hints)) for table, layout in chosen]
    batches = _merged([batch for _, _, batches in read for batch in batches])
    if unread := [g.sheet for g in grids if g.sheet not in {t.grid.sheet for t, _, _ in read}]:
        batches[0] = batches[0].noting(f"Passed over other sheets: {listed(unread)}")
    return ", ".join(dict.fromkeys(layout for _, layout, _ in read)), batches


def _recognise(table: Table, name: str) -> Layout | None:
    return next(filter(None, (recognise(table, name) for recognise in LAYOUTS)), None)


def _read(table: Table, layout: Layout | None, name: str, hints: Hints) -> tuple[str, list[Batch]]:
    if hints.series is None and not (layout and layout.readings):
        raise InputError(
            "This is a table of dates and values in no layout that Caudal knows. "
            "Name its series with --series"
        )
    layout = layout or Layout("table", ())
    readings = _chosen(table, layout, hints)
    whole = _time_axis(table, layout, hints)
    if not readings:
        readings = [choose_values(table, whole, hints.column, hints.series or "")]
        layout = replace(layout, name="table", credit="")
    readings, misfits = _of_the_tables_step(table, whole, readings)
    if len(readings) > 1:
        _check_size(table, readings)
    batches = [_batch(table, whole, layout, reading, name, hints) for reading in readings]
    if not any(batch.rows["value"].notna().any() for batch in batches):
        raise InputError(
            f"Column {quoted(table.name(readings[0].columns[0]))} has no numbers. "
            "If another has, name it with --column"
        )
    batches = [batch for batch in batches if len(batch.rows)]
    batches[0] = batches[0].noting(*table.notes, *misfits)
    return layout.name, batches


def _time_axis(table: Table, layout: Layout, hints: Hints) -> TimeAxis:
    try:
        return find_time_axis(table, hints.date_order)
    except OpenDateOrderError:
        if layout.date_order is None:
            raise
        return find_time_axis(table, layout.date_order)


def _check_size(table: Table, readings: list[Reading]) -> None:
    rows = (len(table.rows) if r.rows is None else int(r.rows.sum()) for r in readings)
    try:
        limits.check_values(sum(n * len(r.columns) for n, r in zip(rows, readings, strict=True)))
    except InputError as error:
        raise InputError(f"{error}, or import one series at a time with --series") from None


def _batch(
    table: Table, axis: TimeAxis, layout: Layout, reading: Reading, name: str, hints: Hints
) -> Batch:
    series_id = hints.series or reading.series_id
    if series_id is None:
        raise InputError(f"{layout.unnamed}. Name it with --series")
    if reading.series_id is None:
        target_series.check_variable(series_id, _labels(table, reading, name, hints))
        if series_id in SUMMED_SERIES and reading.parts is None:
            _check_not_a_part(table, reading, series_id)
    if table.grid.is_unfolded:
        reading = replace(reading, sparse=True)
    if reading.rows is not None and not reading.rows.all():
        table = table.keeping(reading.rows)
        axis = find_time_axis(table, hints.date_order or axis.stamps.order)
        if reading.problems is not None:
            reading = replace(reading, problems=reading.problems[reading.rows])
    batch = assemble(table, axis, layout, reading, series_id, hints)
    return europe.coupled_only(batch, table) if layout.name == europe.ENTSOE else batch


def _check_not_a_part(table: Table, reading: Reading, series_id: str) -> None:
    for label in (reading.variable, table.name(reading.columns[0])):
        if is_part(fold(label)):
            raise InputError(
                f"{quoted(label)} is a part of the nation, and {series_id} is the whole. "
                "Give it a series of its own with --series"
            )


def _chosen(table: Table, layout: Layout, hints: Hints) -> list[Reading]:
    """The readings that the options leave. None, if they ask for a column of the user's choice."""
    readings, series_id = list(layout.readings), hints.series
    is_reserved = series_id is not None and reserved_spec(series_id) is not None
    if hints.column:
        named = named_columns(table, hints.column, list(range(len(table.header))))
        is_elsewhere = series_id is None or any(r.series_id == series_id for r in readings)
        readings = [r for r in readings if len(r.columns) == 1 and r.columns[0] in named]
        if not readings and named and is_elsewhere:
            wanted = series_id or "one of Caudal's series"
            raise InputError(
                f"Column {quoted(table.name(named[0]))} is not {wanted}. "
                "Give it a series of its own with --series"
            )
        if not readings and series_id is None:
            raise InputError(f"There is no column {quoted(hints.column)}. Omit --column")
    if series_id is None or not readings:
        return readings
    if matching := [reading for reading in readings if reading.series_id in (series_id, None)]:
        return matching
    if not is_reserved:
        readings = [reading for reading in readings if not reading.secondary] or readings
    held = list(dict.fromkeys(reading.series_id for reading in readings))
    if is_reserved:
        raise InputError(
            f"The file holds {', '.join(map(str, held))} ({layout.name}), not {series_id}. "
            f"Omit --series, or name the column that holds {series_id} with --column"
        )
    if len(held) > 1 and readings[0].rows is not None:
        raise InputError(f"The file holds several series: {listed(held)}. Choose one with --rows")
    if len(held) > 1:
        columns = listed(table.name(reading.columns[0]) for reading in readings)
        raise InputError(f"The file holds several series: {columns}. Choose one with --column")
    return readings


def _of_the_tables_step(
    table: Table, axis: TimeAxis, readings: list[Reading]
) -> tuple[list[Reading], list[str]]:
    """Without a column such as the spot price's daily mean, where others are daily by nature."""
    fitting, notes = [], []
    for reading in readings if len(readings) > 1 else ():
        spec = reserved_spec(reading.series_id or "")
        if spec is None or find_step(axis, spec.step) == spec.step:
            fitting.append(reading)
        else:
            column = quoted(table.name(reading.columns[0]))
            notes.append(f"Passed over column {column}, which lacks the step of {spec.series_id}")
    return (fitting, notes) if fitting else (readings, [])


def _labels(table: Table, reading: Reading, name: str, hints: Hints) -> list[str]:
    """All that the table says about what a reading's values are."""
    labels = [hints.column or "", reading.variable, *hints.rows]
    for column in table.matching(r"(?:codigo )?variable|metrica?(?: id)?|series?|auction|market"):
        cells = (
            table.cells[:, column] if reading.rows is None else table.cells[reading.rows, column]
        )
        labels += map(as_text, set(cells.tolist()))
    if len(reading.columns) == 1:
        labels.append(table.name(reading.columns[0]))
    # Titles and names describe the whole file, so they count only where it has nothing else.
    is_alone = hints.column is None and not table.matching(r"real price|day ahead price.*")
    return [*labels, *table.titles, table.grid.sheet, name] if is_alone else labels


def _merged(batches: list[Batch]) -> list[Batch]:
    """One batch per series."""
    merged: dict[str, Batch] = {}
    for batch in batches:
        if earlier := merged.get(batch.series.series_id):
            rows = pd.concat([earlier.rows, batch.rows], ignore_index=True)
            warnings = tuple(dict.fromkeys((*earlier.warnings, *batch.warnings)))
            parts = earlier.parts.joined(batch.parts) if earlier.parts else batch.parts
            batch = replace(earlier, rows=rows, warnings=warnings, parts=parts).noting(*batch.notes)
        merged[batch.series.series_id] = batch
    return list(merged.values())
