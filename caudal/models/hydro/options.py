"""The settings of `hydro`."""

from typing import Literal, get_args

from pydantic import Field, field_validator

from caudal.models.common.bounds import SimulationOptions
from caudal.models.targets import HOURLY_DAYS

Input = Literal["hours", "inflow", "reservoir", "demand", "enso"]
Learner = Literal["regression", "trees", "networks", "thresholds"]


class HydroOptions(SimulationOptions):
    """The training window, inputs and learners of `hydro`."""

    window_days: int | None = Field(9131, ge=150)
    """Null fits on all the history."""
    half_life_days: float = Field(7305, ge=30)
    """A day this old counts half as much as the newest."""
    inputs: tuple[Input, ...] = get_args(Input)
    """What to use beside the series' own days and the calendar, where the market has it."""
    learners: tuple[Learner, ...] = get_args(Learner)
    """The estimators whose medians are averaged for the daily value."""
    hourly_days: int = Field(HOURLY_DAYS, ge=0, le=HOURLY_DAYS)
    """Days for which each hour is forecast too."""

    @field_validator("learners")
    @classmethod
    def _cover_every_day(cls, learners: tuple[Learner, ...]) -> tuple[Learner, ...]:
        if not {"regression", "trees"} & set(learners):
            raise ValueError("include regression or trees: the others forecast only some days")
        return learners
