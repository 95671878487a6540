"""Ganczarek's specification."""

from caudal.models.protocol import Preset

# The paper's prices are not at hand, so the preset keeps its window's length and not its dates.
PRESET = Preset(
    {
        "orders": ((0, 1), (1, 1), (2, 1)),
        "distributions": ("normal",),
        "window_days": 731,
        "profile": False,
        "flat_share": 1.0,
    },
    other_series="pl.price_pln",
)
