"""The effect by rolling window and by phase of El Niño."""

import numpy as np
import pandas as pd

from caudal import enso
from caudal.diagnostics.battery import diagnostic_rows
from caudal.diagnostics.verdict import Verdict
from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.stability import (
    FEWEST_ROWS,
    Effect,
    FilteredRegression,
    Selection,
)
from caudal.models.common.parameters import Parameter, parameter_rows
from caudal.models.context import Context
from caudal.models.volatility_transfer.options import TransferOptions

_STEPS_PER_WINDOW = 8  # The default two-year window then moves a quarter at a time.
_PHASES = ("el_nino", "neutral", "la_nina")


def stability_tables(
    fit: TransferFit, lag: int, days: pd.DatetimeIndex, context: Context, options: TransferOptions
) -> dict[str, pd.DataFrame]:
    """Rows about the weight at `lag`, by table."""
    days = days[fit.pair.skip :]
    regression = FilteredRegression.of(fit, lag)
    generator = context.generator(options.seed)
    step = options.rolling_days // _STEPS_PER_WINDOW
    length = step * _STEPS_PER_WINDOW
    ends = np.arange(len(days), length - 1, -step)
    windows: list[Selection] = [slice(end - length, end) for end in ends]
    phases = _phase_rows(context, days)
    rolling = [regression.effect(window, generator) for window in windows]
    by_phase = {phase: regression.effect(rows, generator) for phase, rows in phases.items()}
    results: dict[str, Verdict | float] = {"lag": lag}
    apart = {"windows": windows[::_STEPS_PER_WINDOW], "phases": list(phases.values())}
    for name, parts in apart.items():
        if test := regression.equal_effects(parts, generator):
            results[f"equal_across_{name}"] = Verdict.passing_unless_rejected(*test)
    last_days = days[ends - 1]
    years = last_days.year + last_days.day_of_year / (365 + last_days.is_leap_year)
    positions = [_PHASES.index(phase) for phase in by_phase]
    curves = [
        _curve("rolling_effect", list(years)[::-1], rolling[::-1]),
        _curve("enso_effect", positions, list(by_phase.values())),
    ]
    estimates = {f"effect_{k}": Parameter(v.estimate, v.std_error) for k, v in by_phase.items()}
    return {
        "parameters": parameter_rows(estimates),
        "diagnostics": diagnostic_rows("stability", results),
        "curves": pd.concat(curves, ignore_index=True),
    }


def _phase_rows(context: Context, days: pd.DatetimeIndex) -> dict[str, Selection]:
    """The phases that have enough days to resample."""
    index = context.find("enso")
    if index is None:
        return {}
    phases = enso.on_days(enso.phases(index.values), days)
    rows = {phase: phases.isin([phase]).to_numpy() for phase in _PHASES}
    return {phase: inside for phase, inside in rows.items() if inside.sum() >= FEWEST_ROWS}


def _curve(curve: str, positions: list[int] | list[float], effects: list[Effect]) -> pd.DataFrame:
    rows = pd.DataFrame(effects, columns=["value", "std_error", "lower", "upper"], dtype=float)
    labels = {"subject": "stability", "curve": curve, "x": np.array(positions, dtype=float)}
    return rows.drop(columns="std_error").assign(**labels)
