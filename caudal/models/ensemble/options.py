"""The settings of `ensemble`."""

from pydantic import Field, PositiveFloat, field_validator

from caudal.models.protocol import Options
from caudal.models.registry import HEADLINE, MODULES

_STARTING_WEIGHTS = {"naive": 0.1, "sarfima-garch": 0.2, "hydro": 0.7}


class EnsembleOptions(Options):
    members: dict[str, PositiveFloat] = Field(_STARTING_WEIGHTS, min_length=1)
    """The models to combine, each with its weight while there is no track record."""
    prior_days: float = Field(10, gt=0)
    """How firmly the starting weights hold against the track record."""
    half_life_days: float = Field(365, ge=7)
    """An error this old counts half as much as the newest."""
    calibration_rate: float = Field(0.01, ge=0, le=0.1)
    """How far one miss moves a quantile's level. Zero leaves the quantiles as combined."""

    @field_validator("members")
    @classmethod
    def _known(cls, members: dict[str, float]) -> dict[str, float]:
        if unknown := [name for name in members if name not in MODULES or name == HEADLINE]:
            raise ValueError(f"{', '.join(unknown)} cannot be a member")
        return members
