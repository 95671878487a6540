"""The model's settings, and the terms on which it values a month."""

from typing import Literal

from pydantic import Field

from caudal.estimation.transform import TransformChoice
from caudal.models.common.bounds import SimulationOptions
from caudal.valuation.pricing import Terms
from caudal.valuation.scenarios import MOST_MONTHS


class JumpOptions(SimulationOptions, Terms):
    """Settings of `jump-diffusion`. docs/models/jump-diffusion.md explains each."""

    method: Literal["forward", "paper"] = "forward"
    """`paper` follows Aguiar's steps, whose equations describe the sample but cannot forecast."""
    window_days: int = Field(1826, ge=120)
    deflate: bool = True
    transform: TransformChoice = "auto"
    spike_threshold: float = Field(3.0, ge=1.5)
    """In standard deviations."""
    level_decay: float = Field(0.9, ge=0.5, lt=1)
    """The weight of yesterday's level in today's."""
    level_caution: float = Field(2.0, ge=0)
    """Standard errors added to the level's weight, so that it reverts no faster than is proven."""
    holidays: bool = True
    jumps: bool = True
    garch: bool = True
    distribution: Literal["best", "normal", "t", "logistic", "laplace"] = "best"

    paths: int = Field(10_000, ge=1000, le=200_000)
    months: int = Field(MOST_MONTHS, ge=1, le=MOST_MONTHS)
    """Months valued after the origin's own."""
