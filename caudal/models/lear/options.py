"""The settings of `lear`."""

from typing import Annotated

from pydantic import Field

from caudal.models.common.bounds import SimulationOptions

FEWEST_DAYS = 56
"""The shortest window of Lago and others."""


class LearOptions(SimulationOptions):
    """The windows and the penalty of `lear`. The defaults were chosen on Germany's 2014-2015."""

    windows: tuple[Annotated[int, Field(ge=FEWEST_DAYS)], ...] = Field(
        (84, 728, 1456), min_length=1
    )
    """Days of history for each set of regressions. Their forecasts are averaged."""
    half_life_share: float = Field(0.25, ge=0.1)
    """A day counts half as much as the newest when it is this share of its window old."""
    penalty: float = Field(0.14, gt=0)
    """The lasso's penalty, in units of a typical daily change over the root of the sample size."""
