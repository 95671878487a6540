"""The Colombian market behind the stand-ins: the demo's six years, repeated to fill any span."""

from datetime import timedelta
from functools import lru_cache

import numpy as np
import pandas as pd

from caudal.catalog import CATALOG
from caudal.sources.simulated import simulated_market

# Whole weeks and nearly whole years, so that weekdays and seasons survive the repetition.
_CYCLE_DAYS = 2191
_DAYS_IN_HAND = 120
_BOGOTA_BEHIND_UTC = pd.Timedelta(hours=5)
_DERIVED = {
    "co.price_tx1": ("co.price", 1.004),
    "co.price_weighted": ("co.price", 1.02),
    "co.scarcity_lower": ("co.scarcity", 0.45),
    "co.scarcity_upper": ("co.scarcity", 0.95),
    "co.price_transactions": ("co.price", 0.98),
}


class Colombia:
    """A day's values never depend on when they are asked for.

    There is no seam from five years before `today` to four months after it.
    """

    def __init__(self, today):
        self.revisions = {}
        self._last_day = today + timedelta(days=_DAYS_IN_HAND)

    def values(self, series_id, start, end):
        source, factor = _DERIVED.get(series_id, (series_id, 1))
        days = pd.date_range(start, end)
        cycle = _simulated(self._last_day)[source].to_numpy()
        per_day = 24 if CATALOG[source].step == "intraday" else 1
        cycle = cycle.reshape(-1, per_day)[1 : _CYCLE_DAYS + 1]
        table = factor * cycle[((days - pd.Timestamp(self._last_day)).days - 1) % _CYCLE_DAYS]
        if series_id == "co.price_weighted":
            table = table.mean(axis=1, keepdims=True)
        hours = pd.to_timedelta(np.tile(np.arange(table.shape[1]), len(days)), unit="h")
        return pd.Series(table.ravel(), days.repeat(table.shape[1]) + hours + _BOGOTA_BEHIND_UTC)

    def warmth(self, months):
        """The El Niño index that drove the inflows."""
        index = _simulated(self._last_day)["enso.oni"]
        cycle = np.pad(index.to_numpy(), (0, 72 - len(index)), mode="edge")
        first = index.index[0]
        return cycle[(12 * (months.year - first.year) + months.month - first.month) % 72]


@lru_cache(maxsize=8)
def _simulated(last_day):
    batches = (batch for payload in simulated_market(last_day) for batch in payload.batches)
    return {batch.series.series_id: batch.rows.set_index("start_utc")["value"] for batch in batches}
