"""The grid operators' day-ahead forecasts, which both European services give by production type."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.errors import InputError
from caudal.sources.batch import Batch
from caudal.sources.rows import instant_rows, no_rows

FIRST_DAY = date(2015, 1, 1)
"""The operators have had to publish them since 2015."""


@dataclass(frozen=True)
class GridForecast:
    """A country's forecast, in MW, as the sum of `parts`.

    `country` and the keys of `parts` are Energy-Charts' names. The rest are ENTSO-E's codes.
    """

    country: str
    eic: str
    document_type: str
    parts: Mapping[str, str]


# The country, not the bidding zone, which lost Austria in 2018 and would put a step in the series.
_GERMANY = "de", "10Y1001A1001A83F"

FORECASTS = {
    "de.load_forecast": GridForecast(*_GERMANY, "A65", {"load": ""}),
    "de.renewables_forecast": GridForecast(
        *_GERMANY, "A69", {"solar": "B16", "wind_offshore": "B18", "wind_onshore": "B19"}
    ),
}


def summed(spec: SeriesSpec, parts: Mapping[str, pd.DataFrame], credit: str) -> Batch:
    """The sum of the parts' rows. An interval is blank unless every part has it exactly once."""
    wanted = FORECASTS[spec.series_id].parts
    if strangers := parts.keys() - wanted.keys():
        raise InputError(f"It holds {min(strangers)[:20]}, not {spec.series_id}")
    if len(wanted) == 1 or not parts:
        return Batch(spec, next(iter(parts.values()), no_rows()), credit=credit)
    rows = pd.concat([own.assign(part=name) for name, own in parts.items()], ignore_index=True)
    unreadable = rows["start_utc"].isna() | rows["problem"].notna()
    groups = rows[~unreadable].groupby(["start_utc", "minutes"])
    whole = (groups["part"].nunique() == len(wanted)) & (groups.size() == len(wanted))
    sums = groups["value"].sum(min_count=len(wanted)).where(whole).reset_index()
    total = instant_rows(sums["start_utc"], sums["minutes"], sums["value"])
    blank = int(total["value"].isna().sum())
    notes = (f"{blank} intervals are blank: each needs one value of {', '.join(wanted)}",)
    both = pd.concat([total, rows[unreadable].drop(columns="part")], ignore_index=True)
    return Batch(spec, both, notes if blank else (), credit)
