"""Features from water, demand and ENSO. Anomalies are against the same season of earlier years."""

import numpy as np

from caudal.arrays import Floats, Positions
from caudal.models.common.calendar import DAYS_A_YEAR
from caudal.models.hydro.features.history import DRIVER_PADDING_DAYS, Columns, History, trailing

_INFLOW_NORMAL_YEARS, _RESERVOIR_NORMAL_YEARS = 8, 5
"""Years in a seasonal normal. Storage gets fewer, because new dams shift its level."""


def driver_columns(history: History, rows: Positions, room: Floats) -> Columns:
    """Features of the drivers that exist. `room` is the share by which the price could fall."""
    columns: Columns = {}
    drivers, rows = history.drivers, rows + DRIVER_PADDING_DAYS
    if "inflow" in drivers:
        columns |= _inflow_columns(drivers["inflow"], rows, history.offsets["inflow"])
        for name in ("change1", "surge1", "surge7", "anomaly7", "season45"):
            columns[f"inflow_{name}_by_room"] = room * columns[f"inflow_{name}"]
    if "reservoir" in drivers:
        columns |= _reservoir_columns(drivers["reservoir"], rows)
        columns["reservoir_anomaly_change7_by_room"] = room * columns["reservoir_anomaly_change7"]
    if "demand" in drivers:
        demand = trailing(drivers["demand"], rows, 28)
        columns["demand_change7"] = demand[:, 0] - demand[:, 7]
        columns["demand_surge7"] = demand[:, :7].mean(axis=1) - demand.mean(axis=1)
        columns |= _balance_columns(drivers, rows, demand.mean(axis=1))
    if "enso" in drivers:
        columns["enso"] = drivers["enso"][rows]
        columns["enso_change"] = drivers["enso"][rows] - drivers["enso"][rows - 61]
    return columns


def _inflow_columns(inflow: Floats, rows: Positions, offset: int) -> Columns:
    normal = _climate_normal(inflow, _INFLOW_NORMAL_YEARS)
    past = trailing(inflow, rows, 91)
    anomaly = past - trailing(normal, rows, 91)
    mean = {days: past[:, :days].mean(axis=1) for days in (3, 7, 14, 28)}
    # Each day's change from the origin's eve on, since the first days' prices answer to those.
    columns = {f"change{n}": past[:, n - 1] - past[:, n] for n in range(1, 3 + max(offset, 0))}
    columns |= {
        "surge1": past[:, 0] - mean[7],
        "surge3": mean[3] - mean[14],
        "surge7": mean[7] - mean[28],
    }
    for lag in range(0, 14, 2):
        columns[f"lag{lag}"] = past[:, lag : lag + 2].mean(axis=1) - mean[28]
    columns["low7"] = past[:, :7].min(axis=1) - mean[28]
    columns["high7"] = past[:, :7].max(axis=1) - mean[28]
    columns |= {f"anomaly{days}": anomaly[:, :days].mean(axis=1) for days in (1, 7, 28, 91)}
    columns |= {f"season{days}": normal[rows + days] - normal[rows] for days in (14, 45)}
    return {f"inflow_{name}": values for name, values in columns.items()}


def _reservoir_columns(volume: Floats, rows: Positions) -> Columns:
    anomaly = volume - _climate_normal(volume, _RESERVOIR_NORMAL_YEARS)[: len(volume)]
    fullest = np.fmax.reduce(volume[rows[:, None] - np.arange(0, 1096, 7)], axis=1)
    columns = {"anomaly": anomaly[rows], "fill": np.exp(volume[rows] - fullest)}
    change = {days: volume[rows] - volume[rows - days] for days in (1, 3, 7, 14, 28)}
    columns |= {f"change{days}": change[days] for days in (1, 7, 28)}
    columns |= {f"anomaly_change{days}": anomaly[rows] - anomaly[rows - days] for days in (7, 28)}
    for short, long in ((1, 7), (3, 14), (7, 14)):
        columns[f"turn{short}"] = change[short] / short - change[long] / long
    return {f"reservoir_{name}": values for name, values in columns.items()}


def _balance_columns(drivers: Columns, rows: Positions, demand: Floats) -> Columns:
    """Water against what the country uses. All are logs, so a difference is a ratio."""
    columns = {}
    if "inflow" in drivers:
        inflow = np.exp(trailing(drivers["inflow"], rows, 28))
        for days in (1, 3, 7, 28):
            columns[f"inflow_cover{days}"] = np.log(inflow[:, :days].mean(axis=1)) - demand
    if "reservoir" in drivers:
        columns["reservoir_cover"] = drivers["reservoir"][rows] - demand
    return columns


def _climate_normal(values: Floats, years: int) -> Floats:
    """The mean over the same month of earlier years. It is known 60 days past the last row."""
    known = np.isfinite(values)
    month = np.ones(31)
    sums = np.convolve(np.where(known, values, 0), month, "same")
    counts = np.convolve(known, month, "same")
    totals = np.zeros((2, len(values) + 60))
    for year in range(1, years + 1):
        shift = round(year * DAYS_A_YEAR)
        totals[:, shift:] += np.stack([sums, counts])[:, : totals.shape[1] - shift]
    return totals[0] / np.where(totals[1] > 0, totals[1], np.nan)
