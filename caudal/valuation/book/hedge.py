"""The futures that minimise a cost's expected shortfall (Rockafellar and Uryasev, 2000).

With cost c[i] and contract gains g[i] on n paths, the linear programme is

    minimise  t + sum(u) / ((1 - confidence) n)   over contracts x, threshold t and excesses u
    where     u[i] >= c[i] - g[i] x - t  and  u[i] >= 0
"""

from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from caudal.arrays import Floats
from caudal.errors import EstimationError

_HIGHS = {"presolve": False}
"""The programme is small, and solved sooner without HiGHS's search for rows to remove."""


def expected_shortfall(costs: Floats, confidence: float) -> Floats:
    """The mean of the dearest `1 - confidence` of the paths, which run along the last axis."""
    threshold = np.quantile(costs, confidence, axis=-1, method="inverted_cdf", keepdims=True)
    return threshold[..., 0] + np.maximum(costs - threshold, 0).mean(axis=-1) / (1 - confidence)


def best_hedge(
    costs: Floats, gains: Floats, open_contracts: Floats, most_share: Floats, confidence: float
) -> Floats:
    """Whole numbers of contracts, positive if bought.

    gains           by contract and path, what one bought contract pays
    open_contracts  the open energy in each contract's hours, in contracts: positive if it must be
                    bought. A hedge takes that side, and goes no further than the next whole number
    most_share      one contract's share of all the open energy, so that contracts whose hours
                    overlap do not cover the same energy twice

    Each gain is centred on its own mean. A contract is then worth nothing in expectation, and only
    a smaller spread can recommend it, whatever the model thinks of the market's price.
    """
    side = np.sign(open_contracts)
    gains = side[:, None] * (gains - gains.mean(axis=1, keepdims=True))
    costs = costs - costs.mean()
    if not (scale := np.abs(gains).max()):
        return np.zeros(len(side))
    most = np.abs(open_contracts)
    exact = _solve(costs / scale, gains / scale, most, most_share, confidence)
    # Expected shortfall is convex, so for one contract the best whole number is a neighbour.
    near = [
        range(max(int(x) - 1, 0), int(min(x + 2, np.ceil(top))) + 1)
        for x, top in zip(exact, most, strict=True)
    ]
    whole = np.array(sorted(product(*near), key=sum), dtype=float)
    whole = whole[whole @ most_share < 1 + most_share.max()]
    shortfalls = expected_shortfall(costs - whole @ gains, confidence)
    # Of hedges that tie to rounding, the first has the fewest contracts.
    return side * whole[np.argmax(shortfalls <= shortfalls.min() + 1e-9 * scale)] + 0.0


def _solve(costs: Floats, gains: Floats, most: Floats, share: Floats, confidence: float) -> Floats:
    contracts, paths = gains.shape
    objective = np.r_[np.zeros(contracts), 1, np.full(paths, 1 / ((1 - confidence) * paths))]
    excess = sparse.hstack([-gains.T, -np.ones((paths, 1)), -sparse.eye_array(paths)])
    rows = sparse.vstack([excess, np.r_[share, np.zeros(1 + paths)][None]])
    lower = np.r_[np.zeros(contracts), -np.inf, np.zeros(paths)]
    upper = np.r_[most, np.full(1 + paths, np.inf)]
    found = linprog(objective, rows, np.r_[-costs, 1], bounds=np.c_[lower, upper], options=_HIGHS)
    if not found.success:
        raise EstimationError(f"No hedge was found: {found.message}")
    return found.x[:contracts]
