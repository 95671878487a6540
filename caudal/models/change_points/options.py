"""The settings of `change-points`."""

from typing import Literal

from pydantic import Field

from caudal.estimation.transform import TransformChoice
from caudal.models.common.multiresolution import WaveletName
from caudal.models.protocol import Options


class ChangePointOptions(Options):
    """The detail that is searched, how its spikes are limited, and the penalty of a change."""

    wavelet: WaveletName = "db4"
    transform: TransformChoice = "auto"
    shift_invariant: bool = True
    """Average the detail over both pairings of days, so that the first day does not matter."""
    trim_share: float = Field(0.0, ge=0, le=0.2)
    """This share of the detail, the largest by size, is replaced with its mean."""
    clip_deviations: float | None = Field(2.5, ge=1)
    """The detail is held within this many local standard deviations."""
    shortest_days: int = Field(30, ge=5)
    """No regime is shorter."""
    penalty: Literal["calibrated", "most-stable"] = "calibrated"
    strength: float = Field(3.0, gt=0, le=1000)
    """Scales the calibrated penalty. More gives fewer changes."""
    alert_days: int = Field(365, ge=0)
    """A new regime raises an alert only if it began within this many days of the origin."""
