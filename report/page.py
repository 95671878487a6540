"""The report: one self-contained HTML page."""

from html import escape
from typing import Literal

from duckdb import DuckDBPyConnection

from caudal.markets import Market
from report.picture import forecast_svg


def render(connection: DuckDBPyConnection, market: Market, language: Literal["en", "es"]) -> str:
    return (
        f'<!doctype html><html lang="{language}"><meta charset="utf-8">'
        f"<title>Caudal</title><h1>{escape(market.name)}</h1>"
        f"{forecast_svg(connection, market) or ''}</html>"
    )
