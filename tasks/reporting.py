"""Write the HTML report and the workbook from the published warehouse."""

from pathlib import Path
from typing import Literal

from caudal.home import Home
from caudal.language import Language
from caudal.markets import Market
from report.page import render
from report.workbook.writing import write_workbook
from warehouse.drafts import replacing
from warehouse.snapshot import open_snapshot


def report_path(home: Home, market: Market, language: str) -> Path:
    """Where each daily run leaves the market's report."""
    return home.reports / f"{market.code}.{language}.html"


def workbook_path(home: Home, market: Market, language: str) -> Path:
    """Where each daily run leaves the market's workbook."""
    return report_path(home, market, language).with_suffix(".xlsx")


def write_report(
    home: Home, market: Market, language: Literal["en", "es"], path: Path | None = None
) -> Path:
    """Write the page, or the workbook if the path ends in .xlsx. It appears whole or not at all."""
    path = path or report_path(home, market, language)
    with open_snapshot(home) as connection, replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(connection, market, Language(language), draft)
        else:
            draft.write_text(render(connection, market, language), encoding="utf-8")
    return path
