"""Box and Jenkins' identification, made automatic.

One test decides whether there is a transfer at all. Only then does BIC choose among delays and
shapes, so the many candidates cannot raise the rate of false claims.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation.transfer.fitting import (
    Coefficients,
    Orders,
    Pair,
    TransferFit,
    fit_transfer,
)
from caudal.estimation.transfer.grid import LagGrid
from caudal.estimation.transfer.prewhitening import (
    CrossCorrelation,
    TransferTest,
    any_transfer,
    autoregression,
    cross_correlation,
    whiten,
)
from caudal.estimation.transfer.shapes import DENOMINATORS, NO_TRANSFER, Family, Shape

FAMILIES: tuple[Family, ...] = ("rational", "koyck", "gamma", "exponential")
MOST_NOISE = Orders(3, 2)  # One order above Galeano's ARMA(2, 1) on each side.

_MOST_TERMS = 3  # Box and Jenkins find that a numerator seldom needs more.
# How many of the grid's leaders are fitted in full. The rational family has many near ties.
_REFINED_RATIONAL = 6
_REFINED_OTHERS = 2
_CLEAR_BIC = 2.0
"""Kass and Raftery: a smaller difference is not worth more than a mention."""
_EMPTY = np.empty(0)


@dataclass(frozen=True)
class Identification:
    """The test for a transfer, and the fitted candidates.

    `fits` holds the best of each family, the free weights, and the noise alone (`none`).
    """

    whitening: Floats
    cross_correlation: CrossCorrelation
    test: TransferTest
    fits: dict[Family, TransferFit]

    @property
    def best_shape(self) -> TransferFit:
        """The rational lag, which can mimic the others, unless one of them clearly beats it.

        A rational lag that is just Koyck's goes by that name.
        """
        shapes = [fit for family, fit in self.fits.items() if family in FAMILIES]
        general = self.fits.get("rational")
        best = min(shapes, key=lambda fit: (not fit.converged, fit.bic))
        if general is None or not general.converged or best.bic < general.bic - _CLEAR_BIC:
            return best
        koyck = self.fits.get("koyck")
        same = koyck and len(general.shape.names) == 2 and koyck.bic < general.bic + 0.01
        return koyck if koyck and same else general

    def chosen(self, level: float) -> TransferFit:
        """The best shape if the transfer is significant at `level`, and otherwise no transfer."""
        return self.best_shape if self.test.p_value <= level else self.fits["none"]


def fewest_rows(max_lag: int) -> int:
    """The shortest usable sample: ten rows for each free weight, and at least 100."""
    return max(100, 10 * (max_lag + 1))


def identify(
    source: ArrayLike,
    target: ArrayLike,
    generator: np.random.Generator,
    *,
    max_lag: int = 14,
    noise: Orders | None = None,
    families: Sequence[Family] = FAMILIES,
) -> Identification:
    """Test for a transfer from `source` to `target`, and fit each family of lag shapes.

    The delay may be up to `max_lag` steps. BIC chooses the noise's orders unless they are given.
    """
    skip = max_lag + _MOST_TERMS - 1 + (noise or MOST_NOISE).ar
    pair = Pair.centred(*_checked(source, target, max_lag), skip)
    whitening = _whitening(pair.input, "input")
    shocks = whiten(pair.output, _whitening(pair.output, "output"))
    test = any_transfer(whiten(pair.input, whitening), shocks, max_lag, generator)

    alone = _fit_noise(pair, noise)
    start = alone.coefficients._replace(transfer=np.zeros(max_lag + 1))
    free = _with_new_noise(fit_transfer(pair, Shape.free(max_lag), start), noise)
    fits = _fit_families(free, families, max_lag)
    # The free weights stop at `max_lag`, so a long tail may have passed for noise until now.
    best = min(fits.values(), key=lambda fit: fit.bic)
    revised = _with_new_noise(best, noise)
    if revised.coefficients.orders != best.coefficients.orders:
        fits = _fit_families(revised, families, max_lag)
    correlation = cross_correlation(pair.input, pair.output, whitening, max_lag)
    fits = _on_most_rows(fits | {"none": alone}) | {"free": free}
    return Identification(whitening, correlation, test, fits)


def _on_most_rows(fits: dict[Family, TransferFit]) -> dict[Family, TransferFit]:
    """The finalists again, now also on the first rows, which only the longer delays had to skip."""
    skip = max(
        fit.shape.delay + max(fit.shape.terms - 1, 0) + fit.coefficients.orders.ar
        for fit in fits.values()
    )
    refits = {}
    for family, fit in fits.items():
        refit = fit_transfer(replace(fit.pair, skip=skip), fit.shape, fit.coefficients)
        refits[family] = replace(refit, seconds=fit.seconds + refit.seconds)
    return refits


def _checked(source: ArrayLike, target: ArrayLike, max_lag: int) -> tuple[Floats, Floats]:
    first, second = np.asarray(source, dtype=float), np.asarray(target, dtype=float)
    if first.ndim != 1 or first.shape != second.shape:
        raise UnsuitableDataError("The input and the output must be two series of one length")
    if len(first) < fewest_rows(max_lag):
        raise UnsuitableDataError(
            f"The input and the output share {len(first)} values; "
            f"at least {fewest_rows(max_lag)} are needed for lags up to {max_lag}"
        )
    for role, values in (("input", first), ("output", second)):
        if not np.isfinite(values).all():
            raise UnsuitableDataError(f"The {role} has missing or infinite values")
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            raise UnsuitableDataError(f"The {role} is constant")
    return first, second


def _whitening(values: Floats, role: str) -> Floats:
    try:
        return autoregression(values)
    except UnsuitableDataError as error:
        raise UnsuitableDataError(f"The {role} cannot be used: {error}") from None


def _fit_noise(pair: Pair, orders: Orders | None) -> TransferFit:
    """The output as ARMA, by BIC unless `orders` is given. Each order starts from a smaller one."""
    most = orders or MOST_NOISE
    fits: dict[tuple[int, int], TransferFit] = {}
    for ar, ma in product(range(most.ar + 1), range(most.ma + 1)):
        smaller = [fits[key] for key in ((ar - 1, ma), (ar, ma - 1)) if key in fits]
        start = Coefficients(_EMPTY, _EMPTY, _EMPTY)
        if smaller:
            start = min(smaller, key=lambda fit: fit.variance).coefficients
        start = start._replace(ar=_padded(start.ar, ar), ma=_padded(start.ma, ma))
        fits[ar, ma] = fit_transfer(pair, NO_TRANSFER, start)
    return fits[orders] if orders else min(fits.values(), key=lambda fit: fit.bic)


def _padded(values: Floats, length: int) -> Floats:
    return np.concatenate([values, np.zeros(length - len(values))])


def _with_new_noise(fit: TransferFit, orders: Orders | None) -> TransferFit:
    """The fit again, with the ARMA that suits what its transfer leaves over."""
    left_over = replace(fit.pair, output=fit.pair.noise(fit.shape, fit.coefficients))
    if np.std(left_over.output) == 0:
        return fit
    start = _fit_noise(left_over, orders).coefficients._replace(transfer=fit.coefficients.transfer)
    return min(fit, fit_transfer(fit.pair, fit.shape, start), key=lambda one: one.bic)


def _fit_families(
    guide: TransferFit, families: Sequence[Family], max_lag: int
) -> dict[Family, TransferFit]:
    """Rank every delay and order on the grid under the guide's noise, and refine the leaders."""
    grid = LagGrid(guide.pair, guide.coefficients, max_lag)
    delays = range(max_lag + 1)
    fits = {}
    for family in families:
        if family == "rational":
            orders = product(delays, range(1, _MOST_TERMS + 1), range(len(DENOMINATORS)))
            leaders = grid.ranked(Shape(family, *order) for order in orders)[:_REFINED_RATIONAL]
        else:
            leaders = grid.ranked(Shape(family, delay) for delay in delays)[:_REFINED_OTHERS]
        refined = [
            fit_transfer(guide.pair, shape, guide.coefficients._replace(transfer=parameters))
            for _, shape, parameters in leaders
        ]
        best = min(refined, key=lambda fit: (not fit.converged, fit.bic))
        fits[family] = replace(best, seconds=sum(fit.seconds for fit in refined))
    return fits
