"""Replies of the services, saved to a file as they came or by way of a spreadsheet."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.errors import InputError
from caudal.sources import noaa, simem, xm_portal
from caudal.sources.batch import Batch
from caudal.sources.files import target_series, units
from caudal.sources.files.grid import HEADER_ROWS, Grid
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import as_text, fold
from caudal.sources.files.numbers import read_numbers
from caudal.sources.files.table import Table
from caudal.sources.files.time_axis import find_time_axis
from caudal.sources.registry import MODULES

Found = tuple[str, list[Batch]]


def read_reply(content: bytes, path: Path, hints: Hints) -> Found | None:
    """Read a text file as a service's reply. None if no service recognises it."""
    asked = _asked(hints)
    # A pre-dispatch file is dated by its folder or by --year. Others need only their name.
    if batches := xm_portal.read_file(content, str(path), asked, hints.year):
        return "XM pre-dispatch", _checked(batches, path.name, replace(hints, unit=None))
    for service, module in MODULES.items():
        if (batches := import_module(module).read_saved(content, path.name, asked)) is not None:
            return f"{service} reply", _checked(batches, path.name, hints)
    return None


def read_noaa_sheet(grid: Grid, name: str, hints: Hints) -> Found | None:
    """Read NOAA's table of seasons as a spreadsheet saves it. None for any other grid."""
    if not any(fold(cell).startswith("seas") for cell in grid.cells[:HEADER_ROWS, :5].flat):
        return None
    text = "\n".join("\t".join(map(as_text, row)) for row in grid.cells)
    batches = noaa.read_saved(text.encode(), name, _asked(hints))
    return None if batches is None else ("noaa reply", _checked(batches, name, hints))


def is_simem_table(table: Table, hints: Hints) -> bool:
    """Whether the table has SIMEM's columns, and the user asks for no other variable of it."""
    wanted = fold(hints.column or "valor") in ("valor", "pb nal")
    return wanted and None not in _simem_columns(table).values()


def read_simem_table(table: Table, name: str, hints: Hints) -> Found:
    """Put times and numbers back as SIMEM writes them, and leave their meaning to its reader."""
    cells = {key: table.cells[:, column] for key, column in _simem_columns(table).items()}
    records = pd.DataFrame({key: list(map(as_text, column)) for key, column in cells.items()})
    stamps = find_time_axis(table, hints.date_order).stamps
    if np.isfinite(stamps.offsets).any():
        raise InputError("SIMEM's times are Bogotá's, with no offset from UTC. These have one")
    seconds = np.round(60 * np.nan_to_num(stamps.minutes)).astype(np.int64).astype("m8[s]")
    times = np.datetime_as_string(stamps.days + seconds)
    unread = "unreadable: " + records[["FechaHora", "Valor"]]
    records["FechaHora"] = unread["FechaHora"].where(np.isnat(stamps.days), times)
    numbers = read_numbers(cells["Valor"], hints.decimal, separator=table.grid.separator)
    values = unread["Valor"].where(np.isnan(numbers.values), numbers.values.astype(str))
    records["Valor"] = values.mask(numbers.blank, "")
    records.loc[table.ragged_rows(), "Valor"] = "the row has more cells than the header"
    return "SIMEM table", _checked(
        simem.batches_from_records(records, _asked(hints), name), name, hints
    )


def _simem_columns(table: Table) -> dict[str, int | None]:
    return {name: table.find(fold(name)) for name in simem.COLUMNS}


def _asked(hints: Hints) -> SeriesSpec | None:
    """The series that the user names. A new one has only what the options say of it."""
    if hints.series is None:
        return None
    unit = units.standard(hints.unit or "")
    timezone = hints.timezone or target_series.home_timezone(hints.series) or ""
    new = target_series.new_series(hints.series, unit, timezone, "intraday")
    return target_series.existing(hints.series, hints) or new


def _checked(batches: tuple[Batch, ...], name: str, hints: Hints) -> list[Batch]:
    for batch in batches:
        spec = batch.series
        if hints.unit and units.power_of_ten(units.standard(hints.unit), spec.unit) is None:
            raise InputError(
                f"Values in {hints.unit} cannot enter {spec.series_id}, in {spec.unit}"
            )
        if not spec.timezone:
            raise InputError(
                "The reply does not say which time zone its days are in. Give --timezone"
            )
        if stored := hints.known.get(spec.series_id):
            target_series.check_step(stored, spec.step)
        named_oni = "oni" in fold(Path(name).stem).split()
        if spec.series_id == "enso.roni" and named_oni and hints.series is None:
            raise InputError(
                "The file is named for ONI, but lacks the TOTAL column that only ONI has. "
                "Import it with that column, or give --series enso.roni if it is RONI"
            )
    if not any(len(batch.rows) for batch in batches):
        raise InputError("The reply holds no values")
    return list(batches)
