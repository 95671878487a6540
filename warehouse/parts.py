"""Remember which rivers or reservoirs each load summed, to tell when a later file lacks one."""

import pandas as pd

from warehouse.writer import Writer

_NEARBY = """
SELECT part, max(share) AS share
FROM load_parts JOIN loads USING (load_id)
WHERE series_id = $1 AND undone_at IS NULL
    AND load_parts.first_day <= $3 AND $2 <= load_parts.last_day
GROUP BY part ORDER BY share DESC, part
"""


def record_parts(writer: Writer, load_id: int, parts: pd.DataFrame) -> None:
    """`parts` has part, first_day, last_day and share."""
    writer.insert("load_parts", parts.assign(load_id=load_id))


def read_parts(
    writer: Writer, series_id: str, first: pd.Timestamp, last: pd.Timestamp
) -> pd.Series:
    """The parts that standing loads listed on any of these days, with their shares of the sum."""
    return writer.execute(_NEARBY, series_id, first, last).df().set_index("part")["share"]
