"""Whether today's numbers can be trusted: the run, the data, the fits and the alerts."""

import pandas as pd

from caudal.language import BLANK, Language
from report.blocks import Notice, Section, Table
from report.forecast import caveats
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
# Failed fits, stale data and broken books are shown for as long as they last, not by their alerts.
_ALERTS = f"""
FROM alerts
WHERE (list_contains($1, series_id) OR series_id NOT IN (SELECT series_id FROM series))
    AND kind NOT IN ('failed_fit', 'stale_data', 'broken_book')
    AND raised_at >= $2::TIMESTAMP - INTERVAL {_ALERT_DAYS} DAYS
ORDER BY alert_id DESC LIMIT {_MOST_ALERTS}
"""


def section(tables: Tables, t: Language) -> Section:
    """How fresh each series is, and what is in quarantine."""
    blocks = [_freshness(_series(tables), tables, t), _quarantine(tables, t)]
    return Section("data", t("Data"), (), blocks)


def notices(tables: Tables, t: Language) -> list[Notice]:
    """Whatever makes today's numbers less sure, the gravest first."""
    query = "FROM selected_fits WHERE list_contains(?, series_id) ORDER BY fit_id"
    fits = tables.frame(query, list(tables.series.index))
    found = [*_run(tables, t), *_stale(_series(tables), t), *_failed(fits, t), *caveats(tables, t)]
    return sorted(found, key=lambda notice: notice.tone != "error")


def alerts(tables: Tables, t: Language) -> list[Notice]:
    """The last week's alerts, newest first."""
    if tables.run is None:
        return []
    rows = tables.frame(_ALERTS, list(tables.series.index), tables.run["started_at"])
    return [
        Notice(row.severity, t.day(row.raised_at), t.alert(row.kind, row.details, row.message))
        for row in rows.itertuples()
    ]


def _series(tables: Tables) -> pd.DataFrame:
    return tables.frame(_FRESHNESS, list(tables.series.index), tables.market.price)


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
        notices.append(Notice("error", causes[run["status"]], t.stored(run["message"], "runs")))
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
            notices.append(
                Notice(
                    "error",
                    t("{model} failed on {series}.", **names),
                    t.stored(fit.message, "fits"),
                )
            )
        elif fit.status == "not_converged":
            text = t("{model} did not converge on {series}.", **names)
            notices.append(Notice("warning", text, t.stored(fit.message, "fits")))
    return notices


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
        [
            [row.series_id, t.stored(row.reason, "quarantine"), row.example, t.number(row.n, 0)]
            for row in rows.itertuples()
        ],
        labels=3,
        folded=True,
    )
