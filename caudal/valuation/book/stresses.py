"""Named episodes of the past, replayed on the book's coming months."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from caudal.arrays import Floats


class Episode(NamedTuple):
    """A run of months whose prices stress a book. Its measure is `stress_<name>`."""

    name: str
    title: str
    first: str
    last: str


EPISODES = (
    Episode("el_nino_2015_16", "El Niño of 2015-16", "2015-09", "2016-04"),
    Episode("el_nino_2023_24", "El Niño of 2023-24", "2023-08", "2024-04"),
    Episode("late_2024", "Late 2024", "2024-09", "2024-12"),
    # Cheap months are the bad case of a generator, and of a load that has bought too much.
    Episode("la_nina_2021", "La Niña of 2021", "2021-05", "2021-09"),
)


@dataclass(frozen=True)
class Stress:
    """An episode's hourly prices, each month as (days, 24), times `inflation`.

    `inflation` is None where no price index reaches both dates, and the prices are as they were.
    """

    episode: Episode
    months: list[Floats]
    inflation: float | None

    def replay(self, step: int, days: int) -> Floats:
        """The episode's month number `step`, from 0, cut or repeated to a month of `days`."""
        return np.resize(self.months[step], (days, 24))


def find_stresses(hours: pd.DataFrame, index: pd.Series | None) -> list[Stress]:
    """The episodes that `hours` holds whole, in the money of the price index's newest month."""
    stresses = []
    for episode in EPISODES:
        months = pd.date_range(episode.first, episode.last, freq="MS")
        parts = [hours[month : month + pd.offsets.MonthEnd()].to_numpy() for month in months]
        if [len(part) for part in parts] != months.days_in_month.tolist():
            continue
        inflation = None
        if index is not None and months.isin(index.index).all():
            inflation = float(index.iloc[-1] / index[months].mean())
        stresses.append(Stress(episode, [part * (inflation or 1) for part in parts], inflation))
    return stresses
