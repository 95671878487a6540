"""The specification of Diongue, Guégan and Vignal."""

import math

from caudal.models.protocol import Preset

METHOD = "two-step-whittle"
SLOW_PERIOD = round(2 * math.pi / 0.001)
"""The one-factor model's cycle, in hours: the paper's frequency of 0.001."""

# The paper's prices are not at hand, so the preset keeps its 20,856 hours and not their dates.
PRESET = Preset(
    {"variant": "auto", "method": METHOD, "slow_period": SLOW_PERIOD, "window_days": 869}
    | {"fractional": False, "ar": 0, "garch_order": 0, "distribution": "t", "shape": 3}
)
