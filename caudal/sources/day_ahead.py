"""What the two services of European day-ahead data have in common."""

from collections.abc import Iterator
from datetime import date

from caudal.sources.grid_forecasts import FIRST_DAY, FORECASTS
from caudal.sources.protocol import Window
from caudal.sources.zones import ZONES, Zone, zones_of

# The coupled auction has traded quarter-hours since this instant, in UTC.
QUARTER_HOURS_SINCE = "2025-09-30 22:00"


def first_days() -> dict[str, date]:
    """Each zone's price and each grid forecast, with the first day to ask for."""
    series_ids = dict.fromkeys(zone.series.series_id for zone in ZONES)
    prices = {name: min(zone.first_day for zone in zones_of(name)) for name in series_ids}
    return prices | dict.fromkeys(FORECASTS, FIRST_DAY)


def zone_windows(series_id: str, window: Window) -> Iterator[tuple[Zone, Window]]:
    """The window, cut where one bidding zone succeeded another."""
    for zone in zones_of(series_id):
        part = Window(max(window.start, zone.first_day), min(window.end, zone.last_day))
        if part.start <= part.end:
            yield zone, part
