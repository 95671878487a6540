"""What `predispatch` and the ensemble that uses it must agree on."""

from caudal.dataset import SeriesData
from caudal.estimation.transform import Transform

PREDISPATCH = "predispatch"
"""The model's name, and the role of its input."""

_LINEAR_BELOW = 0.05
"""Of the typical price. The scale is a log above about this, and bears zero or less."""


def log_like_scale(price: SeriesData) -> Transform:
    """An asinh on which differences are relative changes, as on a log."""
    typical = float(price.values.iloc[-365:].abs().median())
    return Transform("asinh", 0.0, _LINEAR_BELOW * typical or 1.0)
