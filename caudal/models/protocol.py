"""The one protocol behind which every model sits."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, ConfigDict

from caudal.markets import Market
from caudal.models.context import Context, Job
from caudal.models.results import Estimate, Forecast


class Options(BaseModel):
    """A model's settings. `--set KEY=VALUE` passes JSON where VALUE is JSON, and text otherwise."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class Preset:
    """A paper's specification and window. The window is cut to the data at hand."""

    options: Mapping[str, Any]
    start: date | None = None
    end: date | None = None
    other_series: str | None = None
    """The same market's prices as a file has them, for when the usual series is not stored."""


OptionsT = TypeVar("OptionsT", bound=Options)


class Model(ABC, Generic[OptionsT]):
    """A way to fit a series and, for most, to forecast it.

    A model holds no state. It raises UnsuitableDataError to be recorded as `skipped`.
    """

    name: ClassVar[str]
    options_type: type[OptionsT]
    forecasts: ClassVar[bool] = True
    record_days: ClassVar[int] = 0
    """How far back the model reads its own past forecasts and those of the jobs it needs."""
    uses_headline: ClassVar[bool] = False
    """Whether it reads the stored headline forecast, and so must follow a new issue of that."""
    refit_days: ClassVar[int] = 91
    """Days between refits in a backtest, unless the user chooses."""

    def daily_series(self, market: Market) -> tuple[str, ...]:
        """The series on which the daily run fits this model. The first is the default."""
        return (market.price,)

    def default_series(self) -> str:
        """The series for `caudal fit` when none is named."""
        return "co.price"

    def paper_preset(self, series_id: str) -> Preset | None:
        """The paper's specification for this series, if the model comes from one."""
        return None

    def needs(self, series_id: str, market: Market, options: OptionsT) -> tuple[Job, ...]:
        """Jobs to run first, at the same origin. They get the same preset as this one."""
        return ()

    def extra_series(self, options: OptionsT) -> tuple[str, ...]:
        """Series to load beside the target and the market's roles."""
        return ()

    def can_resume(self, context: Context) -> bool:
        """Whether data that a skipped fit lacked has come, so a backtest should refit at once."""
        return False

    @abstractmethod
    def fit(self, context: Context, options: OptionsT) -> Estimate:
        """Estimate the model on what is known at `context.origin`."""

    def forecast(self, state: Any, context: Context, options: OptionsT) -> Forecast:
        """Forecast from `context.origin`, absorbing any days since the fit without refitting.

        Must not change `state`: a backtest calls this for many origins.
        """
        return Forecast()
