"""Regimes, the changes between them and their alerts, as the warehouse stores them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from caudal import enso
from caudal.alerts import ALERT_COLUMNS, alert_row
from caudal.arrays import Integers
from caudal.dataset import SeriesData


def with_climate(days: pd.DataFrame, index: SeriesData | None) -> pd.DataFrame:
    """`days` with each one's `oni` and `episode`, missing where the index does not reach."""
    if index is None or index.spec.step != "month":
        return days.assign(oni=np.nan, episode=None)
    return days.assign(
        oni=enso.on_days(index.values, days.index),
        episode=enso.on_days(enso.phases(index.values), days.index),
    )


def describe_regimes(days: pd.DataFrame, ends: Integers) -> pd.DataFrame:
    """Rows of `regimes`, which end at `ends`.

    `days` has `value`, `scaled`, `detail`, `oni` and `episode`.
    """
    numbers = np.repeat(np.arange(1, len(ends) + 1), np.diff(ends, prepend=0))
    frame = days.assign(day=days.index, step=days["scaled"].diff(), regime=numbers)
    groups = frame.groupby("regime")
    shares = groups["episode"].value_counts(normalize=True).reset_index()
    commonest = shares.drop_duplicates("regime").set_index("regime")
    return pd.DataFrame(
        {
            "first_day": groups["day"].first(),
            "last_day": groups["day"].last(),
            "days": groups.size(),
            "volatility": groups["step"].std(),
            "detail_volatility": groups["detail"].std(),
            "mean_value": groups["value"].mean(),
            "oni": groups["oni"].mean(),
            "episode": commonest["episode"],
            "episode_share": commonest["proportion"],
        }
    ).reset_index()


def describe_changes(days: pd.DataFrame, regimes: pd.DataFrame) -> pd.DataFrame:
    """Rows of `change_points`: the last day of each regime but the last."""
    volatility = regimes["detail_volatility"]
    before, after = volatility.to_numpy()[:-1], volatility.to_numpy()[1:]
    rows = days.loc[regimes["last_day"].iloc[:-1], ["value", "oni", "episode"]]
    rows = rows.rename_axis("day").reset_index()
    return rows.assign(direction=np.where(after > before, "up", "down"))


def new_regime_alerts(
    series_id: str, regimes: pd.DataFrame, changes: pd.DataFrame, new: Sequence[int], scale: str
) -> pd.DataFrame:
    """An alert for each change whose position is in `new`."""
    rows = []
    for position in new:
        before, after = regimes.iloc[position], regimes.iloc[position + 1]
        rose = changes["direction"].iloc[position] == "up"
        rows.append(
            alert_row(
                "new_regime",
                f"{series_id}:{after['change_id']}",
                "warning" if rose else "info",
                variant="more" if rose else "less",
                series_id=series_id,
                day=after["first_day"],
                after=after["volatility"],
                before=before["volatility"],
                scale=scale,
            )
        )
    return pd.DataFrame(rows, columns=ALERT_COLUMNS)
