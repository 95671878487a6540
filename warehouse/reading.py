"""Read the warehouse into the shapes that the library takes."""

import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.catalog import CATALOG, SeriesSpec
from caudal.dataset import Dataset, SeriesData
from caudal.errors import UsageError
from caudal.models.context import Job

_VIEWS = {"week": ("weekly", "week"), "month": ("monthly", "month")}
_SPECS = """
SELECT series_id, unit, timezone, step, kind, publication_lag_days, description FROM series
"""
_MEMORY = """
SELECT memory FROM fits
WHERE model = ? AND series_id = ? AND origin < ? AND purpose = 'daily' AND memory IS NOT NULL
ORDER BY origin DESC, fit_id DESC LIMIT 1
"""


def read_specs(connection: DuckDBPyConnection) -> dict[str, SeriesSpec]:
    """Every stored series, by id. The catalog's publication lag outranks one stored earlier."""
    stored = (SeriesSpec(*row) for row in connection.execute(_SPECS).fetchall())
    return {
        spec.series_id: replace(
            spec, publication_lag_days=CATALOG.get(spec.series_id, spec).publication_lag_days
        )
        for spec in stored
    }


def require_series(connection: DuckDBPyConnection, series_id: str) -> SeriesSpec:
    """A stored series' spec. Raises `UsageError`, listing those stored, if there is none."""
    specs = read_specs(connection)
    if series_id not in specs:
        stored = f"It has: {', '.join(sorted(specs))}" if specs else "It is empty"
        raise UsageError(f"The warehouse has no series {series_id}. {stored}")
    return specs[series_id]


def read_dataset(
    connection: DuckDBPyConnection, series_ids: Iterable[str], since: date = date.min
) -> Dataset:
    """The values of these series from a day on. One that is not stored is left out."""
    specs = read_specs(connection)
    return {
        name: SeriesData(
            specs[name],
            read_values(connection, specs[name], since),
            _hours(connection, specs[name], since),
        )
        for name in sorted(specs.keys() & series_ids)
    }


def read_values(
    connection: DuckDBPyConnection, spec: SeriesSpec, since: date = date.min
) -> pd.Series:
    """A series' values by complete local day, or by the first day of each week or month."""
    view, period = _VIEWS.get(spec.step, ("daily", "day"))
    query = f"SELECT {period} AS day, value FROM {view} WHERE series_id = ? AND day >= ? ORDER BY 1"
    return connection.execute(query, [spec.series_id, since]).df().set_index("day")["value"]


def read_memory(connection: DuckDBPyConnection, job: Job, origin: date) -> dict[str, Any]:
    """What a model kept from its last daily fit before `origin`, or an empty dict.

    Only earlier origins count, so that running a day again starts from the same place.
    """
    row = connection.execute(_MEMORY, [*job, origin]).fetchone()
    return json.loads(row[0]) if row else {}


def _hours(connection: DuckDBPyConnection, spec: SeriesSpec, since: date) -> pd.DataFrame | None:
    if spec.step != "intraday":
        return None
    query = """
    SELECT start_utc, day, hour, value FROM hourly WHERE series_id = ? AND day >= ? ORDER BY 1
    """
    return connection.execute(query, [spec.series_id, since]).df().set_index("start_utc")
