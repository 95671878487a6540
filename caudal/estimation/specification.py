"""What to estimate: a mean, a variance process and an innovation distribution.

memory(B) * AR(B) * (y - mu - x'b) = MA(B) * e,    e = sqrt(h) * z
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Distribution = Literal["normal", "t", "ged", "nig"]
Method = Literal["joint", "two-step", "whittle", "two-step-whittle"]


@dataclass(frozen=True)
class Lags:
    """One multiplicative ARMA factor: a polynomial of `order` in B^`period`.

    Coefficients are named by lag (`ar1`, `ar24`), or by term (`sar1`, `sar2`) if `seasonal`.
    """

    order: int
    period: int = 1
    seasonal: bool = False


@dataclass(frozen=True)
class Mean:
    """The conditional mean: ARMA factors, integer differences and long-memory factors.

    `differences` lists the lags of integer differences: (1,) or (1, 7) or (168,).
    `fractional` adds (1-B)^d, and `fractional_season` s adds (1-B^s)^d_seasonal.
    Each period p in `gegenbauer` adds (1 - 2cos(2pi/p)B + B^2)^d_p, named `d_<p>`.
    `constant` is `mu`: the level, or the drift where the series is differenced.
    """

    ar: tuple[Lags, ...] = ()
    ma: tuple[Lags, ...] = ()
    differences: tuple[int, ...] = ()
    fractional: bool = False
    fractional_season: int | None = None
    gegenbauer: tuple[float, ...] = ()
    constant: bool = True

    @classmethod
    def arima(cls, ar: int, differences: int, ma: int, *, constant: bool = True) -> "Mean":
        """The mean of an ARIMA model with these three orders."""
        return cls(
            ar=(Lags(ar),) if ar else (),
            ma=(Lags(ma),) if ma else (),
            differences=(1,) * differences,
            constant=constant,
        )


@dataclass(frozen=True)
class Variance:
    """The conditional variance: GARCH, FIGARCH, EGARCH or GJR.

    It has `arch_order` lags of squared shocks (`alpha`) and `garch_order` of variance (`beta`).
    With both zero it is the constant `omega`. `stationary` keeps persistence at or below
    `max_persistence`.
    """

    arch_order: int = 0
    garch_order: int = 0
    process: Literal["garch", "figarch", "egarch", "gjr"] = "garch"
    stationary: bool = True
    max_persistence: float = 1 - 1e-6


@dataclass(frozen=True)
class Specification:
    """A model to fit or simulate. `fixed` holds parameters, by name, at given values."""

    mean: Mean = Mean()
    variance: Variance = Variance()
    distribution: Distribution = "normal"
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def symmetric(self) -> bool:
        """Whether a path of shocks is as likely as its opposite."""
        return self.distribution != "nig" and self.variance.process in ("garch", "figarch")
