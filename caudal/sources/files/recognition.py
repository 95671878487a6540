"""Turn a file's tables into batches: by a known layout if one fits, else by the options."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from caudal.errors import InputError
from caudal.sources.batch import Batch
from caudal.sources.files import colombia, europe, saved_replies, target_series
from caudal.sources.files.assembly import assemble
from caudal.sources.files.grid import Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.intervals import find_step
from caudal.sources.files.labels import as_text, listed, quoted
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.table import Table, find_table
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
)


def read_tables(grids: list[Grid], path: Path, hints: Hints) -> tuple[str, list[Batch]]:
    """The layout's name and its batches. Every sheet in a known layout is read."""
    name = path.name
    if len(grids) == 1 and (seasons := saved_replies.read_noaa_sheet(grids[0], name, hints)):
        return seasons
    tables = [table for grid in grids if (table := _table_in(grid, is_alone=len(grids) == 1))]
    if len(tables) == 1 and saved_replies.is_simem_table(tables[0], hints):
        return saved_replies.read_simem_table(tables[0], name, hints)
    layouts = [(table, _recognise(table, name)) for table in tables]
    known = [(table, layout) for table, layout in layouts if layout]
    if not tables:
        raise InputError(_why_no_table(grids))
    if not known and len(tables) > 1:
        sheets = listed(table.grid.sheet for table in tables)
        raise InputError(f"Several sheets hold a table: {sheets}. Choose one with --sheet")
    read = [(table, *_read(table, layout, name, hints)) for table, layout in known or layouts]
    batches = _merged([batch for _, _, batches in read for batch in batches])
    if unread := [g.sheet for g in grids if g.sheet not in {t.grid.sheet for t, _, _ in read}]:
        batches[0] = batches[0].noting(f"Passed over other sheets: {listed(unread)}")
    return ", ".join(dict.fromkeys(layout for _, layout, _ in read)), batches


def _table_in(grid: Grid, *, is_alone: bool) -> Table | None:
    try:
        return find_table(grid)
    except InputError as error:
        if is_alone:
            raise
        raise InputError(f"Sheet {quoted(grid.sheet)}: {error}. --sheet reads one alone") from None


def _why_no_table(grids: list[Grid]) -> str:
    rows = next((grid.cells for grid in grids if grid.cells.size), None)
    if rows is None:
        return "The file is empty"
    last = " | ".join(as_text(cell) for cell in rows[-1][:6] if cell != "")
    return (
        "Found no rows with a date and a number. Dates are written like 2024-01-31, 31/01/2024 or "
        f"31 ene 2024, and the last row is {quoted(last)}"
    )


def _recognise(table: Table, name: str) -> Layout | None:
    return next(filter(None, (recognise(table, name) for recognise in LAYOUTS)), None)


def _read(table: Table, layout: Layout | None, name: str, hints: Hints) -> tuple[str, list[Batch]]:
    if layout is None and hints.series is None:
        raise InputError(
            "This is a table of dates and values in no layout that Caudal knows. "
            "Name its series with --series"
        )
    readings = _chosen(table, layout, hints) if layout else []
    whole = find_time_axis(table, hints.date_order)
    if layout is None or not readings:
        readings = [choose_values(table, whole, hints.column)]
        layout = Layout("table", (), layout.timezone if layout else None)
    readings, misfits = _of_the_tables_step(table, whole, readings)
    batches = []
    for reading in readings:
        series_id = hints.series or reading.series_id
        if series_id is None:
            raise InputError(f"{layout.unnamed}. Name it with --series")
        if reading.series_id is None:
            target_series.check_variable(series_id, _labels(table, reading, name, hints))
        part, axis = table, whole
        if reading.rows is not None and not reading.rows.all():
            part = table.keeping(reading.rows)
            axis = find_time_axis(part, hints.date_order or whole.stamps.order)
            if reading.problems is not None:
                reading = replace(reading, problems=reading.problems[reading.rows])
        batch = assemble(part, axis, layout, reading, series_id, hints)
        batches.append(europe.coupled_only(batch, table) if layout.name == europe.ENTSOE else batch)
    if not any(batch.rows["value"].notna().any() for batch in batches):
        raise InputError(f"Column {quoted(table.name(readings[0].columns[0]))} has no numbers")
    batches = [batch for batch in batches if len(batch.rows)]
    batches[0] = batches[0].noting(*table.notes, *misfits)
    return layout.name, batches


def _chosen(table: Table, layout: Layout, hints: Hints) -> list[Reading]:
    """The readings that the options leave. None, if they ask for a column of the user's choice."""
    readings, series_id = list(layout.readings), hints.series
    is_reserved = series_id is not None and reserved_spec(series_id) is not None
    if hints.column:
        named = named_columns(table, hints.column, list(range(len(table.header))))
        readings = [r for r in readings if len(r.columns) == 1 and r.columns[0] in named]
        if not readings and named and (is_reserved or series_id is None):
            wanted = series_id or "one of Caudal's series"
            raise InputError(
                f"Column {quoted(table.name(named[0]))} is not {wanted}. "
                "Give it a series of its own with --series"
            )
        if not readings and series_id is None:
            raise InputError(f"There is no column {quoted(hints.column)}")
    if series_id is None or not readings:
        return readings
    if matching := [reading for reading in readings if reading.series_id in (series_id, None)]:
        return matching
    if not is_reserved:
        readings = [reading for reading in readings if not reading.secondary] or readings
    held = list(dict.fromkeys(reading.series_id for reading in readings))
    if is_reserved:
        raise InputError(
            f"The file holds {', '.join(map(str, held))} ({layout.name}), not {series_id}"
        )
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
    labels = [hints.column or ""]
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
            batch = replace(earlier, rows=rows).noting(*batch.notes)
        merged[batch.series.series_id] = batch
    return list(merged.values())
