"""A recognised layout: which cells of a table hold which series."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Reading:
    """The cells that hold one series: a column of values, or a column per hour.

    series_id  None if the file does not say
    unit       the publisher's usual unit, for where the table states none
    rows       a mask of the rows meant. None for all
    variable   the label that those rows share, if it picked them
    problems   for each row, why it must not be used, or None
    sparse     whether the column is blank outside the dates that it applies to
    secondary  whether it is left out when the user names a series of their own and no column
    parts      the column that names the rivers or reservoirs to be summed by day
    """

    columns: tuple[int, ...]
    series_id: str | None = None
    unit: str | None = None
    rows: np.ndarray | None = None
    variable: str = ""
    problems: np.ndarray | None = None
    sparse: bool = False
    secondary: bool = False
    parts: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A publisher's table format, with a reading for each series in it.

    `timezone` is the clock that the publisher keeps. It is `for_all_zones` where an exchange tells
    every country's hours by its own clock. `date_order` settles dates that leave it open, and
    `unnamed` says why --series is needed.
    """

    name: str
    readings: tuple[Reading, ...]
    timezone: str | None = None
    unnamed: str = "The file does not say which series it holds"
    credit: str = ""
    for_all_zones: bool = False
    date_order: str | None = None
