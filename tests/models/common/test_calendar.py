import numpy as np
import pandas as pd
import pytest

from caudal.errors import UsageError
from caudal.models.common import calendar
from caudal.models.common.calendar import HALF_DAY, REST_DAY, SUNDAY, WORKDAY

# Thursday 9 May 2024 was Ascension Day in Germany.
WEEK = pd.date_range("2024-05-06", "2024-05-12")


def test_a_holiday_counts_as_a_sunday_and_makes_a_bridge_of_the_friday_after():
    assert calendar.effective_weekdays(WEEK, "DE").tolist() == [0, 1, 2, SUNDAY, 4, 5, SUNDAY]
    kinds = [WORKDAY, WORKDAY, WORKDAY, REST_DAY, HALF_DAY, HALF_DAY, REST_DAY]
    assert calendar.day_kinds(WEEK, "DE").tolist() == kinds
    assert calendar.day_kinds(WEEK, None).tolist() == [WORKDAY] * 5 + [HALF_DAY, REST_DAY]
    assert np.array_equal(calendar.weekday_dummies(WEEK), np.eye(7))


def test_harmonics_at_a_quarter_cycle():
    waves = calendar.harmonics(np.array([0.25]), 2, "day")
    assert list(waves) == ["day_sin1", "day_cos1", "day_sin2", "day_cos2"]
    assert np.ravel(list(waves.values())) == pytest.approx([1, 0, 0, -1])


def test_an_unknown_country_is_named():
    with pytest.raises(UsageError, match="country XX"):
        calendar.is_holiday(WEEK, "XX")
