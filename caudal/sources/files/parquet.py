"""Parquet files, measured against the limits from their metadata."""

from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.grid import Grid, grid_of
from caudal.sources.files.labels import quoted


def parquet_grid(content: bytes) -> Grid:
    """A Parquet file's flat columns, with their names as the first row."""
    try:
        metadata = pq.read_metadata(pa.BufferReader(content))
        limits.check_shape(metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        fields = [f for f in metadata.schema.to_arrow_schema() if not pa.types.is_nested(f.type)]
        # As dictionaries, a long text that every row repeats is held once.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=[f.name for f in fields])
        table = file.read([field.name for field in fields], use_threads=False)
        columns = [_cells(column) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise InputError(f"The Parquet file is damaged or cut short: {quoted(error)}") from None
    header = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    zones = [f.type.tz for f in fields if pa.types.is_timestamp(f.type) and f.type.tz]
    named = next((zone for zone in zones if zone[0] not in "+-"), None)
    return grid_of(enumerate(chain([header], zip(*columns, strict=True)), 1), timezone=named)


def _cells(column: Any) -> list[Any]:
    cells: list[Any] = []
    for chunk in column.chunks:
        if pa.types.is_dictionary(chunk.type):
            words = _values(chunk.dictionary)
            cells += ["" if code is None else words[code] for code in chunk.indices.to_pylist()]
        else:
            cells += _values(chunk)
    return cells


def _values(array: Any) -> list[Any]:
    if pa.types.is_decimal(array.type) or pa.types.is_float32(array.type):
        # By way of text, so that a single-precision 0.1 stays 0.1.
        array = array.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(array.type):
        array = array.cast(pa.timestamp("us", array.type.tz), safe=False)
    return ["" if value is None or value != value else value for value in array.to_pylist()]
