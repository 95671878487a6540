"""Whether today's numbers can be trusted: the run, the data, the fits and the alerts."""

import pandas as pd

from report.blocks import Answer, Notice, Section, Table
from report.language import BLANK, Language
from report.queries import Tables

_ALERT_DAYS = 7
_MOST_ALERTS = 8
_OVERDUE_AFTER = pd.Timedelta(days=2)

# The daily run judges staleness, and keys its alert by the series' last day.
_FRESHNESS = """
SELECT
    series_id, description, first_day, last_day, missing,
    EXISTS (
        FROM alerts WHERE kind = 'stale_data'
            AND alerts.series_id = series.series_id AND key = last_day::VARCHAR
    ) AS stale,
    (SELECT count(*) FROM quarantine WHERE quarantine.series_id = series.series_id) AS quarantined
FROM series JOIN coverage USING (series_id)
WHERE list_contains($1, series_id)
ORDER BY series_id <> $2, series_id
"""
# Failed fits and stale data are shown for as long as they last, not by their alerts.
_ALERTS = f"""
FROM alerts
WHERE list_contains($1, series_id) AND kind NOT IN ('failed_fit', 'stale_data')
    AND raised_at >= $2::TIMESTAMP - INTERVAL {_ALERT_DAYS} DAYS
ORDER BY alert_id DESC LIMIT {_MOST_ALERTS}
"""


def section(tables: Tables, t: Language) -> Section:
    """The state of the data and the run. Its notices stand at the top of the page."""
    series = tables.frame(_FRESHNESS, list(tables.series.index), tables.market.price)
    fits = tables.frame(
        "FROM selected_fits WHERE list_contains(?, series_id) ORDER BY fit_id",
        list(tables.series.index),
    )
    faults = [*_run(tables, t), *_stale(series, t), *_failed(fits, t)]
    faults.sort(key=lambda notice: notice.tone != "error")
    blocks = [_freshness(series, tables, t), _quarantine(tables, t)]
    answer = _answer(series, fits, faults, tables, t)
    return Section("data", t("Data"), (), blocks, [*faults, *_alerts(tables, t)], answer)


def next_run_due(tables: Tables) -> pd.Timestamp | None:
    """When the page becomes out of date. None after a replay of the past, or with no run."""
    if tables.run is None or tables.as_of:
        return None
    return (tables.run["started_at"] + _OVERDUE_AFTER).tz_localize("UTC").floor("s")


def is_overdue(tables: Tables) -> bool:
    """Whether a newer daily run should have happened by now."""
    due = next_run_due(tables)
    return due is not None and due < pd.Timestamp.now("UTC")


def _run(tables: Tables, t: Language) -> list[Notice]:
    if (run := tables.run) is None:
        return [Notice("warning", t("This market has had no daily run."))]
    causes = {
        "partial": t("Part of the last daily run failed."),
        "failed": t("The last daily run failed."),
        "crashed": t("The last daily run was cut short."),
    }
    notices = []
    if run["status"] in causes:
        notices.append(Notice("error", causes[run["status"]], run["message"]))
    if is_overdue(tables):
        text = t("The last daily run is over two days old. These figures may be out of date.")
        notices.append(Notice("error", text))
    return notices


def _stale(series: pd.DataFrame, t: Language) -> list[Notice]:
    stale = series[series["stale"]]
    names = ", ".join(f"{row.series_id} ({t.day(row.last_day)})" for row in stale.itertuples())
    return [Notice("warning", t("Stale data: {series}.", series=names))] if names else []


def _failed(fits: pd.DataFrame, t: Language) -> list[Notice]:
    notices = []
    for fit in fits.itertuples():
        names = {"model": fit.model, "series": fit.series_id}
        if fit.status == "failed":
            notices.append(Notice("error", t("{model} failed on {series}.", **names), fit.message))
        elif fit.status == "not_converged":
            text = t("{model} did not converge on {series}.", **names)
            notices.append(Notice("warning", text, fit.message))
    return notices


def _alerts(tables: Tables, t: Language) -> list[Notice]:
    if tables.run is None:
        return []
    kinds = {
        "quarantined_rows": t("Rows in quarantine"),
        "large_revision": t("A large revision"),
        "new_regime": t("A new volatility regime"),
        "scarcity_likely": t("Scarcity is likely"),
        "skill_decay": t("Forecasts have lost skill"),
    }
    rows = tables.frame(_ALERTS, list(tables.series.index), tables.run["started_at"])
    return [
        Notice(row.severity, f"{kinds.get(row.kind, row.kind)} ({row.series_id}).", row.message)
        for row in rows.itertuples()
    ]


def _answer(
    series: pd.DataFrame, fits: pd.DataFrame, faults: list[Notice], tables: Tables, t: Language
) -> Answer:
    prices = tables.daily("price")
    counts = fits["status"].value_counts()
    lines = [
        t("Prices up to {day}.", day=t.day(prices.index[-1]))
        if len(prices)
        else t("No prices are stored."),
        t(
            "Fits: {ok} made, {bad} with faults, {skipped} skipped.",
            ok=counts.get("ok", 0),
            bad=counts.get("failed", 0) + counts.get("not_converged", 0),
            skipped=counts.get("skipped", 0),
        ),
    ]
    if tables.run is not None:
        stale = series["stale"].sum()
        lines.append(t("Stale at the last run: {stale} of {all}.", stale=stale, all=len(series)))
    if faults:
        return Answer(t("Data and run"), t("Needs a look"), "", lines, faults[0].tone)
    return Answer(t("Data and run"), t("In order"), "", lines)


def _freshness(series: pd.DataFrame, tables: Tables, t: Language) -> Table | None:
    if series.empty:
        return None
    ages = (tables.today - series["last_day"]).dt.days
    header = [t("Series"), t("Last day"), t("Days old"), t("Missing"), t("In quarantine")]
    return Table(
        t("Freshness"),
        [*header, t("First day")],
        [
            [
                f"{t.name(row.description)} ({row.series_id})",
                t.day(row.last_day),
                (t.number(age, 0) if age >= 0 else BLANK) + (f", {t('stale')}" * row.stale),
                t.number(row.missing, 0),
                t.number(row.quarantined, 0),
                t.day(row.first_day),
            ]
            for row, age in zip(series.itertuples(), ages, strict=True)
        ],
        t(
            "Ages are counted to {day}. Missing counts the absent or incomplete days or months.",
            day=t.day(tables.today),
        ),
        marked=series["stale"].tolist(),
        wide=True,
    )


def _quarantine(tables: Tables, t: Language) -> Table | None:
    rows = tables.frame(
        "SELECT series_id, reason, coalesce(arg_max(received, load_id), '') AS example, "
        "count(*) AS n FROM quarantine WHERE list_contains(?, series_id) "
        "GROUP BY ALL ORDER BY max(load_id) DESC, reason LIMIT 20",
        list(tables.series.index),
    )
    if rows.empty:
        return None
    return Table(
        t("The newest rows in quarantine"),
        [t("Series"), t("Reason"), t("Example"), t("Rows")],
        [[row.series_id, row.reason, row.example, t.number(row.n, 0)] for row in rows.itertuples()],
        labels=3,
        folded=True,
    )
