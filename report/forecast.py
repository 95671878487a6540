"""Where the price is going: by day, by hour, and according to each model."""

import pandas as pd

from caudal.language import Language
from caudal.models.registry import HEADLINE
from caudal.models.targets import HOURLY_DAYS
from report.blocks import Chart, Notice, Section, Table
from report.charts import INK, ORANGE, RED, Trace, band, chart, fan, line, model_colour
from report.queries import Tables

# Not the lower scarcity price, which real hours pass every month.
_SCARCITY_ROLES = ("scarcity", "scarcity_upper")
# A scarcity price is set monthly. An older one is no longer in force.
_SCARCITY_LASTS = pd.Timedelta(days=62)


def section(tables: Tables, t: Language) -> Section:
    """The report's forecast section."""
    title, rows = t("Forecast"), tables.forecast
    if rows.empty:
        return Section("forecast", title, [t("There is no forecast yet.")])
    blocks = [_hours(tables, t), _models(tables, t), _by_day(tables, t)]
    return Section("forecast", title, (), blocks)


def scarcity_name(series_id: str, tables: Tables, t: Language) -> str:
    """A scarcity price's name in the reader's language."""
    return t.name(tables.series["description"].get(series_id, series_id))


def _coming(tables: Tables) -> pd.DataFrame:
    """The forecast from today on, or all of it if its days have passed."""
    rows = tables.forecast.loc[tables.today :]
    return rows if len(rows) else tables.forecast


def _day_names(tables: Tables, t: Language) -> dict[pd.Timestamp, str]:
    today = tables.today
    return {today: t("Today"), today + pd.Timedelta(days=1): t("Tomorrow")}


def caveats(tables: Tables, t: Language) -> list[Notice]:
    """Warnings that the forecast shown is another model's, is old, or lacks the pre-dispatch."""
    if tables.forecast.empty:
        return []
    model, origin = tables.forecast.iloc[0][["model", "origin"]]
    notices = []
    if model != HEADLINE:
        text = t(
            "{headline} has no forecast from the newest day, so this is that of {model}.",
            headline=HEADLINE,
            model=model,
        )
        notices.append(Notice("warning", text))
    if origin < tables.daily("price").index.max():
        text = t("This forecast is from {day}, and newer prices are stored.", day=t.day(origin))
        notices.append(Notice("warning", text))
    if tables.issue is not None and tables.issue["lacks_predispatch"]:
        text = t("There was no pre-dispatch for tomorrow, so this forecast is less precise.")
        notices.append(Notice("warning", text))
    return notices


def forecast_source(rows: pd.DataFrame, tables: Tables, t: Language) -> str:
    """A sentence on which model made these rows, and from what."""
    first, issue = rows.iloc[0], tables.issue
    text = t(
        "By the model {model}, from data up to {day}.",
        model=first["model"],
        day=t.day(first["origin"]),
    )
    if issue is None or first["fit_id"] != issue["fit_id"] or pd.isna(issue["predispatch_through"]):
        return text
    last_day = t.day(issue["predispatch_through"])
    return f"{text} {t('It uses the pre-dispatch up to {day}.', day=last_day)}"


def scarcity_lines(tables: Tables, t: Language, days: pd.DatetimeIndex) -> list[Trace]:
    """A line for each scarcity price in force, carried on at its last known value."""
    last_price, traces = tables.daily("price").index[-1], []
    for role, dash in zip(_SCARCITY_ROLES, ("dash", "dashdot"), strict=True):
        values = tables.daily(role).loc[: days[-1]].dropna()
        if len(values) and values.index[-1] >= last_price - _SCARCITY_LASTS:
            name = scarcity_name(tables.market.roles[role], tables, t)
            carried = values.reindex(days, method="ffill")
            traces.append(line(carried, name, RED, dash=dash, width=1.3, shape="hv"))
    return traces


def _hours(tables: Tables, t: Language) -> Chart | None:
    rows = tables.newest_forecast(
        f"hour IS NOT NULL AND (horizon <= {HOURLY_DAYS} OR (lead <= 1 AND model = '{HEADLINE}'))"
    )
    if rows.empty:
        return None
    known = tables.frame(
        "FROM hourly WHERE series_id = $1 AND day BETWEEN $2::DATE - 3 AND $2 ORDER BY start_utc",
        tables.market.price,
        rows["origin"].iloc[0],
    )
    timed = rows.set_axis(tables.local(rows["start_utc"]))
    past, coming = timed[timed.index < tables.today], timed[timed.index >= tables.today]
    estimated = band(past["q05"], past["q95"], t("90% range of the estimate"), ORANGE)
    traces = [
        line(known["value"].set_axis(tables.local(known["start_utc"])), t("Published"), INK),
        *(trace | {"showlegend": False} for trace in estimated),
        line(past["median"], t("Past, estimated"), ORANGE, dash="dot"),
        *fan(coming, t),
    ]
    note = f"{forecast_source(rows, tables, t)} {t('Local time.')}"
    return chart(t("Hour by hour"), traces, tables.unit(), note=note)


def _models(tables: Tables, t: Language) -> Chart | None:
    rows = tables.frame(
        "SELECT model, day, median FROM forecasts "
        "WHERE series_id = ? AND origin = ? AND hour IS NULL ORDER BY day",
        tables.market.price,
        tables.forecast["origin"].iloc[0],
    )
    medians = rows.pivot(index="day", columns="model", values="median")
    traces = [line(tables.daily("price", 14), "", INK), *model_lines(medians)]
    note = t("Each model's median. Where they part, the forecast is less sure.")
    return chart(t("What each model says"), traces, tables.unit(), note=note)


def model_lines(columns: pd.DataFrame) -> list[Trace]:
    """A line per model, with the headline model's the thickest."""
    return [
        line(values.dropna(), name, model_colour(name), width=3 if name == HEADLINE else 1.4)
        for name, values in columns.items()
    ]


def _by_day(tables: Tables, t: Language) -> Table:
    columns = ["mean", "q05", "q25", "median", "q75", "q95"]
    low, lower, upper, high = map(t.percent, (0.05, 0.25, 0.75, 0.95))
    names = _day_names(tables, t)
    rows = [
        [", ".join(filter(None, [names.get(day), t.weekday(day)])), *map(t.number, row)]
        for day, row in _coming(tables)[columns].iterrows()
    ]
    return Table(
        t("The forecast day by day, in {unit}", unit=tables.unit()),
        [t("Day"), t("Mean"), low, lower, t("Median"), upper, high],
        rows,
        folded=True,
    )
