"""Write the sheets with real dates and numbers, frozen headers, and text that stays text."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName

from caudal.language import Language
from caudal.markets import Market
from report.health import notices
from report.queries import Tables
from report.workbook.sheets import DAY, TEXT, Column, Sheet, sheets

_COLUMN_WIDTH = 17
_ABOUT_WIDTHS = (30, 110)


def write_workbook(connection: DuckDBPyConnection, market: Market, t: Language, path: Path) -> None:
    """One market's figures, from the same rows as the report."""
    tables, workbook = Tables(connection, market), Workbook()
    workbook.remove(workbook.active)
    for sheet in (*sheets(tables, t), _about(tables, t)):
        _add(workbook, sheet, t("Simulated data.") if tables.simulated else "")
    days, *_, about = workbook.worksheets
    for letter, width in zip("AB", _ABOUT_WIDTHS, strict=True):
        about.column_dimensions[letter].width = width
    for name, cell in (("price_today", "$C$2"), ("price_tomorrow", "$C$3")):
        workbook.defined_names.add(
            DefinedName(name, attr_text=f"{quote_sheetname(days.title)}!{cell}")
        )
    workbook.save(path)


def _about(tables: Tables, t: Language) -> Sheet:
    first = next(tables.forecast.itertuples(), None)
    rows = [
        (t("Market"), t.name(tables.market.name)),
        (t("Data"), t("Simulated data.") if tables.simulated else t("Real data.")),
        (t("Today"), tables.today),
        (t("Last published price"), first and first.origin),
        (t("Model"), first and first.model),
        (t("Issue"), None if tables.issue is None else tables.issue["issue"]),
        *((t("Notice"), " ".join(filter(None, [n.text, n.detail]))) for n in notices(tables, t)),
    ]
    columns = {"item": Column(t("Item"), TEXT), "value": Column(t("Value"), TEXT)}
    return Sheet(t("About"), pd.DataFrame(rows, columns=list(columns), dtype=object), columns)


def _add(workbook: Workbook, sheet: Sheet, label: str) -> None:
    page = workbook.create_sheet(sheet.name)
    for place, (name, column) in enumerate(sheet.columns.items(), 1):
        header = _write(page.cell(1, place), column.header, TEXT)
        header.font, header.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", "10293C")
        header.alignment = Alignment(wrap_text=True, vertical="center", horizontal="center")
        page.column_dimensions[get_column_letter(place)].width = _COLUMN_WIDTH
        for row, value in enumerate(sheet.rows[name], 2):
            _write(page.cell(row, place), value, column.format)
    page.row_dimensions[1].height = 46
    page.freeze_panes = "A2"
    if label:
        page.sheet_properties.tabColor, page.oddHeader.center.text = "FCD34D", label


def _write(cell: Any, value: Any, form: str) -> Any:
    if isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
        cell.data_type = "s"  # Never a formula,
        cell.quotePrefix = value[:1] in "=+-@"  # even after the user edits the cell.
    elif isinstance(value, date) and pd.notna(value):
        cell.value, cell.number_format = pd.Timestamp(value).date(), DAY if form == TEXT else form
    elif pd.notna(value):
        cell.value, cell.number_format = float(value), form
    return cell
