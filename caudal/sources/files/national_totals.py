"""Sum rivers or reservoirs into a national figure for each day, never from only some of them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caudal.catalog import BOGOTA
from caudal.errors import InputError
from caudal.sources.batch import Parts
from caudal.sources.files import limits
from caudal.sources.files.labels import as_text, counted, listed
from caudal.sources.files.table import TOTAL_LABEL, Table, each

SUMMED_SERIES = ("co.inflow", "co.reservoir")

_PART_COLUMN = (
    r"(?:nombre |codigo |cod )?(?:del? )?(?:r ?i?o|embalse|serie hidrol ?o?gica)s?"
    r"|(?:river|reservoir)(?: name| code)?"
)
_REGION_COLUMN = r"regi ?o?n(?: hidrol ?o?gica)?"
_WHOLE_COUNTRY = r"colombia|sin|sistema|nacional|agregado sin"
_NATION = re.compile(
    rf"(?:total )?(?:{_WHOLE_COUNTRY})(?: total)?|total(?: general|es)?|grand? total|suma"
)
# XM lists Bogotá's three reservoirs as one, and SIMEM may list them one by one as well.
_AGGREGATE = r"(?:agregado|agr)(?: de)?(?: bogot ?a?)?"
_MEMBERS = ("neusa", "sisga", r"tomin ?e?")
_BOGOTA = "AGREGADO (Bogotá's reservoirs, about a fifth of the nation's)"
# The large parts that XM has listed since 2000, under their names or SIMEM's codes.
_USUAL_PARTS = {
    "co.reservoir": {
        "PEÑOL": r"pe ?n?ol",
        "GUAVIO": "guavio",
        "ESMERALDA": "esmeralda?",
        "CHUZA": "chuza",
        "SAN LORENZO": r"san ?loren(?:zo)?",
        "RIOGRANDE2": r"rio ?gran(?:de)? ?(?:2|ii)",
    },
    "co.inflow": {
        "NARE": "nare(?: cp)?",
        "GUAVIO": "guavio",
        "BATÁ": r"bat ?a?",
        "BOGOTÁ N.R.": r"bogot ?a? n ?r",
        "A. SAN LORENZO": "san lorenzo",
        "GRANDE": "grande",
        "BETANIA": "betania(?: cp)?",
    },
}
_USUAL_REGIONS = {name.upper(): name for name in ("antioquia", "centro", "oriente", "valle")}
# XM lists at least 18 rivers, and from one day to the next drops at most 1 in 12.
_FEW_PARTS = 15
_LEAST_COUNT = 0.8
# A day is not summed without parts that usually make up this share of it.
_LARGEST_ABSENT_SHARE = 0.02
_EDGE_DAYS = 3


@dataclass(frozen=True)
class Totals:
    """One row a day, and what the user should know of how they were made."""

    rows: pd.DataFrame
    parts: Parts | None
    notes: tuple[str, ...]


def part_column(table: Table) -> int | None:
    """The column that names rivers or reservoirs, or failing that their regions."""
    columns = table.matching(_PART_COLUMN)
    entity = table.find("id|entity")
    if entity is not None and set(table.texts(entity)) - {""} <= {"rio", "embalse"}:
        columns += table.matching("(?:values )?(?:name|code)")
    return next(iter(columns), table.find(_REGION_COLUMN))


def is_part(label: str) -> bool:
    """Whether a folded label names one of the large rivers or reservoirs, or a region."""
    usual = [name for names in _USUAL_PARTS.values() for name in names.values()]
    names = "|".join([*usual, *_USUAL_REGIONS.values(), *_MEMBERS, "agregado(?! sin)", "bogota"])
    return re.search(rf"\b(?:{names})\b", label) is not None


def daily_totals(table: Table, part: int, rows: pd.DataFrame, series_id: str) -> Totals:
    """The national total row where a day has one, and otherwise the sum of its parts.

    `rows` has one entry for each of the table's. A blank river adds nothing, as in XM's own total.
    """
    national, subtotal = _totals_among(table, part)
    names = table.texts(part)
    rows = rows.assign(part=names, name=each(table.cells[:, part], as_text, object))
    if (region := table.find(_REGION_COLUMN)) is not None:
        rows["part"] = np.where(names == "", table.texts(region), names)
    dated = rows["start_utc"].notna().to_numpy()
    given = rows[dated & national & ~rows["blank"]]
    parts = rows[dated & ~national & ~subtotal & ~rows["start_utc"].isin(given["start_utc"])]
    parts = parts.drop_duplicates(["start_utc", "part", "value", "problem"])
    parts = parts[~(parts["blank"] & parts.duplicated(["start_utc", "part"], keep=False))]
    parts, notes = _without_overlap(parts)
    if len(given):
        days = counted(given["start_utc"].nunique(), "day")
        notes.append(f"Took the national total row on {days}")
    if subtotal.any():
        notes.append(f"Passed over {counted(int(subtotal.sum()), 'subtotal row')}")
    sums, summary = parts, None
    if len(parts):
        notes.append(f"Summed {parts['part'].nunique():,} entries of {table.name(part)!r} by day")
        sums = _sums(parts, set(rows["part"][~dated & ~national & ~subtotal]))
        if series_id in SUMMED_SERIES:
            usual = _USUAL_REGIONS if part == region else _USUAL_PARTS[series_id]
            summary = _check_whole(sums, parts, series_id, usual, has_totals=len(given) > 0)
        sums = sums.reset_index()
    totals = pd.concat([given, sums, rows[~dated]], ignore_index=True)
    return Totals(totals.sort_values("start_utc", kind="stable"), summary, tuple(notes))


def _totals_among(table: Table, part: int) -> tuple[np.ndarray, np.ndarray]:
    """Which rows are the nation's total, and which are a region's."""
    names, region = table.texts(part), table.find(_REGION_COLUMN)
    regions = names if region is None else table.texts(region)
    is_total, in_nation = each(names, TOTAL_LABEL.fullmatch), each(regions, _NATION.fullmatch)
    national = each(names, _NATION.fullmatch) & (in_nation | (regions == "") | ~is_total)
    national |= in_nation & ((names == "") | is_total)
    is_bogota = _named(names, _AGGREGATE)
    if len(set(regions)) > 1:
        national |= (regions == "colombia") & ~is_bogota
    subtotal = is_total | each(regions, TOTAL_LABEL.fullmatch)
    subtotal |= _named(names, r"agregado .*") & ~is_bogota
    if region is not None and region != part:
        subtotal |= (names == regions) & (names != "")
    return national, subtotal & ~national


def _named(names: np.ndarray | pd.Series, pattern: str) -> np.ndarray:
    return each(np.asarray(names, dtype=object), re.compile(pattern).fullmatch)


def _without_overlap(parts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Each day has Bogotá once: as its aggregate, or else as the members of it."""
    days, filled = parts["start_utc"], ~parts["blank"]
    aggregate = _named(parts["part"], _AGGREGATE)
    member = _named(parts["part"], rf"(?:embalse )?(?:del? |el )?(?:{'|'.join(_MEMBERS)})")
    has_aggregate = days.isin(days[aggregate & filled])
    has_members = (member & filled).groupby(days).transform("sum") >= len(_MEMBERS)
    twice = member & has_aggregate
    parts = parts.assign(bogota=has_aggregate | has_members, in_bogota=aggregate | member)
    note = f"Passed over {counted(int(twice.sum()), 'row')} that Bogotá's aggregate includes"
    return parts[~twice], [note] if twice.any() else []


def _sums(parts: pd.DataFrame, undated: set[str]) -> pd.DataFrame:
    """One row a day. A day with a part unreadable, given twice or undated carries the problem."""
    faulty = parts["problem"].notna()
    twice = parts.duplicated(["start_utc", "part"], keep=False)
    by_day = parts.groupby("start_utc")
    days = by_day[["minutes", "version"]].first()
    count = by_day.size()
    days["value"] = by_day["value"].sum(min_count=1)
    days["blank"] = days["value"].isna()
    days["received"] = by_day["received"].first() + " and " + (count - 1).astype(str) + " more"
    days["problem"] = pd.Series(None, days.index, dtype=object)

    count = (~parts["in_bogota"]).groupby(parts["start_utc"]).sum()
    short = count < _LEAST_COUNT * count.rolling(5, center=True, min_periods=1).median()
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
    return days


def _check_whole(
    sums: pd.DataFrame, parts: pd.DataFrame, series_id: str, usual: dict[str, str], has_totals: bool
) -> Parts:
    """Mark in `sums` the days that lack a part, and say which parts the whole file lacks."""
    is_stock, by_region = series_id == "co.reservoir", usual is _USUAL_REGIONS
    names = parts.groupby("part")["name"].first()
    limits.check_shape(len(sums), len(names))
    shares = (
        (parts["value"] / parts["start_utc"].map(sums["value"])).groupby(parts["part"]).median()
    )
    lacking = _lacking(parts[~parts["in_bogota"]], sums.index, is_stock)
    lacking = lacking[lacking @ shares[lacking.columns].fillna(0) > _LARGEST_ABSENT_SHARE]
    for day, lacks in lacking[sums["problem"][lacking.index].isna()].iterrows():
        sums.loc[day, "problem"] = f"the day lacks {listed(names[lacks.index[lacks]])}"

    has_bogota = parts.groupby("start_utc")["bogota"].any() | (by_region or not is_stock)
    if not has_totals and (len(names) == 1 or not has_bogota.any()):
        held = f"holds only {listed(names)}" if len(names) == 1 else f"lacks {_BOGOTA}"
        raise InputError(
            f"The file {held}, so its sum is not the nation's, and no option makes it {series_id}. "
            "Download every part, or give the sum a series of its own with --series"
        )
    sums.loc[~has_bogota & sums["problem"].isna(), "problem"] = f"the day lacks {_BOGOTA}"

    absent = [n for n, form in usual.items() if not _named(names.index, rf"(?:.* )?{form}").any()]
    # A file that has hardly any of XM's names has names of its own.
    absent = absent if len(absent) <= len(usual) - 2 or by_region else []
    if not absent and len(names) < _FEW_PARTS and not by_region:
        absent = [f"most of those that XM lists (the file has {len(names)})"]
    local = parts["start_utc"].dt.tz_localize("UTC").dt.tz_convert(BOGOTA).dt.tz_localize(None)
    spans = local.groupby(parts["part"]).agg(first_day="min", last_day="max")
    return Parts(spans.assign(part=names, share=shares.fillna(0)), sums.index, tuple(absent))


def _lacking(parts: pd.DataFrame, days: pd.Index, is_stock: bool) -> pd.DataFrame:
    """For each day and part, whether the part should be there and is not.

    A river may be blank, and XM adds and retires rivers, so one is missed only between its own
    rows or at the file's very ends. A reservoir, once listed, has a volume every day.
    """
    rows = parts[~parts["blank"]] if is_stock else parts
    present = rows.groupby(["start_utc", "part"]).size().unstack(fill_value=0) > 0
    present = present.reindex(days, fill_value=False)
    since, until = present.cummax(), present[::-1].cummax()[::-1]
    since |= present[: _EDGE_DAYS + 1].any()
    until |= present[-_EDGE_DAYS - 1 :].any() | is_stock
    # A part under a new name leaves the day with as many parts as before.
    count = present.sum(axis=1)
    is_short = count < count.cummax().clip(lower=count[: _EDGE_DAYS + 1].max())
    return (since & until & ~present).mul(is_short, axis=0)
