"""The window, grids and gate of Arbeláez and Trespalacios."""

from datetime import date

from caudal.models.protocol import Preset

PRESET = Preset(
    {"method": "paper", "transform": "identity", "gate": True, "max_garch_order": 7},
    date(2000, 1, 1),
    date(2000, 12, 31),
)
