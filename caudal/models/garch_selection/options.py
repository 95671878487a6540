"""The settings of `garch-selection`."""

from typing import Annotated

from pydantic import Field

from caudal.diagnostics.criteria import Criterion
from caudal.estimation.specification import Distribution
from caudal.estimation.transform import TransformChoice
from caudal.models.protocol import Options

Order = tuple[Annotated[int, Field(ge=0, le=24)], Annotated[int, Field(ge=1, le=24)]]


class SelectionOptions(Options):
    """The candidates, the criterion that ranks them, and how returns are prepared."""

    orders: tuple[Order, ...] = Field(((0, 1), (1, 1), (2, 1), (1, 2)), min_length=1)
    """Pairs (p, q), as Bollerslev writes them: p lags of variance and q of squared shocks."""
    distributions: tuple[Distribution, ...] = Field(("normal", "t", "ged"), min_length=1)
    criterion: Criterion = "rissanen"
    window_days: int = Field(731, ge=28)
    transform: TransformChoice = "auto"
    profile: bool = True
    """Take the usual mean and size of each hour's return out first."""
    flat_share: float = Field(0.05, ge=0, le=1)
    """If more than this share of returns is zero, model whether the price moves on its own."""
    forecast_days: int = Field(7, ge=1, le=60)
    """How far an hourly series is forecast."""
    paths: int = Field(10_000, ge=200, le=100_000)
    seed: int = Field(0, ge=0)
