"""The settings of `ensemble`."""

from pydantic import Field, PositiveFloat, field_validator

from caudal.models.protocol import Options
from caudal.models.registry import HEADLINE, MODULES, find_model

# Chosen on Colombian origins of 2008-2018 and German ones of 2014-2015.
_STARTING_WEIGHTS = {
    "naive": (0.002, 0.02),
    "sarfima-garch": (0.01, 0.16),
    "gigarch": (0.015, 0.02),
    "jump-diffusion": (0.005, 0.08),
    "wavelet": (0.002, 0.02),
    "hydro": (0.966, 0.70),
}


class EnsembleOptions(Options):
    members: dict[str, tuple[PositiveFloat, PositiveFloat]] = Field(_STARTING_WEIGHTS, min_length=1)
    """The models to combine, each with its starting weights for day 1 and for day 30."""
    starting_gain: float = Field(1.15, ge=0.5, le=1.5)
    """The daily median's move from the last known day is multiplied by a gain, which starts here."""
    firmness: float = Field(0.5, gt=0)
    """How strongly the starting weights and gain hold against the track record."""
    half_life_days: float = Field(365, ge=7)
    """An error this old counts half as much as the newest."""
    calibration_rate: float = Field(0.015, ge=0, le=0.1)
    """How far one miss widens an interval. Zero leaves the intervals as combined."""

    @field_validator("members")
    @classmethod
    def _able(cls, members: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        for name in members:
            if name not in MODULES or name == HEADLINE or not find_model(name).forecasts:
                raise ValueError(f"{name} is not a model whose forecasts can be combined")
        return members
