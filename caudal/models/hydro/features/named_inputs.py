"""Features from the inputs that a market names, whatever they measure.

Each is in units of the input's own spread over the past year. Where a feature stands for a move in
the price it is divided by `unit`, as the targets are.
"""

import numpy as np
import pandas as pd

from caudal.arrays import Floats, Positions
from caudal.models.common.inputs import InputSeries
from caudal.models.hydro.features.history import Columns, History, trailing

_YEAR_DAYS, _FEWEST_DAYS = 364, 14
"""An input's mean and spread come from a year, to hold every season, or else from two weeks."""
_CLIP = 5.0
"""In standard deviations. A wild input must not carry a linear forecast out of reason."""


def input_columns(history: History, rows: Positions, unit: Floats) -> Columns:
    """Each input's daily mean: its recent moves, its known moves ahead, and its level."""
    columns: Columns = {}
    for one in history.named.series:
        past, ahead = _standardised(one, one.values.mean(axis=1), rows)
        moves = {f"surge{days}": past[:, 0] - past[:, 1 : days + 1].mean(1) for days in (1, 7, 27)}
        moves |= {f"ahead{day}": ahead[:, day] - past[:, 0] for day in range(1, one.reach + 1)}
        own = {name: move / unit for name, move in moves.items()} | {"level": past[:, 0]}
        if one.reach:
            own["next_level"] = ahead[:, 1]
            own["next_surge7"] = (ahead[:, 1] - past[:, :7].mean(axis=1)) / unit
        columns |= {f"{one.series_id}:{name}": values for name, values in own.items()}
    return columns


def input_shapes(history: History, rows: Positions, step: int) -> list[Floats]:
    """By origin and hour, how each hourly input's shape on the target day departs from before."""
    departures = []
    for past, target in _hourly(history, rows, step).values():
        for before in (past[:, 0], past[:, :14].mean(axis=1)):
            change = target - before
            departures.append(np.nan_to_num(change - change.mean(axis=1, keepdims=True)))
    return departures


def input_hours(history: History, rows: Positions, unit: Floats) -> Columns:
    """By origin and hour, each hourly input on the next day: its level, and its moves."""
    columns = {}
    for name, (past, target) in _hourly(history, rows, 1).items():
        columns[f"{name}:hour_level"] = target
        for days in (1, 7, 28):
            move = target - past[:, :days].mean(axis=1)
            columns[f"{name}:hour_move{days}"] = move / unit[:, None]
    return columns


def _hourly(history: History, rows: Positions, step: int) -> dict[str, tuple[Floats, Floats]]:
    """The past and the target day of each input that has hours and reaches that far."""
    reaching = [x for x in history.named.series if x.values.shape[1] > 1 and x.reach >= step]
    parts = {one.series_id: _standardised(one, one.values, rows) for one in reaching}
    return {name: (past, ahead[:, step]) for name, (past, ahead) in parts.items()}


def _standardised(one: InputSeries, values: Floats, rows: Positions) -> tuple[Floats, Floats]:
    """The input's `values` by origin and day: 28 days back from it, and on to the reach."""
    moments = pd.DataFrame({"mean": one.values.mean(1), "variance": one.values.var(1)})
    year = moments.rolling(_YEAR_DAYS, min_periods=_FEWEST_DAYS)
    means = year.mean()
    spread = np.sqrt(means["variance"] + year.var()["mean"]).replace(0, np.nan)
    shape = (-1,) + (1,) * values.ndim
    centre, size = (x.to_numpy()[rows].reshape(shape) for x in (means["mean"], spread))
    past = trailing(values, rows, 28)
    ahead = values[rows[:, None] + np.arange(one.reach + 1)]
    past, ahead = (np.clip((x - centre) / size, -_CLIP, _CLIP) for x in (past, ahead))
    return past, ahead
