"""The real market files, read without Caudal's own readers so that they can check them."""

import os
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from caudal.catalog import CATALOG
from caudal.dataset import SeriesData
from tests.builders import hourly_data

_DEFAULT = Path(__file__).parents[2] / "shared" / "data"
ROOT = Path(os.environ.get("CAUDAL_REFERENCE_DATA", _DEFAULT)).absolute()


def sheet(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)


def _dated_rows(folder, date_column):
    for path in sorted((ROOT / "xm" / folder).glob("*.xlsx")):
        for row in sheet(path):
            cell = row[date_column]
            if isinstance(cell, date) or (isinstance(cell, str) and cell[:4].isdigit()):
                yield [str(cell)[:10], *(np.nan if c == "" else c for c in row[date_column + 1 :])]


def _by_day(values):
    return values.set_axis(pd.DatetimeIndex(values.index).as_unit("us").rename("day"))


@cache
def price():
    table = pd.DataFrame([row[:25] for row in _dated_rows("price", 0)]).groupby(0).first()
    local = pd.DatetimeIndex(table.index).repeat(24) + pd.to_timedelta(
        np.tile(np.arange(24), len(table)), unit="h"
    )
    hours = pd.Series(table.to_numpy(dtype=float).ravel(), local + pd.Timedelta(hours=5))
    return hourly_data(CATALOG["co.price"], hours.dropna())


@cache
def inflow():
    rivers = pd.DataFrame(list(_dated_rows("inflow", 1)))
    return SeriesData(CATALOG["co.inflow"], _by_day(rivers.groupby(0)[4].sum() / 1e6))


@cache
def demand():
    days = pd.DataFrame([row[:2] for row in _dated_rows("demand", 0)])
    return SeriesData(CATALOG["co.demand"], _by_day(days.groupby(0)[1].first().dropna() / 1e6))


@cache
def reservoir():
    volumes = pd.read_csv(ROOT / "xm" / "reservoir.csv", index_col=0).iloc[:, 0]
    return SeriesData(CATALOG["co.reservoir"], _by_day(volumes.dropna()))


@cache
def oni():
    anomalies = pd.read_csv(ROOT / "climate" / "oni.txt", sep=r"\s+")["ANOM"]
    months = pd.date_range("1950-01-01", periods=len(anomalies), freq="MS")
    return SeriesData(CATALOG["enso.oni"], _by_day(anomalies.set_axis(months)))


@cache
def ipp():
    rows = sheet(ROOT / "dane" / "IPP_Indices.xlsx")
    supply = [row[6] for row in rows if isinstance(row[6], float)]
    months = pd.date_range("1999-06-01", periods=len(supply), freq="MS")
    return SeriesData(CATALOG["co.ipp"], _by_day(pd.Series(supply, months)))


@cache
def german_clock_hours():
    """German prices for 2012-2017 as published: local time, forced to 24 hours a day."""
    return pd.read_csv(ROOT / "europe" / "DE.csv", index_col=0, parse_dates=True).iloc[:, 0]


@cache
def german_price():
    """The same in UTC: the spring hour that never was is left out, and autumn's second is a gap."""
    hours = german_clock_hours()
    summer = np.ones(len(hours), dtype=bool)
    index = hours.index.tz_localize("Europe/Berlin", ambiguous=summer, nonexistent="NaT")
    return hourly_data(CATALOG["de.price"], hours.set_axis(index.tz_convert(None))[index.notna()])


def colombia():
    """Every Colombian series that the files hold, as a Dataset."""
    loaded = (price(), inflow(), demand(), reservoir(), oni(), ipp())
    return {data.spec.series_id: data for data in loaded}
