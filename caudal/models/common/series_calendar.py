"""The steps on which a series has values: every day, trading days, weeks or months."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from caudal.arrays import Flags
from caudal.dataset import SeriesData
from caudal.models.common.calendar import is_holiday
from caudal.models.targets import daily_targets
from caudal.trading_days import LONGEST_CLOSURE, absent_weekdays, trading_weekdays

Unit = Literal["day", "trading day", "week", "month"]

MONTHS_AHEAD = 12
"""How far a monthly series is forecast. A horizon of 30 days would often hold no month."""

_RECENT_VALUES = 750
"""Three years of trading days: a calendar is read from these, since markets change theirs."""
_HOLIDAY_CALENDARS = ("IFEU", "ECB", "XETR", "XLON", "NYSE", "XWAR", "CO", "DE", "PL", "ES", "US")
"""Those of the main energy and stock exchanges and their countries, as `holidays` names them."""


@dataclass(frozen=True)
class SeriesCalendar:
    """When a series has values: at each step of `rule`, on the weekdays that `is_open` marks.

    `recent` are the dates from which this was read.
    """

    unit: Unit
    rule: pd.DateOffset
    recent: pd.DatetimeIndex
    is_open: Flags | None = None

    @classmethod
    def of(cls, data: SeriesData) -> "SeriesCalendar":
        """Read from the series' own dates. What fits no other calendar is daily, with gaps."""
        days = data.values.index[-_RECENT_VALUES:]
        steps = np.diff(days.to_numpy()) // np.timedelta64(1, "D")
        has_rhythm = data.spec.step == "day" and len(steps) > 1 and steps.min() > 1
        if data.spec.step == "month" or (has_rhythm and days.is_month_start.all()):
            return cls("month", pd.offsets.MonthBegin(), days)
        if has_rhythm and days.is_month_end.all():
            return cls("month", pd.offsets.MonthEnd(), days)
        if data.spec.step == "week" or (has_rhythm and not (steps % 7).any()):
            return cls("week", pd.offsets.Day(7), days)
        if (steps > 1).any() and (is_open := trading_weekdays(days)) is not None:
            return cls("trading day", pd.offsets.Day(), days, is_open)
        return cls("day", pd.offsets.Day(), days)

    @property
    def season(self) -> int | None:
        """Steps in the calendar's own cycle: a week of days, or a year of months."""
        if self.is_open is not None:
            return int(self.is_open.sum())
        return {"day": 7, "month": 12}.get(self.unit)

    def expected(self, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """These days and the steps that are missing among them. A holiday is not missing."""
        if self.is_open is None:
            return self._steps(days[0], days[-1]).as_unit(days.unit)
        every = days
        for gap in np.flatnonzero(absent_weekdays(days, self.is_open) > LONGEST_CLOSURE):
            every = every.union(self._steps(days[gap], days[gap + 1]).as_unit(days.unit))
        return every

    def future(
        self, last: pd.Timestamp, origin: date, horizon: int, country: str | None = None
    ) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
        """The targets within `horizon` days of the origin, and every step from `last` to their end.

        The steps outnumber the targets if `last` is older than the origin. There is always a
        target, and a monthly series has MONTHS_AHEAD. `country` may be whose holidays it keeps.
        """
        start = pd.Timestamp(origin)
        if self.unit == "month":
            horizon = (start + MONTHS_AHEAD * self.rule - start).days
        # Two weeks more hold the next step even after a long weekend.
        steps = self._steps(last, start + timedelta(horizon + 14))
        steps = steps[steps > last]
        if self.is_open is not None:
            steps = steps[~is_holiday(steps, self.holidays(country))]
        ahead = (steps - start).days.to_numpy()
        reach = max(horizon, ahead[ahead > 0][0])
        targets = daily_targets(origin, reach)
        if self.unit != "day":
            targets = targets[targets["horizon"].isin(ahead)].reset_index(drop=True)
        return targets, steps[ahead <= reach]

    def holidays(self, country: str | None = None) -> str | None:
        """The holiday calendar that best explains the weekdays without a value, if any does.

        Each scores one for a holiday without a value, and loses one for a holiday with a value.
        """
        weekdays = self._steps(self.recent[0], self.recent[-1])
        points = np.where(weekdays.isin(self.recent), -1, 1)
        if points.max() < 0:
            return None
        names = filter(None, (country, *_HOLIDAY_CALENDARS))
        scores = {name: points[is_holiday(weekdays, name)].sum() for name in names}
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] > 0 else None

    def _steps(self, first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
        days = pd.date_range(first, last, freq=self.rule)
        return days if self.is_open is None else days[self.is_open[days.day_of_week]]
