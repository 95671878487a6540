"""What each sheet holds.

Sheets and columns are the same every day, and a row keeps its meaning: a day or month that has no
figure is left blank. So a formula that points at a cell still works tomorrow.
"""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from caudal.language import Language
from caudal.sources.books.rows import FUTURES
from caudal.valuation.book.risk import MEASURES
from caudal.valuation.scenarios import MOST_MONTHS
from report.coming_months import coming_months
from report.queries import Tables

DAY, MONTH, PRICE, WHOLE, SHARE, RATIO, TEXT = (
    "yyyy-mm-dd", "yyyy-mm", "#,##0.00", "#,##0", "0.0%", "0.000", "General",
)  # fmt: skip

_DAYS = 30
_SCORES = """
SELECT
    evidence, horizon, max(n_forecasts) AS n, min(first_origin) AS first, max(last_origin) AS last,
    max(value) FILTER (metric = 'mae') AS mae,
    max(value) FILTER (metric = 'relative_mae') AS relative_mae,
    max(value) FILTER (metric = 'coverage_90') AS coverage_90
FROM score_details WHERE series_id = ? AND model = ? AND step = 'day' AND phase = 'all' GROUP BY ALL
"""


class Column(NamedTuple):
    """A column of a sheet: its header, and Excel's format for its cells."""

    header: str
    format: str


@dataclass(frozen=True)
class Sheet:
    """A named table. `columns` says which of the frame's to show, in order, and how."""

    name: str
    rows: pd.DataFrame
    columns: dict[str, Column]


def sheets(tables: Tables, t: Language) -> list[Sheet]:
    """The sheets of figures, in order."""
    return [make(tables, t) for make in (_days, _hours, _months, _books, _record)]


def _distribution(tables: Tables, t: Language) -> dict[str, Column]:
    names = {"median": t("Median"), "mean": t("Mean")}
    for name in ("q05", "q25", "q75", "q95"):
        names[name] = t("{level} quantile", level=t.percent(int(name[1:]) / 100))
    return {name: _priced(title, tables) for name, title in names.items()}


def _priced(title: str, tables: Tables) -> Column:
    return Column(f"{title} ({tables.unit()})", PRICE)


def _days(tables: Tables, t: Language) -> Sheet:
    days = pd.date_range(tables.today, periods=_DAYS, name="day")
    rows = tables.forecast.reindex(days).assign(lead=range(_DAYS), published=tables.daily("price"))
    columns = {"day": Column(t("Day"), DAY), "lead": Column(t("Days from today"), WHOLE)}
    columns |= _distribution(tables, t) | {"published": _priced(t("Published"), tables)}
    return Sheet(t("Days"), rows.reset_index(), columns)


def _hours(tables: Tables, t: Language) -> Sheet:
    day = tables.today + pd.Timedelta(days=1)
    fit_id = next(map(int, tables.forecast["fit_id"]), None)
    query = "FROM forecasts WHERE fit_id = ? AND day = ? AND hour IS NOT NULL ORDER BY start_utc"
    query_published = "SELECT hour, value FROM hourly WHERE series_id = ? AND day = ?"
    published = tables.frame(query_published, tables.market.price, day)
    if pd.isna(tables.daily("price").get(day)):
        published = published[:0]
    # An hour that repeats when the clocks go back keeps one row, with the mean of the two.
    figures = list(_distribution(tables, t))
    rows = tables.frame(query, fit_id, day).groupby("hour")[figures].mean().reindex(range(24))
    rows = rows.assign(day=day, hour=range(24), published=published.groupby("hour")["value"].mean())
    columns = {"day": Column(t("Day"), DAY), "hour": Column(t("Hour beginning, local"), WHOLE)}
    columns |= _distribution(tables, t) | {"published": _priced(t("Published"), tables)}
    return Sheet(t("Tomorrow"), rows, columns)


def _months(tables: Tables, t: Language) -> Sheet:
    first = tables.today.replace(day=1)
    months = pd.date_range(first, periods=MOST_MONTHS + 1, freq="MS", name="month")
    rows = coming_months(tables).reindex(months).assign(ahead=range(len(months)))
    columns = {"month": Column(t("Month"), MONTH), "ahead": Column(t("Months from now"), WHOLE)}
    columns |= _distribution(tables, t) | {
        "close": _priced(t("Derivex's close"), tables),
        "age": Column(t("Days unchanged"), WHOLE),
        "scarcity": _priced(t("Scarcity price"), tables),
    }
    return Sheet(t("Months"), rows.reset_index(), columns)


def _books(tables: Tables, t: Language) -> Sheet:
    names = (t("Expected cost"), t("Cost, 5% quantile"), t("Cost, 95% quantile"), t("Bad case"))
    costs = dict(zip(MEASURES, names, strict=True))
    costs |= {f"hedged_{name}": t("{cost}, hedged", cost=title) for name, title in costs.items()}
    columns = {
        "book": Column(t("Book"), TEXT),
        "scope": Column(t("Scope"), TEXT),
        "month": Column(t("Month"), MONTH),
        **{name: Column(f"{title} (COP)", WHOLE) for name, title in costs.items()},
        "covered_share": Column(t("Covered"), SHARE),
        "open_kwh": Column(f"{t('Open energy')} (kWh)", WHOLE),
        **{
            f"hedge_contracts_{name}": Column(
                t("Hedge ({contract} contracts)", contract=name), WHOLE
            )
            for name in FUTURES
        },
    }
    rows = tables.book_risk.pivot(index=["book", "month"], columns="measure", values="value")
    rows = rows.reset_index().sort_values(["book", "month"], na_position="first")
    rows["scope"] = rows["month"].isna().map({True: t("Whole book"), False: t("Month")})
    return Sheet(t("Books"), rows.reindex(columns=list(columns)), columns)


def _record(tables: Tables, t: Language) -> Sheet:
    evidence = {"live": t("Daily runs"), "backtest": t("Backtest")}
    every = pd.MultiIndex.from_product(
        [evidence, range(1, _DAYS + 1)], names=["evidence", "horizon"]
    )
    scores = tables.frame(_SCORES, tables.market.price, next(iter(tables.forecast["model"]), ""))
    rows = scores.set_index(every.names).reindex(every).reset_index()
    rows["evidence"] = rows["evidence"].map(evidence)
    columns = {
        "evidence": Column(t("Evidence"), TEXT),
        "horizon": Column(t("Days after the last published price"), WHOLE),
        "mae": _priced(t("Mean absolute error"), tables),
        "relative_mae": Column(t("Against repeating the last day"), RATIO),
        "coverage_90": Column(t("Within 90%"), SHARE),
        "n": Column(t("Forecasts scored"), WHOLE),
        "first": Column(t("First origin"), DAY),
        "last": Column(t("Last origin"), DAY),
    }
    return Sheet(t("Track record"), rows, columns)
