"""The report: one self-contained HTML page."""

from dataclasses import replace
from importlib.resources import files
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection
from jinja2 import Environment, StrictUndefined

from caudal.markets import Market
from report import forecast, health, months, record, volatility, water
from report.blocks import Chart
from report.language import Language, asset
from report.models.sections import model_sections
from report.queries import Tables


def render(connection: DuckDBPyConnection, market: Market, language: Literal["en", "es"]) -> str:
    """The page for one market. It needs no network, and works on an empty warehouse too."""
    tables, t = Tables(connection, market), Language(language)
    data = health.section(tables, t)
    topics = (forecast, months, volatility, water, record)
    sections = [found for topic in topics if (found := topic.section(tables, t))]
    sections += [record.leaderboard(tables, t), replace(data, notices=())]
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    return environment.from_string(asset("page.html")).render(
        t=t,
        tables=tables,
        notices=[*data.notices, *forecast.caveats(tables, t)],
        fan=forecast.fan_chart(tables, t),
        sections=sections,
        models=model_sections(tables, t),
        written=pd.Timestamp.now(market.timezone),
        credits=sorted(set(tables.series["credit"].dropna()) - {""}),
        settings=_settings(tables, t),
        style=asset("page.css"),
        script=asset("page.js"),
        plotly=files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8"),
    )


def _settings(tables: Tables, t: Language) -> dict[str, Any]:
    """For the page's script."""
    due = health.next_run_due(tables)
    return {
        "overdueAt": due.isoformat() if due and not health.is_overdue(tables) else None,
        "format": {
            "shortMonths": t.months,
            "shortDays": t.weekdays,
            "decimal": t.decimal,
            "thousands": t.thousands,
            "dayMonth": "%-d %b",
            "dayMonthYear": "%-d %b %Y",
        },
        "dictionary": {
            "Reset axes": t("Reset axes"),
            "Download plot as a PNG": t("Download plot as a PNG"),
        },
    }
