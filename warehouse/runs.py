"""What the published warehouse says of past runs."""

from datetime import UTC, datetime

from caudal.home import Home
from warehouse.snapshot import open_snapshot

_COMPLETED = """
SELECT 1 FROM runs
WHERE flow = 'daily' AND market = ? AND status = 'completed' AND as_of IS NULL AND started_at >= ?
"""


def completed_since(home: Home, market: str, moment: datetime) -> bool:
    """Whether a live daily run of the market began at or after this moment, and completed."""
    if not home.snapshot.exists():
        return False
    with open_snapshot(home) as connection:
        since = moment.astimezone(UTC).replace(tzinfo=None)
        return bool(connection.execute(_COMPLETED, [market, since]).fetchall())
