"""Sum rivers or reservoirs into a national figure for each day."""

import numpy as np
import pandas as pd

from caudal.sources.files.labels import counted
from caudal.sources.files.table import TOTAL_LABEL, Table

_WHOLE_COUNTRY = ("colombia", "sin", "sistema", "nacional", "agregado", "agregado sin")
_NATIONAL_TOTALS = ("total", "total general", "gran total", "grand total", "totales", "suma")
# XM lists at least 18 rivers, and from one day to the next drops at most 1 in 12.
_FEW_PARTS = 15
_LEAST_SHARE = 0.8


def daily_totals(table: Table, part: int, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """One row a day, and notes: the national total row if there is one, else the parts' sum.

    `rows` has one entry for each of the table's. A blank adds nothing, as in XM's own total.
    """
    region = table.find("region hidrologica")
    names = table.texts(part)
    regions = names if region is None else table.texts(region)
    national = _is_national(names) & (_is_national(regions) | (regions == ""))
    national |= _is_national(regions) & ((names == "") | _is_total(names))
    national |= regions == "colombia" if len(set(regions)) > 1 else False
    subtotal = ~national & (_is_total(names) | _is_total(regions))
    rows = rows.assign(part=regions + "/" + names)
    dated = rows["start_utc"].notna().to_numpy()
    listed = rows[dated & ~national & ~subtotal]
    parts = listed.drop_duplicates(["start_utc", "part", "value"])
    parts = parts[~(parts["blank"] & parts.duplicated(["start_utc", "part"], keep=False))]
    sums = _sums(parts, set(rows["part"][~dated & ~national & ~subtotal]))
    given = rows[dated & national & ~rows["blank"]]
    sums = sums[~sums["start_utc"].isin(given["start_utc"])]

    notes = []
    if len(given):
        notes.append(
            f"Took the national total row on {counted(given['start_utc'].nunique(), 'day')}"
        )
    if len(sums):
        count = parts["part"].nunique()
        notes.append(f"Summed {count:,} entries of column {table.name(part)!r} by day")
        if count < _FEW_PARTS and part != region:
            notes.append("That is fewer than XM lists: check that the file was not filtered")
    if subtotal.any():
        notes.append(f"Passed over {counted(int(subtotal.sum()), 'subtotal row')}")
    totals = pd.concat([given, sums, rows[~dated]], ignore_index=True).drop(columns="part")
    return totals.sort_values("start_utc", kind="stable"), notes


def _is_total(names: np.ndarray) -> np.ndarray:
    return np.isin(names, [name for name in set(names) if TOTAL_LABEL.fullmatch(name)])


def _is_national(names: np.ndarray) -> np.ndarray:
    named = [f"total {name}" for name in _WHOLE_COUNTRY] + [f"{n} total" for n in _WHOLE_COUNTRY]
    return np.isin(names, [*_WHOLE_COUNTRY, *_NATIONAL_TOTALS, *named])


def _sums(parts: pd.DataFrame, undated: set[str]) -> pd.DataFrame:
    """One row a day. A day with a part unreadable, given twice or absent carries the problem."""
    faulty = parts["problem"].notna()
    twice = parts.duplicated(["start_utc", "part"], keep=False)
    by_day = parts.groupby("start_utc")
    days = by_day[["minutes", "version"]].first()
    count = by_day.size()
    days["value"] = by_day["value"].sum(min_count=1)
    days["blank"] = days["value"].isna()
    days["received"] = by_day["received"].first() + " and " + (count - 1).astype(str) + " more"
    days["problem"] = pd.Series(None, days.index, dtype=object)

    nearby = count.rolling(5, center=True, min_periods=1).median()
    short = count < _LEAST_SHARE * nearby
    if undated:
        present = parts["part"].isin(undated).groupby(parts["start_utc"]).sum()
        short |= present < len(undated)
    days.loc[short, "problem"] = "the day lacks rows that the days around it have"
    for culprits, problem in (
        (parts[twice], "one of the day's rows is given twice, with different values"),
        (parts[faulty], "one of the day's rows cannot be read"),
    ):
        first = culprits.groupby("start_utc")["received"].first()
        days.loc[first.index, "problem"] = problem
        days.loc[first.index, "received"] = first
    return days.reset_index()
