"""Raise each alert once."""

import pandas as pd

from caudal.alerts import ALERT_COLUMNS
from warehouse.writer import Writer, utc_now

_RAISE = """
INSERT INTO alerts BY NAME
SELECT
    $1 - 1 + row_number() OVER (ORDER BY kind, series_id, key) AS alert_id,
    $2 AS run_id, $3 AS raised_at, *
FROM (
    SELECT DISTINCT ON (kind, series_id, key)
        kind, series_id, CAST(key AS VARCHAR) AS key, severity, message,
        CAST(details AS VARCHAR) AS details
    FROM staged
) ANTI JOIN alerts USING (kind, series_id, key)
"""


def raise_alerts(writer: Writer, alerts: pd.DataFrame) -> None:
    """Store the alerts that are new. They are rows from `alert_row`, with `series_id` if any."""
    if len(alerts):
        first_id = writer.next_id("alerts", "alert_id")
        rows = alerts.reindex(columns=["series_id", *ALERT_COLUMNS])
        with writer.staged(rows.assign(series_id=rows["series_id"].astype("string").fillna(""))):
            writer.execute(_RAISE, first_id, writer.run_id, utc_now())
