"""The settings of `gigarch`."""

from typing import Annotated, Literal

from pydantic import Field

from caudal.estimation.transform import TransformChoice
from caudal.models.common.bounds import SimulationOptions

Variant = Literal["three-factor", "one-factor"]
Estimator = Literal["joint", "whittle", "two-step-whittle"]
_Period = Annotated[float, Field(ge=2)]


class GigarchOptions(SimulationOptions):
    """The variant, its cycles and orders, the estimator, and the simulation's size."""

    variant: Literal[Variant, "auto"] = "three-factor"
    """`auto` takes the variant with the lower RMSE over the days held out."""
    method: Estimator = "whittle"
    """`whittle` fits the variance by likelihood; the paper's `two-step-whittle`, by periodogram."""
    periods: Literal["calendar", "peaks"] | tuple[_Period, ...] = "calendar"
    """The cycles of `three-factor`, in steps: the calendar's, the periodogram's, or a list."""
    slow_period: _Period | None = None
    """The cycle of `one-factor`, in steps. Null takes the periodogram's highest peak."""
    fractional: bool = True
    """Adds (1-B)^d to `three-factor`, which otherwise cannot follow a moving level."""
    ar: int = Field(0, ge=0, le=6)
    ma: int = Field(0, ge=0, le=6)
    """Orders at lag 1, beside the seasonal factors."""
    arch_order: int = Field(1, ge=0, le=10)
    garch_order: int = Field(1, ge=0, le=10)
    max_persistence: float = Field(0.999, gt=0, le=1)
    distribution: Literal["normal", "t", "ged"] = "t"
    shape: float | None = Field(None, gt=0)
    """Holds the distribution's shape, which for Student t is its degrees of freedom."""
    window_days: int = Field(869, ge=56)
    transform: TransformChoice = "auto"
    holdout_days: int = Field(30, ge=1, le=365)
    compare: bool = True
    """Also fit both variants by `joint` and `whittle`, and score all on the days held out."""
    shocks: Literal["residuals", "garch"] = "residuals"
    """Paths resample whole weeks of residuals, or draw from the fitted GARCH and its law."""
    paths: int = Field(4_000, ge=100, le=40_000)
    backtest_paths: int = Field(400, ge=100, le=40_000)
