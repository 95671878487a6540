"""The model's settings."""

from typing import Literal

from pydantic import Field

from caudal.estimation.transform import TransformChoice
from caudal.models.common.bounds import SimulationOptions
from caudal.models.common.multiresolution import WaveletName

LEVELS = (1, 2, 3)


class WaveletOptions(SimulationOptions):
    """The transform, the choice of its level, and the orders tried in each band."""

    method: Literal["causal", "paper"] = "causal"
    """`paper` has a transform that sees later days: it is scored in sample and cannot forecast."""
    wavelet: WaveletName = "db4"
    transform: TransformChoice = "auto"
    window_days: int = Field(1096, ge=120)
    level: Literal["auto", 0, 1, 2, 3] = "auto"
    """`auto` is the lowest of 1 to 3 that nearly ties with the best. 0 is plain ARIMA."""
    gate: bool = False
    """Leave out each detail whose residuals fail Ljung and Box's test or Engle's."""
    held_out_days: int = Field(180, ge=20)
    """The last days of the sample, at most a quarter of it, on which the level is chosen."""
    max_order: int = Field(9, ge=1, le=9)
    """Cuts the paper's grids of AR and MA orders."""
    max_garch_order: int = Field(1, ge=1, le=7)
    """Cuts its grids of GARCH orders."""
    paths: int = Field(4000, ge=1000, le=200_000)
