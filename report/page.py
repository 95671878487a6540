"""The report: one self-contained HTML page."""

from importlib.resources import files
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection
from jinja2 import Environment, StrictUndefined

from caudal.language import Language
from caudal.markets import Market
from report import (
    books,
    coming_months,
    forecast,
    health,
    months,
    record,
    today,
    trust,
    volatility,
    water,
)
from report.assets import asset
from report.blocks import Chart
from report.models.sections import model_sections
from report.queries import Tables


def render(connection: DuckDBPyConnection, market: Market, language: Literal["en", "es"]) -> str:
    """The page for one market. It needs no network, and works on an empty warehouse too."""
    tables, t = Tables(connection, market), Language(language)
    topics = (forecast, months, books, volatility, water, record)
    sections = [found for topic in topics if (found := topic.section(tables, t))]
    sections += [record.leaderboard(tables, t), health.section(tables, t)]
    notices = health.notices(tables, t)
    cards = {
        "months": coming_months.answer(tables, t),
        "books": next((one.answer for one in sections if one.anchor == "books"), None),
        "data": trust.answer(notices, tables, t),
    }
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    return environment.from_string(asset("page.html")).render(
        t=t,
        tables=tables,
        days=today.answers(tables, t),
        notices=notices,
        picture=today.picture(tables, t),
        cards={anchor: card for anchor, card in cards.items() if card},
        alerts=health.alerts(tables, t),
        sections=sections,
        models=model_sections(tables, t),
        written=pd.Timestamp.now(market.timezone),
        credits=sorted(set(map(t.name, tables.series["credit"].dropna())) - {""}),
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
