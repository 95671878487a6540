"""The jump diffusion: speed of its paths, and recovery of known parameters."""

import resource
import sys
from datetime import timedelta

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, publish, timed
from caudal.arrays import Floats
from caudal.dataset import Dataset
from caudal.markets import market_of
from caudal.models.context import Context
from caudal.models.jump_diffusion import MODEL
from caudal.models.jump_diffusion.options import JumpOptions
from caudal.models.jump_diffusion.paths import Simulator
from caudal.models.jump_diffusion.process import OUTCOMES
from caudal.settings import Settings
from tests import known_jumps
from tests.builders import daily_data

_PATHS, _DAYS = 100_000, 730
_SAMPLES, _SAMPLE_DAYS = 100, 1826


def _simulator(
    dataset: Dataset, series_id: str, origin: pd.Timestamp, options: JumpOptions
) -> tuple[Simulator, Context]:
    market = market_of(dataset[series_id].spec, Settings())
    context = Context(series_id, origin.date(), market, dataset, detail=False)
    return Simulator.at(MODEL.fit(context, options).state, context, options), context


def _with_numpy(simulator: Simulator, days: pd.DatetimeIndex, *, look_up: bool) -> Floats:
    """Each path's mean price, a day at a time over all paths. `look_up` borrows Caudal's draws."""
    process, generator = simulator.model.process, np.random.default_rng(1)
    speed, weight, decay, omega, alpha, beta = process.dynamics
    value, level, variance = (np.full(_PATHS, start) for start in simulator.state)
    outcomes, drift = np.concatenate([process.jumps, process.diffusions]), process.drift
    total = np.zeros(_PATHS)
    for season in simulator.model.calendar.at(days):
        if look_up:
            drawn = generator.integers(OUTCOMES, size=_PATHS, dtype=np.uint16)
            jumped, outcome = np.flatnonzero(drawn < len(process.jumps)), outcomes.take(drawn)
            sizes = outcome[jumped]
        else:
            jumped = np.flatnonzero(generator.random(_PATHS) < len(process.jumps) / OUTCOMES)
            outcome = generator.standard_normal(_PATHS)
            sizes = generator.choice(process.jumps, len(jumped))
        diffusion = np.sqrt(variance) * outcome
        shock, after = drift + diffusion, omega + alpha * diffusion**2 + beta * variance
        shock[jumped], after[jumped] = sizes, variance[jumped]
        variance = after
        value += speed * (weight * level - value) + shock
        level += (1 - decay) * (value - level)
        total += np.clip(np.exp(value + season), *simulator.bounds)
    return total / len(days)


def _speed() -> list[Figure]:
    data = daily_data(known_jumps.simulate(_SAMPLE_DAYS, 0)[0])
    options = JumpOptions(distribution="normal")
    simulator, context = _simulator(
        {"test.price": data}, "test.price", data.values.index[-1], options
    )
    days = simulator.days(context.origin + timedelta(days=_DAYS))

    def ours() -> Floats:
        blocks = simulator.batches(days, _PATHS, np.random.default_rng(0))
        return np.concatenate([prices.mean(axis=0) for prices in blocks])

    seconds, means = timed(ours)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    plain, theirs = timed(lambda: _with_numpy(simulator, days, look_up=False), warm_up=False)
    tuned, _ = timed(lambda: _with_numpy(simulator, days, look_up=True), warm_up=False)
    gap = abs(means.mean() - theirs.mean()) / np.sqrt((means.var() + theirs.var()) / _PATHS)
    return [
        Figure(
            f"{_PATHS:,} paths of {_DAYS} days, against vectorised NumPy",
            f"{plain / seconds:.1f}x ({seconds:.2f} s against {plain:.2f} s)",
            "at least 2x",
            plain / seconds >= 2,
        ),
        Figure("The same, if NumPy also draws from a table of shocks", f"{tuned / seconds:.1f}x"),
        Figure("Gap between the two mean prices", f"{gap:.1f} standard errors", "under 4", gap < 4),
        Figure("Peak memory of the process", f"{megabytes:.0f} MB", "under 500", megabytes < 500),
    ]


def _recovery() -> list[Figure]:
    """Means over many five-year samples, with jumps far outside the filter's band and near it."""
    columns = {}
    for size in (0.4, 0.2):
        samples = (known_jumps.simulate(_SAMPLE_DAYS, seed, size)[0] for seed in range(_SAMPLES))
        names = [*known_jumps.TRUTH, "jump_up_mean"]
        rows = [[fit.parameter(name) for name in names] for fit in map(known_jumps.refit, samples)]
        columns[size] = pd.DataFrame(rows, columns=names)
    truths = {name: f"{truth:g}" for name, truth in known_jumps.TRUTH.items()}
    return [
        Figure(
            f"Simulated: `{name}`, truly {truth}, with jumps of 8; of 4 deviations",
            "; ".join(f"{c[name].mean():.3g} ± {c[name].sem():.1g}" for c in columns.values()),
        )
        for name, truth in (truths | {"jump_up_mean": "0.4; 0.2"}).items()
    ]


if __name__ == "__main__":
    publish("jumps", "Jump diffusion", [*_speed(), *_recovery()])
