"""The settings of `ensemble`."""

from pydantic import Field, PositiveFloat, field_validator

from caudal.markets import Market
from caudal.models.common.predispatch import PREDISPATCH
from caudal.models.protocol import Options
from caudal.models.registry import HEADLINE, MODULES, find_model

Weights = tuple[PositiveFloat, PositiveFloat, PositiveFloat]

# Chosen on Colombian origins of 2008-2018 and German ones of 2014-2015.
_STARTING_WEIGHTS = {
    "naive": (0.002, 0.02, 0.03),
    "sarfima-garch": (0.01, 0.16, 0.03),
    "gigarch": (0.003, 0.02, 0.03),
    "jump-diffusion": (0.005, 0.08, 0.03),
    "wavelet": (0.002, 0.02, 0.03),
    "hydro": (0.978, 0.70, 0.85),
    "lear": (1.0, 0.02, 0.6),
    "chronos": (0.05, 0.02, 0.6),
}


class EnsembleOptions(Options):
    """The members of `ensemble`, and how fast it learns from its track record."""

    members: dict[str, Weights] = Field(_STARTING_WEIGHTS, min_length=1)
    """The models to combine, each with its starting weights for day 1, day 30 and the hours."""
    predispatch: bool = True
    """Whether to use the pre-dispatch, where the market has one."""
    starting_gain: float = Field(1.15, ge=0.5, le=1.5)
    """Where the gain starts. It multiplies the daily median's move from the last known day."""
    firmness: float = Field(0.5, gt=0)
    """How strongly the starting weights and gain hold against the track record."""
    half_life_days: float = Field(365, ge=7)
    """An error this old counts half as much as the newest."""
    calibration_rate: float = Field(0.015, ge=0, le=0.1)
    """How far one miss widens an interval. Zero leaves the intervals as combined."""

    def members_in(self, market: Market) -> list[str]:
        """The user's members, or else those of the default ones that run daily in this market."""
        chosen = "members" in self.model_fields_set
        return [name for name in self.members if chosen or find_model(name).daily_series(market)]

    @field_validator("members")
    @classmethod
    def _able(cls, members: dict[str, Weights]) -> dict[str, Weights]:
        for name in members:
            if name == PREDISPATCH:
                raise ValueError(f"{name} takes no weight: the option `predispatch` turns it on")
            if name not in MODULES or name == HEADLINE or not find_model(name).forecasts:
                raise ValueError(f"{name} is not a model whose forecasts can be combined")
        return members
