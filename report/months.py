"""The expected mean price of this month and the coming ones, and the chance of scarcity."""

import pandas as pd

from caudal.language import BLANK, Language
from report.blocks import Chart, Section, Table
from report.charts import INK, ORANGE, RED, chart, dots, fan, line
from report.coming_months import closes
from report.forecast import scarcity_name
from report.queries import Tables

_MONTHS_LISTED = 7
_MONTHS_BEHIND = 24


def section(tables: Tables, t: Language) -> Section:
    """The page's section on the months ahead."""
    title = t("Months")
    rows = tables.frame("FROM latest_valuations WHERE series_id = ?", tables.market.price)
    base = rows[(rows["contract"] == "base") & rows["scarcity_id"].isna()]
    if base.empty:
        lead = [t("There are no monthly figures. They come from the daily run.")]
        return Section("months", title, lead)
    months = base.pivot(index="month", columns="measure", values="value")
    months["known"] = base.groupby("month")["known_days"].max()
    evening = rows[(rows["contract"] == "evening") & (rows["measure"] == "mean")]
    months["evening"] = evening.set_index("month")["value"]
    months = months.join(closes(rows["origin"].iloc[0], tables))
    strikes = rows.groupby("scarcity_id")["strike"].first()
    chances = rows[rows["measure"] == "scarcity_probability"].pivot(
        index="month", columns="scarcity_id", values="value"
    )
    lead = [
        t(
            "Expectations under the {model} model, from data up to {day}. They are of the price as "
            "it settles, in nominal money, and count the days already known.",
            model=rows["model"].iloc[0],
            day=t.day(rows["origin"].iloc[0]),
        )
    ]
    blocks = [_chart(months, strikes, tables, t), _table(months, chances, tables, t)]
    return Section("months", title, lead, blocks)


def _chart(months: pd.DataFrame, strikes: pd.Series, tables: Tables, t: Language) -> Chart | None:
    by_month = tables.daily("price").resample("MS")
    means, days = by_month.mean(), by_month.count()
    past = means.where(days == days.index.days_in_month).loc[: months.index[0]].tail(_MONTHS_BEHIND)
    traces = [
        line(past, t("Price"), INK),
        *fan(months, t),
        line(months["mean"], t("Mean"), ORANGE, dash="dot"),
        dots(months["close"], t("Derivex's close"), INK, size=7),
        *(
            line(pd.Series(strike, months.index), scarcity_name(name, tables, t), RED, dash="dash")
            for name, strike in strikes.items()
        ),
    ]
    return chart(t("Monthly mean price"), traces, tables.unit(), xaxis={"hoverformat": "%b %Y"})


def _table(months: pd.DataFrame, chances: pd.DataFrame, tables: Tables, t: Language) -> Table:
    header = [t("Month"), t("Days known"), t("Mean"), t("90% interval")]
    evening = ["evening"] if months["evening"].count() else []
    header += [t("Evening")] if evening else []
    quoted = bool(months["close"].count())
    header += [t("Derivex's close"), t("Days unchanged")] if quoted else []
    header += [f"P(> {scarcity_name(series_id, tables, t).lower()})" for series_id in chances]
    rows = [
        [
            t.month(month),
            t.number(row["known"], 0),
            t.number(row["mean"]),
            t.span(row["q05"], row["q95"]) if row["known"] < month.days_in_month else BLANK,
            *map(t.number, row[evening]),
            *([t.number(row["close"]), t.number(row["age"], 0)] if quoted else []),
            *(t.percent(column.get(month)) for _, column in chances.items()),
        ]
        for month, row in months.head(_MONTHS_LISTED).iterrows()
    ]
    note = t("Evening is the mean from 17:00 to 24:00.") if evening else ""
    if len(chances):
        note += " " + t("P is the chance that some hour of the month exceeds that price.")
    return Table(t("The coming months, in {unit}", unit=tables.unit()), header, rows, note)
