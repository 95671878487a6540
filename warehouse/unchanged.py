"""Tell whether a daily run would only repeat the last one's fits."""

import hashlib

from warehouse.writer import Writer

# Every change to the data is a load that added or revised something, or the undoing of one.
_DATA = """
SELECT max(load_id) FILTER (new + revised > 0), max(undone_at) FROM loads
"""
# A fit made since, by hand or in a backtest, may have changed the track record.
_NEWEST_FIT = """
SELECT run_id, fingerprint FROM fits WHERE list_contains(?, series_id) ORDER BY fit_id DESC LIMIT 1
"""


def fits_fingerprint(writer: Writer, *settings: object) -> str:
    """A hash of the stored data, and of whatever else decides the fits."""
    data = writer.execute(_DATA).fetchall()
    return hashlib.sha256(repr((data, settings)).encode()).hexdigest()


def run_with_same_fits(writer: Writer, series_ids: list[str], fingerprint: str) -> int | None:
    """The run that made these series' newest fits, if it had this fingerprint."""
    newest = writer.execute(_NEWEST_FIT, series_ids).fetchall()
    return newest[0][0] if newest and newest[0][1] == fingerprint else None


def mark_fits(writer: Writer, fingerprint: str) -> None:
    """Call it once all of a run's fits are stored, and none has failed."""
    writer.execute("UPDATE fits SET fingerprint = ? WHERE run_id = ?", fingerprint, writer.run_id)
