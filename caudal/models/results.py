"""The result shapes that all models share. Each maps onto a warehouse table."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

Status = Literal["ok", "not_converged", "failed", "skipped"]

QUANTILES = {
    "q01": 0.01, "q05": 0.05, "q10": 0.10, "q25": 0.25, "median": 0.50,
    "q75": 0.75, "q90": 0.90, "q95": 0.95, "q99": 0.99,
}  # fmt: skip
LEVELS = np.array(list(QUANTILES.values()))
"""The quantiles' probabilities. The three below are positions among them."""
LOWER_QUARTILE, MEDIAN, UPPER_QUARTILE = map(list(QUANTILES).index, ("q25", "median", "q75"))


@dataclass
class Fit:
    """One row of `fits`, with its rows in the tables that hang from it.

    `tables` maps a table's name to a frame with some of its columns, less `fit_id`:

    parameters         name, estimate, std_error, p_value, on_bound, fixed
    diagnostics        subject, test, statistic, p_value, passed
    fitted             day or start_utc, fitted, residual, volatility (all on the model's scale)
    components         component, day or start_utc, value
    curves             subject, curve, x, value, lower, upper
    impulse_responses  lag, weight, std_error
    alerts             kind, key, severity, message. Daily runs raise each kind and key once
    change_points, regimes, spikes, valuations, month_forecasts, scenario_quantiles,
    scenario_correlations
    """

    variant: str
    status: Status = "ok"
    message: str = ""
    selected: bool = False
    sample_start: date | None = None
    sample_end: date | None = None
    n_obs: int | None = None
    transform: str | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    seconds: float = 0.0
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def usable(self) -> bool:
        return self.status in ("ok", "not_converged")

    def parameter(self, name: str, column: str = "estimate") -> float:
        """One cell of the `parameters` table."""
        return float(self.tables["parameters"].set_index("name").loc[name, column])

    def diagnostic(self, subject: str, test: str, column: str = "statistic") -> float:
        """One cell of the `diagnostics` table."""
        rows = self.tables["diagnostics"]
        return float(rows[(rows["subject"] == subject) & (rows["test"] == test)][column].item())


@dataclass
class Estimate:
    """What fitting returns: every candidate, exactly one of them selected.

    `state` is whatever the model needs to forecast later, and must pickle.
    `memory` is JSON, handed to the next fit of this model and series as a warm start.
    """

    fits: list[Fit]
    state: Any = None
    memory: dict[str, Any] = field(default_factory=dict)

    @property
    def selected(self) -> Fit:
        return next(fit for fit in self.fits if fit.selected)

    def marked(self, status: Status, reason: str) -> "Estimate":
        """A copy whose selected fit has this status, and the reason ahead of its message."""
        message = "; ".join(filter(None, [reason, self.selected.message]))
        changed = replace(self.selected, status=status, message=message)
        return replace(self, fits=[changed if fit.selected else fit for fit in self.fits])


@dataclass
class Forecast:
    """Forecasts from one origin. Both frames begin with the target:

    day, horizon, and for an hourly target also hour and start_utc (missing on daily rows)

    `levels` adds `mean` and the QUANTILES, in the series' unit.
    `volatility` adds `transform`, `volatility` (the standard deviation of that step's shock, on
    the transformed scale), and optionally `return_q01`, `return_q05`, `return_q95`, `return_q99`:
    quantiles of that step's change on the same scale, which are its value at risk.
    `tables` are rows that depend on the origin, such as `valuations`, filed under the selected fit.
    """

    levels: pd.DataFrame | None = None
    volatility: pd.DataFrame | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


@dataclass
class Outcome:
    """One model on one series at one origin."""

    model: str
    series_id: str
    origin: date
    options: dict[str, Any]
    estimate: Estimate
    forecast: Forecast

    @property
    def usable(self) -> bool:
        return self.estimate.selected.usable
