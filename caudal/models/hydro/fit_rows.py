"""What a fit of `hydro` leaves in the warehouse."""

import numpy as np
import pandas as pd

from caudal.models.common.parameters import parameter_rows
from caudal.models.hydro.daily import DailyForecaster
from caudal.models.hydro.features.history import DRIVERS, History
from caudal.models.hydro.features.origins import Origins

_REPORTED_HORIZONS = (1, 7, 30)
_GROUPS = {
    "hours": ("shape", "rank", "week_rank", "change", "hours"),
    "calendar": ("weekday", "rest_day", "half_day", "year", "day_effect", "next_day_effect"),
} | {role: (role,) for role in DRIVERS}


def coefficient_rows(history: History, days: DailyForecaster) -> pd.DataFrame:
    """Which inputs were used, and the median regression's coefficients at a few horizons."""
    values = {f"uses_{name}": float(name in history.inputs) for name in ("hours", *DRIVERS)}
    values |= history.named.parameters
    values |= {f"days_ahead_{role}": float(history.offsets[role]) for role in history.drivers}
    for horizon in (horizon for horizon in _REPORTED_HORIZONS if horizon <= days.steps):
        names = (f"day{horizon}.{name}" for name in ("intercept", *days.scaler.names))
        values |= dict(zip(names, days.coefficients[:, horizon - 1], strict=True))
    return parameter_rows(values)


def detail_rows(
    history: History, origins: Origins, days: DailyForecaster
) -> dict[str, pd.DataFrame]:
    """In-sample day-ahead fitted values, and each input's influence by horizon."""
    fitted = days.medians(history, origins)[:, 0]
    residual = history.level[origins.rows + 1] - fitted
    rows = {"day": history.days[origins.rows + 1], "fitted": fitted, "residual": residual}
    return {"fitted": pd.DataFrame(rows), "curves": _influence(origins, days)}


def _influence(origins: Origins, days: DailyForecaster) -> pd.DataFrame:
    """How far each group of features moves the regression's forecast, on the model's scale."""
    x = days.scaler(origins.columns)[:, 1:] * origins.unit[:, None]
    groups = np.array([_group(name) for name in days.scaler.names])
    curves = [
        {"subject": str(group), "curve": "influence", "x": float(horizon), "value": value}
        for group in np.unique(groups)
        for horizon, value in enumerate(
            np.abs(x[:, groups == group] @ days.coefficients[1:][groups == group]).mean(axis=0), 1
        )
    ]
    return pd.DataFrame(curves)


def _group(feature: str) -> str:
    if ":" in feature:
        return feature.rpartition(":")[0]
    return next((name for name, starts in _GROUPS.items() if feature.startswith(starts)), "days")
