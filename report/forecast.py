"""Where the price is going: by day, by hour, and according to each model."""

import pandas as pd

from caudal.models.registry import HEADLINE
from caudal.models.targets import HOURLY_DAYS
from report.blocks import Answer, Chart, Notice, Section, Table
from report.charts import INK, RED, Trace, chart, fan, line, model_colour
from report.language import BLANK, Language
from report.queries import Tables

_DAYS_SHOWN = 90
_SCARCITY_ROLES = ("scarcity", "scarcity_lower", "scarcity_upper")
# A scarcity price is set monthly. An older one is no longer in force.
_SCARCITY_LASTS = pd.Timedelta(days=62)


def section(tables: Tables, t: Language) -> Section:
    """The report's forecast section."""
    title, rows = t("Forecast"), tables.forecast
    if rows.empty:
        answer = Answer(title, BLANK, lines=[t("There is no forecast yet.")], tone="warning")
        return Section("forecast", title, answer.lines, answer=answer)
    blocks = [_hours(tables, t), _models(tables, t), _by_day(tables, t)]
    return Section("forecast", title, (), blocks, answer=_answer(tables, t))


def scarcity_name(series_id: str, tables: Tables, t: Language) -> str:
    """A scarcity price's name in the reader's language."""
    return t.name(tables.series["description"].get(series_id, series_id))


def _issue(tables: Tables) -> pd.Series:
    """The row of `forecast_issues` for the forecast shown."""
    fit_id = int(tables.forecast["fit_id"].iloc[0])
    return tables.frame("FROM forecast_issues WHERE fit_id = ?", fit_id).iloc[0]


def _today(tables: Tables) -> pd.Timestamp:
    """The reader's day. For a run with --as-of, that is the forecast's issue day."""
    return tables.today if tables.as_of is None else _issue(tables)["issue_day"]


def _coming(tables: Tables) -> pd.DataFrame:
    """The forecast from today on, or all of it if its days have passed."""
    rows = tables.forecast.loc[_today(tables) :]
    return rows if len(rows) else tables.forecast


def _day_names(tables: Tables, t: Language) -> dict[pd.Timestamp, str]:
    today = _today(tables)
    return {today: t("Today"), today + pd.Timedelta(days=1): t("Tomorrow")}


def _answer(tables: Tables, t: Language) -> Answer:
    rows, names, issue = _coming(tables), _day_names(tables, t), _issue(tables)
    named = rows[rows.index.isin(names)]
    shown = named if len(named) else rows.head(1)
    lines = [
        t(
            "{name}, {day}: median {median}, 90% interval {span}.",
            name=names.get(day, t("First day")),
            day=t.weekday(day),
            median=t.number(row["median"]),
            span=t.span(row["q05"], row["q95"]),
        )
        for day, row in shown.iterrows()
    ]
    week = rows.loc[shown.index[-1] :].head(7)
    lines += [
        t(
            "Expected mean, {first} to {last}: {mean}. The last published week averaged {past}.",
            first=t.day(week.index[0]),
            last=t.day(week.index[-1]),
            mean=t.number(week["mean"].mean()),
            past=t.number(tables.daily("price").loc[: issue["origin"]].tail(7).mean()),
        ),
        t("Issue {number} of {day}.", number=issue["issue"], day=t.day(issue["issue_day"])),
    ]
    title = names.get(shown.index[-1], t("First day"))
    return Answer(title, t.number(shown["median"].iloc[-1]), tables.unit(), lines)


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
    if _issue(tables)["lacks_predispatch"]:
        text = t("There was no pre-dispatch for tomorrow, so this forecast is less precise.")
        notices.append(Notice("warning", text))
    return notices


def _source(rows: pd.DataFrame, tables: Tables, t: Language) -> str:
    first, issue = rows.iloc[0], _issue(tables)
    text = t("{model}, from data up to {day}.", model=first["model"], day=t.day(first["origin"]))
    if first["fit_id"] != issue["fit_id"] or pd.isna(issue["predispatch_through"]):
        return text
    last_day = t.day(issue["predispatch_through"])
    return f"{text} {t('It uses the pre-dispatch up to {day}.', day=last_day)}"


def fan_chart(tables: Tables, t: Language) -> Chart | None:
    """Recent daily prices, the forecast with its intervals, and the scarcity prices."""
    prices, rows = tables.daily("price", _DAYS_SHOWN), tables.forecast
    traces = [line(prices, t("Price"), INK), *fan(rows, t)]
    scarcity = _scarcity(tables, t, prices.index.union(rows.index)) if len(prices) else []
    notes = [_source(rows, tables, t)] if len(rows) else []
    notes += [t("The scarcity price is carried on at its last known value.")] if scarcity else []
    return chart(
        t("Daily price and forecast"),
        traces + scarcity,
        tables.unit(),
        note=" ".join(notes),
        wide=True,
    )


def _scarcity(tables: Tables, t: Language, days: pd.DatetimeIndex) -> list[Trace]:
    last_price, traces = tables.daily("price").index[-1], []
    for role, dash in zip(_SCARCITY_ROLES, ("dash", "dot", "dashdot"), strict=True):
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
    traces = [
        line(known["value"].set_axis(tables.local(known["start_utc"])), t("Price"), INK),
        *fan(rows.set_axis(tables.local(rows["start_utc"])), t),
    ]
    note = f"{_source(rows, tables, t)} {t('Local time.')}"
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
