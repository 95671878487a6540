"""Distributions of residuals and jump sizes, ranked by their distance from the data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from caudal.arrays import Floats

_FEWEST_SIZES = 10  # Five for each parameter of a size distribution.
# A simulated jump may exceed the largest on record, but not without limit.
_LARGEST_JUMP_MULTIPLE = 1.5
_RESIDUAL_FAMILIES = {
    "normal": stats.norm,
    "t": stats.t,
    "logistic": stats.logistic,
    "laplace": stats.laplace,
}


@dataclass(frozen=True)
class DistributionFit:
    """A distribution fitted by maximum likelihood, and its distance from the sample.

    `parameters` are SciPy's: shapes, location, scale. `distance` is Kolmogorov's.
    """

    family: Any
    parameters: tuple[float, ...]
    distance: float

    @classmethod
    def fit(cls, family: Any, sample: Floats, location: float | None = None) -> "DistributionFit":
        # SciPy's optimiser has absolute tolerances, so it is given numbers near one.
        unit = float(np.abs(sample).mean())
        held = {} if location is None else {"floc": location / unit}
        with np.errstate(all="ignore"):
            *shapes, centre, scale = family.fit(sample / unit, **held)
            parameters = (*shapes, centre * unit, scale * unit)
            below = family.cdf(np.sort(sample), *parameters)
        gaps = below - np.arange(len(sample)) / len(sample)
        distance = max(gaps.max(), 1 / len(sample) - gaps.min())
        return cls(family, parameters, float(distance) if np.isfinite(distance) else 1.0)

    def quantile(self, probabilities: Floats) -> Floats:
        return self.family.ppf(probabilities, *self.parameters)


DistributionRanking = dict[str, DistributionFit]
"""By name, the closest fit first."""


def rank_residuals(residuals: Floats) -> DistributionRanking:
    """Fit the normal, Student t, logistic and Laplace distributions, closest first."""
    return _ranked(
        {name: DistributionFit.fit(f, residuals) for name, f in _RESIDUAL_FAMILIES.items()}
    )


def standard_quantiles(candidate: DistributionFit, count: int) -> Floats:
    """`count` equally likely values with a mean of exactly 0 and a variance of exactly 1."""
    scores = special.ndtri(_midpoints(count))
    # The t's quantile function is slow, and smooth on this scale.
    grid = np.linspace(scores[0], scores[-1], 1025)
    values = np.interp(scores, grid, candidate.quantile(special.ndtr(grid)))
    return (values - values.mean()) / values.std()


@dataclass(frozen=True)
class Jumps:
    """Jumps in one direction: their chance per day, and their sizes without sign."""

    rate: float
    rate_error: float
    sizes: Floats
    ranking: DistributionRanking

    @classmethod
    def fit(cls, sizes: Floats, days: int) -> "Jumps":
        """A handful of sizes is too few for any distribution, and then stands for itself."""
        ranking = {}
        if len(np.unique(sizes)) >= _FEWEST_SIZES:
            ranking = {
                "lognormal": DistributionFit.fit(stats.lognorm, sizes, 0.0),
                "generalised_pareto": DistributionFit.fit(
                    stats.genpareto, sizes, 0.999 * sizes.min()
                ),
            }
        rate = len(sizes) / days
        return cls(rate, float(np.sqrt(rate * (1 - rate) / days)), sizes, _ranked(ranking))

    def quantiles(self, count: int) -> Floats:
        """`count` equally likely sizes. A Pareto tail on logs has no mean, so they are bounded."""
        if not count:
            return np.empty(0)
        if not self.ranking:
            return np.quantile(self.sizes, _midpoints(count), method="inverted_cdf")
        best = next(iter(self.ranking.values()))
        largest = _LARGEST_JUMP_MULTIPLE * self.sizes.max()
        return np.minimum(best.quantile(_midpoints(count)), largest)


def fit_jumps(signed_sizes: Floats, days: int) -> dict[str, Jumps]:
    """The rate and sizes of jumps `up` and `down`, from those seen in `days` days."""
    return {
        "up": Jumps.fit(signed_sizes[signed_sizes > 0], days),
        "down": Jumps.fit(-signed_sizes[signed_sizes < 0], days),
    }


def _ranked(candidates: DistributionRanking) -> DistributionRanking:
    return dict(sorted(candidates.items(), key=lambda item: item[1].distance))


def _midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count
