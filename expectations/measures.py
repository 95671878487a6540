"""The columns that the suites judge, worked out for all batches of a series at once.

A measure is missing where it does not apply, and Great Expectations passes over missing values.
One that describes a whole day or batch is set on its first row, so a failure counts once.
"""

import numpy as np
import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.sources.reserved import reserved_spec
from caudal.sources.rows import day_rows, period_rows
from caudal.trading_days import missing_trading_days
from expectations.limits import FEWEST_ROWS_TO_REFUSE, PRICE_FLOOR_SINCE, REFERENCE_DAYS, Limits

_DIVISORS_OF_AN_HOUR = [minutes for minutes in range(1, 61) if 60 % minutes == 0]
_EARLIEST, _LATEST = pd.Timestamp("1678-01-01"), pd.Timestamp("2262-01-01")


def find_repeats(rows: pd.DataFrame) -> pd.Series:
    """Flag duplicate rows: exact copies, and blank rows whose interval has a value in another."""
    readable = rows["problem"].isna() & rows["start_utc"].notna()
    interval = ["batch", "start_utc", "minutes", "version"]
    twins = rows[readable & rows.duplicated(interval, keep=False)]
    filled = twins.groupby(interval, dropna=False)["value"].transform("count") > 0
    repeats = twins.duplicated([*interval, "value"]) | (filled & twins["value"].isna())
    return repeats.reindex(rows.index, fill_value=False)


def measure(
    rows: pd.DataFrame, spec: SeriesSpec, limits: Limits, recent: pd.Series | None
) -> pd.DataFrame:
    """One column per quantity that a check tests, with the index of `rows`.

    `rows` has a `batch` column and no duplicates. `recent` holds the series' stored daily values.
    """
    unread = rows["problem"].notna()
    timed = rows[~unread & rows["start_utc"].between(_EARLIEST, _LATEST)]
    local = timed["start_utc"].dt.tz_localize("UTC").dt.tz_convert(spec.timezone)
    timed = timed.assign(
        local=local.dt.tz_localize(None), version=pd.factorize(timed["version"])[0]
    )
    on_grid = _on_grid(timed, spec)
    valued = timed[timed["value"].notna()]
    placed = valued[on_grid[valued.index]]
    slots = _slots(placed)
    plausible = placed[placed["value"].between(limits.lowest, limits.highest)]
    sound = plausible[~slots.duplicated(keep=False)[plausible.index]]
    measures = {
        "readable": ~unread,
        "dated": unread | rows.index.isin(timed.index),
        "filled": unread | rows["value"].notna(),
        "value": rows["value"],
        "version": rows["version"],
        "days_ahead": (timed["start_utc"] - pd.Timestamp.now("UTC").tz_localize(None)).dt.days,
        "on_grid": on_grid.reindex(rows.index, fill_value=True),
        "slot": slots,
        "unread_share": _share_of_batch(unread, rows["batch"]),
        "implausible_share": _share_of_batch(~valued.index.isin(plausible.index), valued["batch"]),
        "periods_skipped": _periods_skipped(sound, spec),
    }
    if spec.step == "intraday":
        measures["minutes_missing"] = _minutes_missing(sound, spec.timezone)
    if limits.lowest_median is not None:
        modern = valued[valued["local"] >= PRICE_FLOOR_SINCE]
        medians = modern.groupby("batch")["value"].transform("median")
        measures["median"] = medians[~modern["batch"].duplicated()]
    if limits.has_partial_days:
        measures["share_of_normal"] = _share_of_normal(placed, sound, recent)
    return pd.DataFrame(measures, index=rows.index)


def _on_grid(rows: pd.DataFrame, spec: SeriesSpec) -> pd.Series:
    """Whether each interval starts and lasts as the series' step demands."""
    minutes = rows["minutes"]
    if spec.step == "intraday":
        divides = minutes.isin(_DIVISORS_OF_AN_HOUR)
        into_hour = (rows["local"] - rows["local"].dt.floor("h")).dt.total_seconds()
        return divides & (into_hour % (60 * minutes.where(divides, 1)) == 0)
    proper = period_rows(spec.step, rows["local"], rows["value"], spec.timezone).set_axis(
        rows.index
    )
    return (rows["start_utc"] == proper["start_utc"]) & (minutes == proper["minutes"])


def _slots(rows: pd.DataFrame) -> pd.Series:
    """A number that rows share when they overlap in time, within a batch and version."""
    ordered = rows.sort_values(["batch", "version", "start_utc"])
    groups = [ordered["batch"], ordered["version"]]
    ends = ordered["start_utc"] + pd.to_timedelta(ordered["minutes"], unit="min")
    taken_until = ends.groupby(groups).cummax().groupby(groups).shift()
    return (~(ordered["start_utc"] < taken_until)).cumsum()


def _share_of_batch(flags: pd.Series | np.ndarray, batch: pd.Series) -> pd.Series:
    grouped = pd.Series(flags, batch.index, dtype=float).groupby(batch)
    large = grouped.transform("size") >= FEWEST_ROWS_TO_REFUSE
    return grouped.transform("mean")[large & ~batch.duplicated()]


def _minutes_missing(rows: pd.DataFrame, timezone: str) -> pd.Series:
    """For each local day, the minutes that no version covers."""
    distinct = rows.assign(day=rows["local"].dt.normalize()).drop_duplicates(["batch", "start_utc"])
    covered = distinct.groupby(["batch", "day"])["minutes"].transform("sum")
    days = distinct.drop_duplicates(["batch", "day"])
    lengths = day_rows(days["day"], days["value"], timezone)["minutes"].set_axis(days.index)
    return lengths - covered[days.index]


def _periods_skipped(rows: pd.DataFrame, spec: SeriesSpec) -> pd.Series:
    """For each day, week or month of a batch, how many are absent just before it.

    Weekends and holidays are no gaps in a user's series that is quoted on trading days.
    """
    unit = "datetime64[M]" if spec.step == "month" else "datetime64[D]"
    numbered = rows[["batch"]].assign(period=rows["local"].to_numpy().astype(unit).astype(np.int64))
    periods = numbered.drop_duplicates().sort_values(["batch", "period"])
    skipped = periods.groupby("batch")["period"].diff() / (7 if spec.step == "week" else 1) - 1
    if spec.step == "day" and not reserved_spec(spec.series_id):
        for _, days in periods.groupby("batch")["period"]:
            missing = missing_trading_days(pd.DatetimeIndex(days.to_numpy().astype(unit)))
            if missing is not None:
                skipped[days.index[1:]] = missing
    return skipped


def _share_of_normal(
    rows: pd.DataFrame, sound: pd.DataFrame, recent: pd.Series | None
) -> pd.Series:
    """Each day's value over the median of the weeks before it, stored or arriving with it."""
    known = sound.groupby(sound["local"].dt.normalize())["value"].max()
    if recent is not None and len(recent):
        known = known.combine_first(recent.set_axis(pd.DatetimeIndex(recent.index)))
    days = pd.DatetimeIndex(rows["local"].dt.normalize())
    calendar = known.reindex(known.index.union(days.unique())).sort_index()
    normal = calendar.rolling(f"{REFERENCE_DAYS}D", closed="left").median()
    return rows["value"] / normal.reindex(days).to_numpy()
