"""The specification of Diongue, Guégan and Vignal, and the figures of their Tables II and III."""

import math
from collections.abc import Callable

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate

_SLOW_PERIOD = round(2 * math.pi / 0.001)

# The paper writes its moving averages with a minus sign.
_COEFFICIENTS = {
    "one-factor": {f"d_{_SLOW_PERIOD}": 0.38, "ar24": 0.874, "ma24": -0.706, "ma168": -0.851}
    | {"omega": 0.0167, "alpha1": 0.594},
    "three-factor": {"d_24": 0.135, "d_168": 0.214, "d_12": 0.141, "ar24": 0.863, "ar168": 0.951}
    | {"ma24": -0.720, "ma168": -0.794, "omega": 0.0141, "alpha1": 0.756},
}


def _parameter(variant: str, name: str) -> Callable[[Estimate], float]:
    def read(estimate: Estimate) -> float:
        fits = {fit.variant: fit for fit in estimate.fits}
        return fits[f"{variant}, whittle"].parameter(name)

    return read


# The paper's prices are not at hand, so the preset keeps its 20,856 hours and not their dates.
PRESET = Preset(
    {"variant": "auto", "method": "whittle", "slow_period": _SLOW_PERIOD, "window_days": 869}
    | {"fractional": False, "ar": 0, "garch_order": 0, "distribution": "t", "shape": 3},
    published=tuple(
        Published(f"{variant} {name}", value, _parameter(variant, name))
        for variant, values in _COEFFICIENTS.items()
        for name, value in values.items()
    ),
)
