"""NOAA's El Niño indices as its web pages lay them out, with years down and seasons across."""

import re
from pathlib import Path

from caudal.sources.files.labels import fold
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.table import Table
from caudal.sources.noaa import CREDIT

_NAMES = {
    "enso.roni": r"\broni\b|relative oceanic ni",
    "enso.oni": r"\boni\b|(?<!relative )oceanic ni",
}


def noaa_seasons(table: Table, name: str) -> Layout | None:
    """Recognise ONI or RONI. They look alike, so a title or the file's name must say which."""
    if not table.grid.is_unfolded or table.labels != ("date", "value"):
        return None
    text = fold(Path(name).stem) + " " + " ".join(map(fold, table.titles))
    named = [series_id for series_id, pattern in _NAMES.items() if re.search(pattern, text)]
    if len(named) != 1:
        return None
    return Layout("NOAA seasons", (Reading((1,), named[0], "°C"),), credit=CREDIT)
