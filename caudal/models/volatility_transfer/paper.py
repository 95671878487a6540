"""Galeano's specification and window, and the figures of Table 4-16."""

from collections.abc import Callable
from datetime import date

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate


def _parameter(name: str) -> Callable[[Estimate], float]:
    return lambda estimate: estimate.selected.parameter(name)


def _ratio(lag: int) -> Callable[[Estimate], float]:
    return lambda estimate: estimate.selected.diagnostic("classical", f"t_weight{lag}")


_WEIGHTS = (-0.006052, -0.011936, 0.018629, -0.019364, 0.057877)

PAPER = Preset(
    {"shape": "free", "max_lag": 4, "noise": (2, 1)},
    start=date(2000, 1, 1),
    end=date(2013, 5, 31),
    published=(
        Published("Delay in days", 4, _parameter("delay")),
        Published("Weight at that delay", _WEIGHTS[4], _parameter("peak_weight")),
        *(
            Published(f"Weight at lag {lag}", weight, _parameter(f"weight{lag}"))
            for lag, weight in enumerate(_WEIGHTS)
        ),
        Published("Classical t at lag 2", 1.1770, _ratio(2)),
        Published("Classical t at lag 4", 4.2004, _ratio(4)),
        Published("Noise ar1", 0.296789, _parameter("ar1")),
        Published("Noise ar2", 0.678637, _parameter("ar2")),
        Published("Noise ma1", 0.210381, _parameter("ma1")),
    ),
)
