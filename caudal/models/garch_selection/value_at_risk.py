"""The volatility and value at risk of each coming return."""

import numpy as np

from caudal.arrays import Floats, Positions
from caudal.estimation.engine import Fitted
from caudal.models.garch_selection.profile import Profile
from caudal.models.targets import RETURN_QUANTILES


def return_risk(
    fitted: Fitted, profile: Profile, slots: Positions, paths: int, generator: np.random.Generator
) -> dict[str, Floats]:
    """`volatility` and the RETURN_QUANTILES of the returns in these slots, the next one first."""
    moving = profile.move_probability[slots]
    # GARCH advances only when the price moves, so each return is given the moves expected by then.
    ahead = np.round(np.cumsum(moving) - moving).astype(int)
    steps = int(ahead[-1]) + 1
    drift = fitted.parameters["mu"]
    variances = fitted.forecast(steps)["shock_variance"].to_numpy()[ahead]
    offset, scale = profile.mean[slots], profile.scale[slots]
    second_moment = scale**2 * variances + (1 - moving) * (offset + scale * drift) ** 2
    columns = {"volatility": np.sqrt(moving * second_moment)}

    simulated = np.sort(np.ascontiguousarray(fitted.simulate(steps, paths, generator).T), axis=1)
    is_next = ahead == 0

    def quantiles_of_move(levels: Floats) -> Floats:
        levels = np.clip(levels, 0.5 / paths, 1 - 0.5 / paths)
        moves = simulated[ahead, (levels * paths).astype(int)]
        exact = fitted.innovation_quantiles(levels[is_next])
        moves[is_next] = drift + np.sqrt(variances[0]) * exact
        return offset + scale * moves

    for name, level in RETURN_QUANTILES.items():
        # The chance of no move sits at zero, between the falls and the rises.
        fall = quantiles_of_move(level / moving)
        rise = quantiles_of_move(1 - (1 - level) / moving)
        columns[name] = np.minimum(fall, 0) + np.maximum(rise, 0)
    return columns
