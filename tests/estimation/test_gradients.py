"""Analytic gradients against central differences, in the coordinates that the optimiser uses."""

import numpy as np
import pandas as pd
import pytest

from caudal import Lags, Mean, Specification, Variance
from caudal.estimation.inputs import Observations
from caudal.estimation.optimiser import evaluate
from caudal.estimation.problem import Problem
from caudal.estimation.whittle import Whittle

LENGTH = 300


def random_problem(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def factors():
        return Lags(pick(0, 1, 2, 4, 11)), Lags(pick(0, 1, 2), 12), Lags(pick(0, 1), 7, True)

    def columns(count):
        return pd.DataFrame(rng.standard_normal((LENGTH, count))).add_prefix("x")

    mean = Mean(
        factors(),
        factors(),
        differences=pick((), (1,), (1, 7)),
        fractional=pick(True, False),
        fractional_season=pick(None, 7),
        gegenbauer=pick((), (5.5,), (24, 2)),
        constant=pick(True, False),
    )
    process = ("garch", "garch", "figarch", "gjr", "egarch")[seed % 5]
    orders = (1, pick(0, 1)) if process == "figarch" else (pick(1, 2), pick(0, 1, 2))
    law = ("normal", "t", "ged", "nig")[seed % 4]
    in_variance = columns(pick(0, 2) if process == "garch" else 0)
    values = rng.standard_t(6, LENGTH) * 10.0 ** rng.integers(-3, 4)
    data = Observations.read(values, columns(pick(0, 2)), in_variance)
    return Problem(data, Specification(mean, Variance(*orders, process), law)), rng


def assert_gradient(objective, space, centre, rng):
    point = space.contract(centre) + rng.uniform(-0.02, 0.02, len(space.lower))
    point = np.clip(point, space.lower + 1e-3, space.upper - 1e-3)
    analytic = evaluate(objective, space, point)[1]
    numerical = [
        (evaluate(objective, space, point + step)[0] - evaluate(objective, space, point - step)[0])
        / 2e-6
        for step in 1e-6 * np.eye(len(point))
    ]
    assert np.isfinite(numerical).all()
    # Rounding in a likelihood near 500 leaves the differences good to about 1e-6.
    np.testing.assert_allclose(analytic, numerical, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_the_gradients_of_a_random_specification(seed):
    problem, rng = random_problem(seed)
    parts = problem.equations
    mean = rng.uniform(-0.1, 0.1, len(parts.mean.names))
    whole = np.concatenate([mean, parts.process.starts(1.0)[0], parts.law.start])
    assert_gradient(problem.likelihood, problem.space(1.0), whole, rng)
    assert_gradient(problem.least_squares, problem.mean_space, mean, rng)
    assert_gradient(Whittle(parts.mean, problem.values), problem.mean_space, mean, rng)
