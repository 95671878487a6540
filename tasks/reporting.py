"""Write the HTML report from the published warehouse."""

from pathlib import Path
from typing import Literal

from caudal.home import Home
from caudal.markets import Market
from report.page import render
from warehouse.drafts import replacing
from warehouse.snapshot import open_snapshot


def report_path(home: Home, market: Market, language: str) -> Path:
    """Where each daily run leaves the market's report."""
    return home.reports / f"{market.code}.{language}.html"


def write_report(
    home: Home, market: Market, language: Literal["en", "es"], path: Path | None = None
) -> Path:
    """Write the page, which appears whole or not at all, and return its path."""
    with open_snapshot(home) as connection:
        page = render(connection, market, language)
    path = path or report_path(home, market, language)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return path
