"""How likely an hour above a scarcity price is, as rows of `valuations` and as alerts."""

import numpy as np
import pandas as pd

from caudal.alerts import ALERT_COLUMNS, alert_row
from caudal.arrays import Floats
from caudal.valuation.history import MarketData
from caudal.valuation.months import DeliveryMonths

# An alert needs scarcity to be more likely than not, this month or the next.
_LIKELY = 0.5
_MONTHS_WATCHED = 2
# An episode ends after this long without an hour above the price: more than one calm month.
_QUIET = pd.Timedelta(days=45)


def standard_error(samples: np.ndarray) -> Floats:
    """The standard error of each row's mean. It is exactly zero for a month that has settled."""
    spread = np.subtract(samples, samples[:, :1], dtype=float).std(axis=1, ddof=1)
    return spread / np.sqrt(samples.shape[1])


def scarcity_rows(months: DeliveryMonths) -> list[pd.DataFrame]:
    """For each scarcity price: the chance of an hour above it, their number, and the excess."""
    return [
        months.rows(
            "base", {measure: (values.mean(axis=1), standard_error(values))}, scarcity.strike
        ).assign(unit=unit, scarcity_id=scarcity.series_id)
        for scarcity in months.scarcity
        for measure, values, unit in (
            ("scarcity_probability", scarcity.hours > 0, "probability"),
            ("scarcity_hours", scarcity.hours, "hours"),
            ("scarcity_excess", scarcity.excess, months.unit),
        )
    ]


def scarcity_alerts(months: DeliveryMonths, data: MarketData, model: str) -> pd.DataFrame:
    """One alert per episode: its key names the month in which that began, or is expected to."""
    rows = []
    for scarcity in months.scarcity:
        chances = (scarcity.hours[:_MONTHS_WATCHED] > 0).mean(axis=1)
        # Real hours pass the lower scarcity price every month, so that is no news.
        if chances.max() < _LIKELY or scarcity.series_id == data.market.roles.get("scarcity_lower"):
            continue
        first = int(np.argmax(chances >= _LIKELY))
        month, began = months.months[first], _episode_start(scarcity.series_id, data)
        values = {
            "series_id": months.series_id,
            "scarcity_id": scarcity.series_id,
            "strike": scarcity.strike,
            "unit": months.unit,
            "month": f"{month:%Y-%m}",
            "chance": chances[first],
            "model": model,
        }
        if began is not None:
            values |= {"variant": "begun", "began": began}
        key = f"{scarcity.series_id} {began or month:%Y-%m}"
        rows.append(alert_row("scarcity_likely", key, "warning", **values))
    return pd.DataFrame(rows, columns=ALERT_COLUMNS)


def _episode_start(series_id: str, data: MarketData) -> pd.Timestamp | None:
    """The first of the days above the strike that reach the origin with no quiet spell between."""
    strikes, hourly = data.find(series_id), data.target.hourly
    if strikes is None or hourly is None:
        return None
    peaks = hourly.groupby("day")["value"].max()
    above = peaks.index[peaks > strikes.values.reindex(peaks.index, method="ffill")]
    if above.empty or pd.Timestamp(data.origin) - above[-1] > _QUIET:
        return None
    quiet = np.flatnonzero(above[1:] - above[:-1] > _QUIET)
    return above[quiet[-1] + 1 if len(quiet) else 0]
