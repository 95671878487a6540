"""The price bound on which every simulated mean rests.

The exponential of a heavy-tailed shock has no mean, so without a bound a few paths would decide it.
"""

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from caudal.models.protocol import Options


class SimulationOptions(Options):
    """The options of every model that forecasts by simulating paths."""

    seed: int = Field(0, ge=0)
    price_cap: float | None = None
    """Simulated values are held at or below this, in the series' unit."""
    cap_multiple: float = Field(3.0, ge=1)
    """Without `price_cap`, the cap is this many times the largest value in the sample."""

    def bounds(self, sample: ArrayLike) -> tuple[float, float]:
        """Floor and cap. The floor is zero unless the sample has negative values."""
        values = np.asarray(sample, dtype=float)
        reach = self.cap_multiple * float(np.abs(values).max())
        cap = reach if self.price_cap is None else self.price_cap
        return (0.0 if values.min() >= 0 else -reach), cap
