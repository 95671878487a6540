"""Galeano's (2015) two specifications, with the figures that the thesis prints for them."""

from collections.abc import Mapping
from datetime import date
from functools import partial

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate

_END = date(2013, 5, 31)
_SHARED = {"variance": "garch", "distribution": "nig", "method": "two-step"}


def _parameter(name: str, estimate: Estimate) -> float:
    return estimate.selected.parameter(name)


def _figure(name: str, estimate: Estimate) -> float:
    return estimate.selected.diagnostic("fit", name)


def _published(
    parameters: Mapping[str, float], residual_sd: float, mean_volatility: float
) -> tuple[Published, ...]:
    return (
        *(Published(name, value, partial(_parameter, name)) for name, value in parameters.items()),
        Published("residual s.d.", residual_sd, partial(_figure, "residual_sd")),
        Published("mean volatility", mean_volatility, partial(_figure, "mean_volatility")),
    )


_PRICE = Preset(
    _SHARED
    | {"transform": "log", "level": "mean", "fixed": {"d": 0.29, "d_seasonal": 0.35}}
    | {"ar": 1, "ma": 3, "seasonal_ar": 0, "seasonal_ma": 2, "arch_order": 2, "garch_order": 2},
    start=date(1998, 7, 1),
    end=_END,
    published=_published(
        {"ar1": 0.917, "ma1": -0.504, "ma2": -0.049, "ma3": -0.037, "sma1": -0.242, "sma2": -0.061}
        | {"alpha1": 0.151, "alpha2": 0.006, "beta1": 0.227, "beta2": 0.596}
        | {"skew": -0.055, "shape": 1.07},
        residual_sd=0.1039,
        mean_volatility=0.0978,
    ),
)

_INFLOW = Preset(
    _SHARED
    | {"transform": "identity", "level": "zero", "fractional": False, "season": None}
    | {"ar": 7, "differences": 1, "ma": 2},
    start=date(2000, 1, 1),
    end=_END,
    published=_published(
        {"omega": 5.34, "alpha1": 0.125, "beta1": 0.874, "skew": 0.663, "shape": 1.51},
        residual_sd=32.64,
        mean_volatility=30.06,
    ),
)

PRESETS = {"co.price": _PRICE, "co.inflow": _INFLOW}
