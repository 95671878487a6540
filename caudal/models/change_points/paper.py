"""The settings and window of Arbeláez and Trespalacios, and the changes that they find."""

from datetime import date

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate


def preset(series_id: str) -> Preset:
    """The paper's window and settings."""
    options = {
        "transform": "identity",
        "shift_invariant": False,
        "trim_share": 0.02,
        "clip_deviations": None,
        "shortest_days": 10,
        "penalty": "most-stable",
        "alert_days": 0,
    }
    published = _PUBLISHED if series_id == "co.price" else ()
    return Preset(options, date(2000, 1, 1), date(2001, 12, 31), published)


def _published_change(position: int, column: str, quantity: str, paper: float | str) -> Published:
    def read(estimate: Estimate) -> float | str:
        values = estimate.selected.tables["change_points"][column]
        if position >= len(values):
            return "not found"
        value = values.iloc[position]
        return str(value.date()) if column == "day" else float(value)

    return Published(quantity, paper, read)


_PUBLISHED = (
    Published("Changes of variance", 2, lambda estimate: estimate.selected.parameter("changes")),
    _published_change(0, "day", "Last day before the first change", "2000-07-24"),
    _published_change(0, "value", "Price on the first change's day, COP/kWh", 42.58),
    _published_change(1, "day", "Last day before the second change", "2001-03-22"),
    _published_change(1, "value", "Price on the second change's day, COP/kWh", 51.37),
)
