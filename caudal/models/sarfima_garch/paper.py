"""Galeano's (2015) specifications for the price and for inflows."""

from datetime import date

from caudal.models.protocol import Preset

_END = date(2013, 5, 31)
_SHARED = {"variance": "garch", "distribution": "nig", "method": "two-step"}


_PRICE = Preset(
    _SHARED
    | {"transform": "log", "level": "mean", "fixed": {"d": 0.29, "d_seasonal": 0.35}}
    | {"ar": 1, "ma": 3, "seasonal_ar": 0, "seasonal_ma": 2, "arch_order": 2, "garch_order": 2},
    start=date(1998, 7, 1),
    end=_END,
)

_INFLOW = Preset(
    _SHARED
    | {"transform": "identity", "level": "zero", "fractional": False, "season": None}
    | {"ar": 7, "differences": 1, "ma": 2},
    start=date(2000, 1, 1),
    end=_END,
)

PRESETS = {"co.price": _PRICE, "co.inflow": _INFLOW}
