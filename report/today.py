"""The first screen's prices: today's and tomorrow's in words, and the picture beside them."""

import pandas as pd

from caudal.language import BLANK, Language
from report.blocks import Answer, Chart
from report.charts import BLUE, GREY, INK, ORANGE, Trace, band, chart, dots, fan, line
from report.forecast import forecast_source, scarcity_lines
from report.queries import Tables

_DAYS_BEHIND = 21
_PEAK_HOURS = 3

# Yesterday's forecast is usually from another origin, but from the same one if no price came.
_YESTERDAYS = """
SELECT day, arg_max(median, fit_id) AS median
FROM (
    SELECT fit_id, day, lead, hour, median FROM forecasts
    UNION ALL SELECT fit_id, day, lead, hour, median FROM superseded_forecasts
) JOIN fits USING (fit_id)
WHERE series_id = ? AND model = ? AND purpose = 'daily'
    AND hour IS NULL AND day - lead = ?::DATE - 1
GROUP BY day
"""


def answers(tables: Tables, t: Language) -> list[Answer]:
    """One for today and one for tomorrow."""
    names = {tables.today: t("Today"), tables.today + pd.Timedelta(days=1): t("Tomorrow")}
    return [_answer(f"{name}, {t.weekday(day)}", day, tables, t) for day, name in names.items()]


def _answer(title: str, day: pd.Timestamp, tables: Tables, t: Language) -> Answer:
    if pd.notna(published := tables.daily("price").get(day)):
        query = "SELECT hour, value FROM hourly WHERE series_id = ? AND day = ? ORDER BY start_utc"
        hours = tables.frame(query, tables.market.price, day).set_index("hour")["value"]
        lines = [t("The day's mean, as published."), *_dearest(hours, t)]
        return Answer(title, t.number(published), tables.unit(), lines)
    if day not in tables.forecast.index:
        return Answer(title, BLANK, lines=[t("There is no forecast for this day.")], tone="warning")
    row = tables.forecast.loc[day]
    query = "FROM forecasts WHERE fit_id = ? AND day = ? AND hour IS NOT NULL ORDER BY start_utc"
    hours = tables.frame(query, int(row["fit_id"]), day).set_index("hour")["median"]
    lines = [
        t("Forecast. 90% range: {span}.", span=t.span(row["q05"], row["q95"])),
        *_dearest(hours, t),
        *_change(row, day, tables, t),
    ]
    return Answer(title, t.number(row["median"]), tables.unit(), lines, "info")


def _dearest(hours: pd.Series, t: Language) -> list[str]:
    means = hours.rolling(_PEAK_HOURS).mean().dropna()
    if means.empty or hours.max() == hours.min():
        return []
    end = int(means.idxmax()) + 1
    span = f"{end - _PEAK_HOURS}:00\N{EN DASH}\N{WORD JOINER}{end}:00"
    return [t("Dearest hours: {hours}, at {price}.", hours=span, price=t.number(means.max()))]


def _change(row: pd.Series, day: pd.Timestamp, tables: Tables, t: Language) -> list[str]:
    earlier = tables.frame(_YESTERDAYS, tables.market.price, row["model"], tables.today)
    if (before := earlier.set_index("day")["median"].get(day)) is None:
        return []
    change = row["median"] - before
    if not round(change, 1):
        return [t("The same as yesterday's forecast.")]
    if change > 0:
        return [t("Up {change} on yesterday's forecast.", change=t.number(change))]
    return [t("Down {change} on yesterday's forecast.", change=t.number(-change))]


def picture(tables: Tables, t: Language) -> Chart | None:
    """Published prices, estimates of the days that have passed since, and the forecast."""
    prices, rows = tables.daily("price", _DAYS_BEHIND), tables.forecast
    past, coming = rows[rows.index < tables.today], rows[rows.index >= tables.today]
    traces = [line(prices, t("Published"), INK), *_estimates(prices, past, coming, t)]
    traces += [trace | {"showlegend": False} for trace in fan(coming, t)[:-1]]
    traces.append(line(coming["median"], t("Forecast"), BLUE, width=2.4))
    days = prices.index.union(rows.index)
    scarcity = scarcity_lines(tables, t, days) if len(prices) else []
    # A scarcity price far above every forecast would flatten the picture. The months give it too.
    highest = pd.concat([prices, rows["q95"]]).max()
    scarcity = [one for one in scarcity if min(filter(None, one["y"]), default=0) < 1.3 * highest]
    note = ""
    if len(rows):
        note = f"{t('Shaded: the 50% and 90% ranges.')} {forecast_source(rows, tables, t)}"
    return chart(
        t("The daily price"), traces + scarcity, tables.unit(), note=note, **_today(tables, days, t)
    )


def _estimates(
    prices: pd.Series, past: pd.DataFrame, coming: pd.DataFrame, t: Language
) -> list[Trace]:
    """Days that have passed, but whose price is not out yet. A dotted line joins them up."""
    if past.empty:
        return []
    joined = pd.concat([prices.loc[: past.index[0]].tail(1), past["median"], coming["median"][:1]])
    shaded = pd.concat([past, coming[:1]])
    ranges = band(shaded["q05"], shaded["q95"], t("90% range of the estimate"), ORANGE)
    return [
        *(trace | {"showlegend": False} for trace in ranges),
        line(joined, "", ORANGE, dash="dot") | {"hoverinfo": "skip"},
        dots(past["median"], t("Past, estimated"), ORANGE, size=7),
    ]


def _today(tables: Tables, days: pd.Index, t: Language) -> dict:
    """Plotly's layout of a line at today, if the picture reaches it."""
    if tables.today not in days:
        return {}
    day, look = f"{tables.today:%Y-%m-%d}", {"color": GREY, "width": 1}
    mark = {"type": "line", "x0": day, "x1": day, "yref": "paper", "y0": 0, "y1": 1, "line": look}
    label = {"text": t("Today"), "textposition": "end", "textangle": 0, "xanchor": "left"}
    label |= {"yanchor": "top"}
    return {"shapes": [mark | {"label": label}], "xaxis": {"hoverformat": "%a %-d %b"}}
