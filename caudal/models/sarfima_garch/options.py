"""The settings of `sarfima-garch`, and the specification that they describe."""

from typing import Annotated, Literal

from pydantic import Field

from caudal.estimation.specification import (
    Distribution,
    Lags,
    Mean,
    Method,
    Specification,
    Variance,
)
from caudal.estimation.transform import TransformChoice
from caudal.models.common.bounds import SimulationOptions


class SarfimaGarchOptions(SimulationOptions):
    """The sample, the orders of mean and variance, the estimator, and the simulation's size."""

    window_days: int | None = Field(3653, ge=120)
    """Null fits on all the history."""
    transform: TransformChoice = "auto"
    level: Literal["estimate", "mean", "zero"] = "estimate"
    """`mu` is estimated with the rest, held at the sample's mean, or left out."""
    differences: int = Field(0, ge=0, le=2)
    fractional: bool = True
    season: Annotated[int, Field(ge=2)] | Literal["auto"] | None = "auto"
    """The period of `d_seasonal` and the seasonal factors, in steps. Null leaves them out.
    `auto` is the week, or 12 months. Inflows know no week, and take annual harmonics instead."""
    annual_harmonics: int | None = Field(None, ge=0, le=5)
    """Pairs of sine and cosine of the day of the year, in the mean. Null leaves it to `season`."""
    ar: int | None = Field(None, ge=0, le=30)
    ma: int | None = Field(None, ge=0, le=30)
    """An order left null is chosen by AIC, up to `max_ar` or `max_ma`."""
    max_ar: int = Field(3, ge=0, le=10)
    max_ma: int = Field(3, ge=0, le=10)
    seasonal_ar: int = Field(0, ge=0, le=10)
    seasonal_ma: int = Field(2, ge=0, le=10)
    variance: Literal["auto", "garch", "figarch", "egarch", "gjr"] = "garch"
    """`auto` chooses between GARCH and FIGARCH."""
    arch_order: int = Field(1, ge=0, le=10)
    garch_order: int = Field(1, ge=0, le=10)
    max_persistence: float = Field(0.999, gt=0, le=1)
    distribution: Distribution = "nig"
    method: Method = "joint"
    fixed: dict[str, float] = Field(default_factory=dict)
    paths: int = Field(40_000, ge=100, le=1_000_000)
    backtest_paths: int = Field(4_000, ge=100, le=1_000_000)

    def specification(self, sample_mean: float, season: int | None) -> Specification:
        """An order yet to be chosen is 0 here. `sample_mean` is taken after differencing."""

        def factors(order: int | None, seasonal_order: int) -> tuple[Lags, ...]:
            seasonal = [Lags(seasonal_order, season, seasonal=True)] if season else []
            return tuple(lags for lags in (Lags(order or 0), *seasonal) if lags.order)

        mean = Mean(
            ar=factors(self.ar, self.seasonal_ar),
            ma=factors(self.ma, self.seasonal_ma),
            differences=(1,) * self.differences,
            fractional=self.fractional,
            fractional_season=season if self.fractional else None,
            constant=self.level != "zero",
        )
        process = "garch" if self.variance == "auto" else self.variance
        variance = Variance(
            self.arch_order, self.garch_order, process, max_persistence=self.max_persistence
        )
        level = {"mu": sample_mean} if self.level == "mean" else {}
        return Specification(mean, variance, self.distribution, level | self.fixed)
