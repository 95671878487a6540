"""Colombia to the end of 2024, and Derivex's settlements, read without Caudal's own readers."""

import re
from datetime import date, timedelta
from functools import cache

import pandas as pd
from python_calamine import CalamineWorkbook

from caudal.catalog import CATALOG
from tests import reference
from tests.builders import daily_data, hourly_data

WORKBOOK = reference.ROOT / "derivex" / "Cierre_Futuros_2022_2024.xlsx"
_MONTH_CODES = "FGHJKMNQUVXZ"


def _table(*path):
    return pd.read_csv(reference.ROOT.joinpath("xm", *path), index_col=0, parse_dates=True)


@cache
def dataset():
    hours = _table("recent", "price.csv").iloc[:, 0].shift(5, freq="h")
    hours = pd.concat([reference.price().hourly["value"], hours])
    found = {"co.price": hourly_data(CATALOG["co.price"], hours)}
    for name in ("inflow", "reservoir", "demand"):
        days = [getattr(reference, name)().values, _table("recent", f"{name}.csv").iloc[:, 0]]
        found[f"co.{name}"] = daily_data(pd.concat(days), f"co.{name}")
    scarcity = _table("other", "scarcity.csv")
    for column, name in enumerate(("", "_weighted", "_lower", "_upper")):
        series_id = f"co.scarcity{name}"
        found[series_id] = daily_data(scarcity.iloc[:, column].dropna(), series_id)
    text = (reference.ROOT / "climate" / "wksst9120.for").read_text()
    weeks = {
        pd.to_datetime(line[1:10], format="%d%b%Y") - timedelta(days=3): float(line[45:49])
        for line in text.splitlines()
        if re.match(r" \d\d[A-Z]", line)
    }
    return found | {"enso.nino34": daily_data(pd.Series(weeks), "enso.nino34")}


@cache
def settlements():
    """By contract and month, the last close."""
    book, found = CalamineWorkbook.from_path(WORKBOOK), {}
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python()
        codes = next(row for row in rows if row[0] == "Nemo")
        for row in (row for row in rows if isinstance(row[0], date)):
            for code, close in zip(codes[1:], row[1:], strict=True):
                if code and isinstance(close, float):
                    month = pd.Timestamp(2000 + int(code[4:6]), 1 + _MONTH_CODES.index(code[3]), 1)
                    found[code[:3], month] = close
    return found
