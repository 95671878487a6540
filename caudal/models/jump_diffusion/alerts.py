"""Warn, once an episode, when an hour above a scarcity price is more likely than not."""

import numpy as np
import pandas as pd

from caudal.models.context import Context
from caudal.models.jump_diffusion.months import Months, Scarcity

_LIKELY = 0.5
_MONTHS_WATCHED = 2
_QUIET = pd.Timedelta(days=45)


def scarcity_alerts(months: Months, context: Context) -> pd.DataFrame:
    """The key names the month in which the episode began, or else is expected to begin."""
    rows = []
    for scarcity in months.scarcity:
        chances = (scarcity.hours[:_MONTHS_WATCHED] > 0).mean(axis=1)
        if chances.max() < _LIKELY:
            continue
        first = int(np.argmax(chances >= _LIKELY))
        month, began = months.months[first], _episode_start(scarcity, context)
        message = (
            f"The chance that {months.series_id} exceeds {scarcity.series_id} "
            f"({scarcity.strike:,.2f} {months.unit}) in some hour of {month:%Y-%m} "
            f"is {chances[first]:.0%} under the jump-diffusion model."
        )
        if began is not None:
            message += f" It first did so on {began:%Y-%m-%d} in this episode."
        key = f"{scarcity.series_id} {began or month:%Y-%m}"
        rows.append(("scarcity_likely", key, "warning", message))
    return pd.DataFrame(rows, columns=["kind", "key", "severity", "message"])


def _episode_start(scarcity: Scarcity, context: Context) -> pd.Timestamp | None:
    """The first of the days above the strike that reach the origin with no quiet spell between."""
    strikes, hourly = context.find(scarcity.series_id), context.target.hourly
    if strikes is None or hourly is None:
        return None
    peaks = hourly.groupby("day")["value"].max()
    above = peaks.index[peaks > strikes.values.reindex(peaks.index, method="ffill")]
    if above.empty or pd.Timestamp(context.origin) - above[-1] > _QUIET:
        return None
    quiet = np.flatnonzero(above[1:] - above[:-1] > _QUIET)
    return above[quiet[-1] + 1 if len(quiet) else 0]
