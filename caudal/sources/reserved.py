"""The series ids whose meaning Caudal fixes, so that no other variable is filed under them."""

from caudal.catalog import CATALOG, SeriesSpec
from caudal.sources.zones import zones_of


def reserved_spec(series_id: str) -> SeriesSpec | None:
    """The catalog's series or the bidding zone's price with this id. None for a user's own."""
    zones = zones_of(series_id)
    return CATALOG.get(series_id) or (zones[0].series if zones else None)
