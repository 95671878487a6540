"""What a daily `gigarch` fit stores beside its parameters, keyed by real hours again."""

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.models.common.engine_fit import add_rows, fitted_rows
from caudal.models.gigarch.clock import ClockSample
from caudal.models.gigarch.holdout import Holdout
from caudal.models.gigarch.variants import VariantFit
from caudal.models.results import Fit


def add_evidence(fit: Fit, found: VariantFit, clock: ClockSample) -> None:
    """The series' own tests and pictures, and the history of the fit."""
    fitted = found.fitted
    values = fitted.values
    week = 7 * clock.per_day
    variance = {"persistence": fitted.persistence, "long_run_variance": fitted.long_run_variance}
    add_rows(
        fit,
        "diagnostics",
        battery.series_tests(values, "series"),
        battery.diagnostic_rows("variance", variance),
    )
    add_rows(
        fit,
        "curves",
        battery.curves(values, "series"),
        battery.curves(values.diff(week).iloc[week:], "weekly difference", ("acf", "periodogram")),
    )
    history = fitted_rows(fitted)
    columns = {name: history[name].to_numpy() for name in ("fitted", "residual", "volatility")}
    fit.tables["fitted"] = clock.last_rows(columns)


def add_holdout(fit: Fit, holdout: Holdout, clock: ClockSample) -> None:
    """The held-out forecast and its RMSE. The selected fit adds the naive one and the outcome."""
    forecasts = {"": holdout.median} | ({"naive_": holdout.naive} if fit.selected else {})
    shown = {f"holdout_{prefix}forecast": values for prefix, values in forecasts.items()}
    shown |= {"holdout_actual": holdout.actual} if fit.selected else {}
    parts = [clock.last_rows({"value": v}).assign(component=name) for name, v in shown.items()]
    add_rows(fit, "components", *parts)
    figures = {"days": len(holdout.actual) / clock.per_day}
    for prefix, values in forecasts.items():
        by_day = holdout.running_rmse(values)[clock.per_day - 1 :: clock.per_day]
        figures[f"{prefix}rmse"] = by_day[-1]
        add_rows(fit, "curves", _curve(f"{prefix}rmse", by_day))
    add_rows(fit, "diagnostics", battery.diagnostic_rows("holdout", figures))


def _curve(name: str, by_day: Floats) -> pd.DataFrame:
    days = np.arange(1.0, len(by_day) + 1)
    return pd.DataFrame({"subject": "holdout", "curve": name, "x": days, "value": by_day})
