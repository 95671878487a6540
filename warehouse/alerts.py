"""Raise each alert once."""

import pandas as pd

from warehouse.writer import Writer, utc_now

_RAISE = """
INSERT INTO alerts BY NAME
SELECT
    $1 - 1 + row_number() OVER (ORDER BY kind, series_id, key) AS alert_id,
    $2 AS run_id, $3 AS raised_at, *
FROM (
    SELECT DISTINCT ON (kind, series_id, key)
        kind, series_id, CAST(key AS VARCHAR) AS key, severity, message
    FROM staged
) ANTI JOIN alerts USING (kind, series_id, key)
"""


def raise_alerts(writer: Writer, alerts: pd.DataFrame) -> None:
    """Store the alerts that are new. `alerts` has kind, series_id, key, severity and message."""
    if len(alerts):
        first_id = writer.next_id("alerts", "alert_id")
        with writer.staged(alerts):
            writer.execute(_RAISE, first_id, writer.run_id, utc_now())
