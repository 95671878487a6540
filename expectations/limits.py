"""What each kind of series can plausibly hold.

Limits sit well outside anything observed. They catch a wrong unit or a placeholder, never a spike.
"""

import sys
from dataclasses import dataclass

from caudal.catalog import SeriesSpec
from caudal.sources.reserved import reserved_spec

# XM serves the newest demand days at 30% of normal or less, unflagged. From 2000 to 2021 no whole
# day fell under 74% of the median of the four weeks before it.
PARTIAL_DAY_SHARE = 0.6
REFERENCE_DAYS = 28

# A batch of at least this many rows is refused whole when most of them are implausible.
FEWEST_ROWS_TO_REFUSE = 10
LARGEST_IMPLAUSIBLE_SHARE = 0.5

# Colombian prices touched zero until 1996, and have not been under 21 COP/kWh since this day.
PRICE_FLOOR_SINCE = "2000-01-01"


@dataclass(frozen=True)
class Limits:
    """The plausible range of a kind of series, and the name of its suite.

    `lowest_median` catches a unit that is too small where single values near zero are real.
    `has_partial_days` marks a series whose newest days can be published before they are complete.
    """

    suite: str
    lowest: float = -sys.float_info.max
    highest: float = sys.float_info.max
    lowest_median: float | None = None
    has_partial_days: bool = False


ANY_SERIES = Limits("any series")

_BY_SERIES = {
    # A marginal cost can be far above any price that settles: 7,233 against 2,499 on 2024-09-30.
    # The cheapest hour in COP/MWh, the unit of XM's files, is still above this limit.
    "co.predispatch": Limits("pre-dispatch", 0, 30_000, lowest_median=1),
    "de.load_forecast": Limits("German load", 10_000, 200_000),
    "de.renewables_forecast": Limits("German wind and solar", 0, 400_000),
}
_BY_KIND_AND_UNIT = {
    ("price", "COP/kWh"): Limits("Colombian price", 0, 10_000, lowest_median=1),
    ("price", "EUR/MWh"): Limits("European price", -3_000, 10_000),
    ("inflow", "GWh"): Limits("inflow", 1, 3_000),
    ("reservoir", "GWh"): Limits("reservoir", 500, 40_000),
    ("demand", "GWh"): Limits("demand", 75, 1_000, has_partial_days=True),
    ("index", "index"): Limits("price index", 10, 2_000),
    ("climate", "°C"): Limits("climate index", -5, 5),
}


def limits_of(spec: SeriesSpec) -> Limits:
    """The limits that apply to a series. One of the user's own may hold any finite number."""
    if not reserved_spec(spec.series_id):
        return ANY_SERIES
    of_its_kind = _BY_KIND_AND_UNIT.get((spec.kind, spec.unit), ANY_SERIES)
    return _BY_SERIES.get(spec.series_id, of_its_kind)
