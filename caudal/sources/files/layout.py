"""What a layout makes of a table: which of its cells hold which series."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Reading:
    """One column of values, or a column per hour. `series_id` is None if the file does not say.

    `unit` is the layout's own, for where the table states none. `rows` picks out the rows meant,
    and `problems` gives a reason for each row that must not be used. A `sparse` column is blank
    outside the dates it applies to. `parts` is the column naming what is summed within a day.
    """

    columns: tuple[int, ...]
    series_id: str | None = None
    unit: str | None = None
    rows: np.ndarray | None = None
    problems: np.ndarray | None = None
    sparse: bool = False
    parts: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """`timezone` is the clock that the publisher keeps. `unnamed` says why --series is needed."""

    name: str
    readings: tuple[Reading, ...]
    timezone: str | None = None
    unnamed: str = "The file does not say which series it holds"
    credit: str = ""
