"""How forecasts did, out of sample: the daily runs' own, and the backtest's leaderboard."""

import pandas as pd

from caudal.language import Language
from caudal.models.registry import BASELINE, HEADLINE
from report.blocks import Chart, Section, Table
from report.charts import INK, band, chart, line
from report.forecast import model_lines
from report.queries import Tables
from report.trust import FEWEST_LIVE

_HORIZONS = (1, 4, 7, 30)
"""Days after the last published price. In Colombia, 4 is tomorrow."""
_DAYS_SHOWN = 60


def section(tables: Tables, t: Language) -> Section:
    """The track record: the headline's scores, and its recent forecasts against the price."""
    title = t("Track record")
    model = next(iter(tables.forecast["model"]), HEADLINE)
    scores = tables.frame(
        "SELECT evidence, horizon, max(n_forecasts) AS n, "
        "max(value) FILTER (metric = 'mae') AS mae, "
        "max(value) FILTER (metric = 'relative_mae') AS relative_mae, "
        "max(value) FILTER (metric = 'coverage_90') AS coverage "
        "FROM score_details WHERE series_id = ? AND model = ? AND step = 'day' AND phase = 'all' "
        "AND list_contains(?, horizon) GROUP BY ALL ORDER BY evidence DESC, horizon",
        tables.market.price,
        model,
        list(_HORIZONS),
    )
    lead = [
        t("Every figure here is out of sample: each forecast knew only its own past.")
        if len(scores)
        else t("No forecast has been scored yet.")
    ]
    if not (scores["evidence"] == "live").any():
        lead.append(t("The daily runs' forecasts are scored once their days have passed."))
    blocks = [_recent(tables, model, t), _scores(scores, model, tables.unit(), t)]
    return Section("record", title, lead, blocks)


def leaderboard(tables: Tables, t: Language) -> Section:
    """The backtest's ranking of the models, as a chart and a table for each horizon."""
    title = t("Leaderboard")
    rows = tables.frame(
        "FROM leaderboard WHERE series_id = ? AND rank IS NOT NULL", tables.market.price
    )
    if rows.empty:
        lead = t(
            "There is no backtest yet. To rank the models, run: caudal backtest --series {series}",
            series=tables.market.price,
        )
        return Section("leaderboard", title, [lead])
    lead = t(
        "A backtest from the origins {first} to {last}. CRPS scores the whole distribution, and "
        "lower is better. {baseline} repeats the last known day.",
        first=t.day(rows["first_origin"].min()),
        last=t.day(rows["last_origin"].max()),
        baseline=BASELINE,
    )
    shares = tables.frame(
        "FROM scores WHERE series_id = ? AND metric = 'relative_crps'", tables.market.price
    )
    skill = chart(
        t("CRPS as a share of that of {baseline}", baseline=BASELINE),
        model_lines(shares.pivot(index="horizon", columns="model", values="value")),
        t("Share"),
        t("Days after the last price"),
    )
    boards = [
        _board(own, horizon, tables.unit(), t)
        for horizon, own in rows[rows["horizon"].isin(_HORIZONS)].groupby("horizon")
    ]
    return Section("leaderboard", title, [lead], [skill, *boards])


def _evidence(t: Language) -> dict[str, str]:
    return {"live": t("Daily runs"), "backtest": t("Backtest")}


def _recent(tables: Tables, model: str, t: Language) -> Chart | None:
    prices = tables.daily("price", _DAYS_SHOWN)
    live, rolled = (
        tables.frame(
            f"FROM {table} WHERE series_id = ? AND model = ? AND lead = 1 AND hour IS NULL "
            f"AND fit_id IN (SELECT fit_id FROM fits WHERE purpose = '{purpose}') "
            # A day has two such forecasts when newer prices came between two runs on one day.
            "QUALIFY origin = max(origin) OVER (PARTITION BY day)",
            tables.market.price,
            model,
        )
        .set_index("day")
        .reindex(prices.index)
        for table, purpose in (("forecasts", "daily"), ("backtest_forecasts", "backtest"))
    )
    is_live = live["median"].count() >= min(FEWEST_LIVE, rolled["median"].count())
    rows, evidence = (live, "live") if is_live else (rolled, "backtest")
    if not rows["median"].count():
        return None
    traces = [
        *band(rows["q05"], rows["q95"], t("90% interval")),
        line(rows["median"], t("Median")) | {"mode": "lines+markers", "marker": {"size": 4}},
        line(prices, t("Price"), INK),
    ]
    note = f"{_evidence(t)[evidence]}, {model}."
    return chart(t("Forecast a day before, against the price"), traces, tables.unit(), note=note)


def _scores(scores: pd.DataFrame, model: str, unit: str, t: Language) -> Table | None:
    if scores.empty:
        return None
    return Table(
        t("Scores of {model}", model=model),
        [
            t("Evidence"),
            t("Days after the last price"),
            "MAE",
            f"/ {BASELINE}",
            t("Within 90%"),
            "n",
        ],
        [
            [
                _evidence(t)[row.evidence],
                str(row.horizon),
                t.number(row.mae),
                t.number(row.relative_mae, 2),
                t.percent(row.coverage),
                t.number(row.n, 0),
            ]
            for row in scores.itertuples()
        ],
        t(
            "MAE is the median's mean absolute error, in {unit}. A ratio under 1 beats {baseline}.",
            unit=unit,
            baseline=BASELINE,
        ),
    )


def _board(rows: pd.DataFrame, horizon: int, unit: str, t: Language) -> Table:
    rows = rows.sort_values("rank")
    return Table(
        t("Day {days} after the last price", days=horizon),
        [t("Model"), "CRPS", "MAE", f"/ {BASELINE}", "p", t("Within 90%"), "n"],
        [
            [
                row.model,
                t.number(row.crps),
                t.number(row.mae),
                t.number(row.relative_mae, 2),
                t.p_value(row.dm_p_value),
                t.percent(row.coverage_90),
                t.number(row.n_forecasts, 0),
            ]
            for row in rows.itertuples()
        ],
        t(
            "Errors in {unit}. p is Diebold and Mariano's test against {baseline}. "
            "Marked models are in the 90% model confidence set.",
            unit=unit,
            baseline=BASELINE,
        ),
        marked=rows["in_confidence_set"].astype("boolean").fillna(False).tolist(),
    )
