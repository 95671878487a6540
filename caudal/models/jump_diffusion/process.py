"""The process that is run forward, on the model's scale and less the calendar:

y[t] = y[t-1] + speed * (weight * level[t-1] - y[t-1]) + shock[t]
level[t] = decay * level[t-1] + (1 - decay) * y[t]

A day's shock is a jump or a GARCH(1,1) diffusion, never both. Only diffusion moves the variance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from caudal.arrays import Flags, Floats
from caudal.estimation.compilers import vectorised
from caudal.models.jump_diffusion.seasonality import moving_level
from caudal.models.jump_diffusion.spikes import JumpFilter

OUTCOMES = 2**16
"""A shock is one of this many equally likely outcomes, so a day costs one 16-bit draw."""


class Dynamics(NamedTuple):
    """The coefficients of the equations above, and those of the diffusion's GARCH(1,1)."""

    speed: float
    weight: float
    decay: float
    omega: float
    alpha: float = 0.0
    beta: float = 0.0


class ProcessState(NamedTuple):
    """After a day: its value and level, and the variance of the next diffusion."""

    value: float
    level: float
    variance: float


@dataclass(frozen=True)
class Decomposition:
    """Observed values as level, shocks and variances. All but `level` begin on the second day."""

    level: Floats
    shocks: Floats
    jumped: Flags
    variances: Floats
    state: ProcessState


def shocks_of(values: Floats, level: Floats, speed: float, weight: float) -> Floats:
    """Each day's change, less the part that mean reversion explains."""
    return np.diff(values) - speed * (weight * level[:-1] - values[:-1])


@dataclass(frozen=True)
class Process:
    """A mean-reverting jump diffusion, ready to simulate.

    `jumps` and `diffusions` list the OUTCOMES between them; the latter have unit variance.
    """

    dynamics: Dynamics
    jumps: Floats
    diffusions: Floats
    band: JumpFilter

    @property
    def drift(self) -> float:
        """Added on days without a jump, so that lopsided jumps do not move the long-run level."""
        return -float(self.jumps.sum()) / len(self.diffusions)

    def history(self, values: Floats) -> Decomposition:
        """Filter observed values, to find their shocks and the state after the last."""
        speed, weight, decay, omega, alpha, beta = self.dynamics
        level = moving_level(values, decay)
        shocks = shocks_of(values, level, speed, weight)
        jumped = self.band.flags(shocks)
        usual = omega / (1 - alpha - beta)
        news = omega + alpha * (shocks[~jumped] - self.band.centre) ** 2
        variances = np.append(usual, lfilter([1], [1, -beta], news, zi=[beta * usual])[0])
        diffusions_before = np.append(0, np.cumsum(~jumped[:-1]))
        state = ProcessState(float(values[-1]), float(level[-1]), float(variances[-1]))
        return Decomposition(level, shocks, jumped, variances[diffusions_before], state)

    def shock_deviation(self, variances: Floats) -> Floats:
        """The standard deviation of a day's shock, jumps included."""
        diffusing = len(self.diffusions) * (variances + self.drift**2)
        return np.sqrt((diffusing + np.sum(self.jumps**2)) / OUTCOMES)

    def shock_deviations_ahead(self, state: ProcessState, days: int) -> Floats:
        """The same for each coming day. The variance reverts only on days without a jump."""
        *_, omega, alpha, beta = self.dynamics
        usual = omega / (1 - alpha - beta)
        kept = 1 - (1 - alpha - beta) * len(self.diffusions) / OUTCOMES
        return self.shock_deviation(usual + (state.variance - usual) * kept ** np.arange(days))

    def run(self, state: ProcessState, calendar: Floats, draws: NDArray[np.uint16]) -> Floats:
        """Values plus `calendar`. Like `draws`, they have a row per day and a column per path."""
        outcomes = np.concatenate([self.jumps, self.diffusions])
        values = np.empty(draws.shape)
        dynamics, start = np.array(self.dynamics, dtype=float), np.array(state, dtype=float)
        _advance(dynamics, start, outcomes, len(self.jumps), self.drift, calendar, draws, values)
        return values


def draw(generator: np.random.Generator, days: int, paths: int) -> NDArray[np.uint16]:
    """Random outcomes by day and path. A longer horizon leaves the earlier days as they were."""
    return generator.integers(OUTCOMES, size=(days, paths), dtype=np.uint16)


@vectorised
def _advance(
    dynamics: Floats,
    start: Floats,
    outcomes: Floats,
    jumps: int,
    drift: float,
    calendar: Floats,
    draws: NDArray[np.uint16],
    out: Floats,
) -> None:
    speed, weight, decay, omega, alpha, beta = dynamics
    days, paths = draws.shape
    value = np.full(paths, start[0])
    level = np.full(paths, start[1])
    variance = np.full(paths, start[2])
    outcome = np.empty(paths)
    for day in range(days):
        drawn, row, season = draws[day], out[day], calendar[day]
        # With the look-up in a loop of its own, the next one runs several paths at a time.
        for path in range(paths):
            outcome[path] = outcomes[drawn[path]]
        for path in range(paths):
            jumped = drawn[path] < jumps
            before = variance[path]
            diffusion = np.sqrt(before) * outcome[path]
            after = omega + alpha * diffusion * diffusion + beta * before
            variance[path] = before if jumped else after
            shock = outcome[path] if jumped else drift + diffusion
            moved = value[path] + speed * (weight * level[path] - value[path]) + shock
            value[path] = moved
            level[path] = decay * level[path] + (1 - decay) * moved
            row[path] = moved + season
