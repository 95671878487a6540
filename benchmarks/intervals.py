"""How often the engine's 95% intervals hold the parameter that a series was simulated from."""

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, publish
from caudal import fit, simulate
from caudal.estimation.specification import Method
from tests.engine_systems import LIGHT_TAILED, SYSTEMS

TRIALS = 300
LENGTH = 6000


def coverage(system: str, method: Method) -> Figure:
    """A fit that gives no standard error counts as a miss."""
    specification, truth = (SYSTEMS | LIGHT_TAILED)[system]
    generator = np.random.default_rng(0)
    misses = []
    for _ in range(TRIALS):
        values = simulate(specification, truth, LENGTH, generator)
        fitted = fit(values, specification, method=method)
        misses.append((fitted.parameters - pd.Series(truth)) / fitted.std_errors)
    shares = (pd.DataFrame(misses)[list(truth)].abs() <= stats.norm.ppf(0.975)).mean()
    if method != "two-step-whittle":
        target = "93% to 97%, and none under 90%"
        met = bool(0.93 <= shares.mean() <= 0.97 and shares.min() >= 0.90)
    elif system in LIGHT_TAILED:
        target, met = "each 90% to 98%", bool(shares.between(0.90, 0.98).all())
    else:
        target, met = "none: no eighth moment", None
    return Figure(
        f"{system}, {method}: {len(truth)} parameters, {TRIALS} series of {LENGTH:,} values",
        f"{shares.mean():.1%}; from {shares.min():.1%} (`{shares.idxmin()}`) to {shares.max():.1%}",
        target,
        met,
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        figures = [coverage(name, method) for name in SYSTEMS for method in ("joint", "whittle")]
        figures += [coverage(name, "two-step-whittle") for name in LIGHT_TAILED | SYSTEMS]
    publish("intervals", "Coverage of the engine's 95% intervals, on simulated series", figures)
