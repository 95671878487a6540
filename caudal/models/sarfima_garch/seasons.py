"""Which cycles a series is given: its calendar's own, or the year's."""

from dataclasses import dataclass

import pandas as pd

from caudal.dataset import SeriesData
from caudal.errors import UnsuitableDataError
from caudal.models.common.calendar import annual_harmonics
from caudal.models.common.sample import Sample
from caudal.models.common.series_calendar import SeriesCalendar
from caudal.models.sarfima_garch.options import SarfimaGarchOptions

_WATER_HARMONICS = 2
"""The second gives Colombia's two rainy seasons. More forecast 2008-2018 no better."""
_FEWEST_ANNUAL_DAYS = 700
"""In under two years, the annual cycle cannot be told from a wandering level."""


@dataclass(frozen=True)
class Seasons:
    """The period of the seasonal factors in steps, and the number of annual harmonics."""

    period: int | None
    harmonics: int
    note: str = ""

    @classmethod
    def choose(cls, data: SeriesData, sample: Sample, options: SarfimaGarchOptions) -> "Seasons":
        """Those of the options, with `auto` settled by the series' kind and calendar."""
        is_water = data.spec.kind in ("inflow", "reservoir")
        period, usual = options.season, 0
        if period == "auto":
            period, usual = (
                (None, _WATER_HARMONICS) if is_water else (SeriesCalendar.of(data).season, 0)
            )
        harmonics = usual if options.annual_harmonics is None else options.annual_harmonics
        if harmonics and (sample.last_day - sample.first_day).days < _FEWEST_ANNUAL_DAYS:
            if options.annual_harmonics:
                raise UnsuitableDataError("annual harmonics need a sample of two years")
            return cls(period, 0, "no annual cycle, which needs a sample of two years")
        return cls(period, harmonics)

    def regressors(self, days: pd.DatetimeIndex) -> pd.DataFrame | None:
        """The harmonics, a row for each of these days in order."""
        return pd.DataFrame(annual_harmonics(days, self.harmonics)) if self.harmonics else None
