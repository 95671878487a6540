"""The settings and window with which Arbeláez and Trespalacios find their changes."""

from datetime import date

from caudal.models.protocol import Preset

PRESET = Preset(
    {"transform": "identity", "shift_invariant": False, "trim_share": 0.02, "clip_deviations": None}
    | {"shortest_days": 10, "penalty": "most-stable", "alert_days": 0},
    date(2000, 1, 1),
    date(2001, 12, 31),
)
