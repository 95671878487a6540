"""The expected mean price of this month and the coming ones, and the chance of scarcity."""

import pandas as pd

from report.blocks import Answer, Chart, Section, Table, Tone
from report.charts import INK, ORANGE, chart, fan, line
from report.forecast import scarcity_name
from report.language import BLANK, Language
from report.queries import Tables

_MONTHS_LISTED = 7
_MONTHS_BEHIND = 24


def section(tables: Tables, t: Language) -> Section:
    """The page's section on the months ahead."""
    title = t("Months")
    rows = tables.frame("FROM latest_valuations WHERE series_id = ?", tables.market.price)
    base = rows[(rows["contract"] == "base") & rows["scarcity_id"].isna()]
    if base.empty:
        lead = [t("There are no monthly figures. They come from the jump-diffusion model.")]
        return Section("months", title, lead, answer=Answer(title, BLANK, lines=lead))
    months = base.pivot(index="month", columns="measure", values="value")
    months["known"] = base.groupby("month")["known_days"].max()
    evening = rows[(rows["contract"] == "evening") & (rows["measure"] == "mean")]
    months["evening"] = evening.set_index("month")["value"]
    chances = rows[rows["measure"] == "scarcity_probability"].pivot(
        index="month", columns="scarcity_id", values="value"
    )
    lead = [
        t(
            "Expectations under the jump-diffusion model, from data up to {day}. They are nominal, "
            "count the days already known, and are not market quotes.",
            day=t.day(rows["origin"].iloc[0]),
        )
    ]
    blocks = [_chart(months, tables, t), _table(months, chances, tables, t)]
    return Section("months", title, lead, blocks, answer=_answer(months, chances, tables, t))


def _answer(months: pd.DataFrame, chances: pd.DataFrame, tables: Tables, t: Language) -> Answer:
    """It leads with the first month that is not over."""
    running = months[months["known"] < months.index.days_in_month]
    shown = running if len(running) else months
    month, first = shown.index[0], shown.iloc[0]
    others = months["mean"].head(4).drop(month)
    lines = [
        t("Expected mean. 90% interval {span}.", span=t.span(first["q05"], first["q95"])),
        " · ".join(f"{t.month(day)}: {t.number(mean, 0)}" for day, mean in others.items()),
    ]
    chance = chances.loc[month].max() if month in chances.index else 0
    if len(chances):
        lines.append(t("Chance of an hour in scarcity: {chance}.", chance=t.percent(chance)))
    tone: Tone = "warning" if chance >= 0.5 else "plain"
    return Answer(t.month(month), t.number(first["mean"]), tables.unit(), lines, tone)


def _chart(months: pd.DataFrame, tables: Tables, t: Language) -> Chart | None:
    by_month = tables.daily("price").resample("MS")
    means, days = by_month.mean(), by_month.count()
    past = means.where(days == days.index.days_in_month).loc[: months.index[0]].tail(_MONTHS_BEHIND)
    traces = [
        line(past, t("Price"), INK),
        *fan(months, t),
        line(months["mean"], t("Mean"), ORANGE, dash="dot"),
    ]
    return chart(t("Monthly mean price"), traces, tables.unit(), xaxis={"hoverformat": "%b %Y"})


def _table(months: pd.DataFrame, chances: pd.DataFrame, tables: Tables, t: Language) -> Table:
    header = [t("Month"), t("Days known"), t("Mean"), t("90% interval")]
    evening = ["evening"] if months["evening"].count() else []
    header += [t("Evening")] if evening else []
    header += [f"P(> {scarcity_name(series_id, tables, t).lower()})" for series_id in chances]
    rows = [
        [
            t.month(month),
            t.number(row["known"], 0),
            t.number(row["mean"]),
            t.span(row["q05"], row["q95"]) if row["known"] < month.days_in_month else BLANK,
            *map(t.number, row[evening]),
            *(t.percent(column.get(month)) for _, column in chances.items()),
        ]
        for month, row in months.head(_MONTHS_LISTED).iterrows()
    ]
    note = t("Evening is the mean from 17:00 to 24:00.") if evening else ""
    if len(chances):
        note += " " + t("P is the chance that some hour of the month exceeds that price.")
    return Table(t("The coming months, in {unit}", unit=tables.unit()), header, rows, note)
