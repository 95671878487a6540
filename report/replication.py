"""The replication page: every table and figure of the five papers, in one offline HTML file."""

from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import AGREEMENT, NOT_PRINTED, Replica, Row, Study
from caudal.forecasting.replication.panels import Panel
from report import charts
from report.assets import asset
from report.blocks import Chart

_MANY_DOTS = 500


def render_replication(
    results: Sequence[tuple[Study, Sequence[Replica]]], evidence: Evidence
) -> str:
    """The page. It shares the report's style and script, and needs no network."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"chart": _chart, "grid": _grid}
    return environment.from_string(asset("replication.html")).render(
        results=results,
        counts=[Counter(replica.status for replica in replicas) for _, replicas in results],
        evidence=evidence,
        not_printed=NOT_PRINTED,
        agreement=f"{AGREEMENT:.0%}",
        style=asset("page.css"),
        script=asset("page.js"),
        plotly=files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8"),
    )


def _grid(rows: Sequence[Row]) -> dict[str, Any]:
    """The rows that have a column, as a table's `columns` and its `cells` by quantity."""
    cells: dict[str, dict[str, Row]] = {}
    for row in (row for row in rows if row.column):
        cells.setdefault(row.quantity, {})[row.column] = row
    return {
        "columns": list(dict.fromkeys(row.column for row in rows if row.column)),
        "cells": cells,
    }


def _chart(panel: Panel) -> Chart | None:
    colours, drawn = iter(charts.PALETTE), []
    for name, values, kind in panel.traces:
        # Observations that lie under a fitted curve stay in the background.
        beneath = kind in ("dots", "bars") and name != ""
        colour = charts.GREY if beneath or kind == "guide" else next(colours)
        if kind == "dots":
            drawn.append(charts.dots(values, name, colour, 2 if len(values) > _MANY_DOTS else 5))
        elif kind == "bars":
            drawn.append(charts.bars(values, name, colour))
        elif kind == "guide":
            drawn.append(charts.line(values, name, colour, dash="dash") | {"hoverinfo": "skip"})
        else:
            drawn.append(charts.line(values, name, colour))
    scale = {"type": "log", "exponentformat": "power"} if panel.log_y else {}
    return charts.chart(panel.title, drawn, panel.y, panel.x, yaxis=scale)
