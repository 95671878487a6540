"""Galeano's specification, on the part of the window that XM's inflows cover."""

from datetime import date

from caudal.models.protocol import Preset

PAPER = Preset(
    {"shape": "free", "max_lag": 4, "noise": (2, 1)}, date(2000, 1, 1), date(2013, 5, 31)
)
