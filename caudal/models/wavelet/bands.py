"""One band's model: orders by AIC on the paper's grids, and the goodness-of-fit gate."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.diagnostics.correlation import arch_lm, ljung_box
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification, Variance
from caudal.models.common.engine_fit import arma_terms
from caudal.models.wavelet.options import WaveletOptions

AicGrid = dict[tuple[int, int], float]

# The highest orders that the paper tries. A0 is the series itself.
_ARMA_ORDERS = {"A0": 9, "A1": 8, "A2": 4, "A3": 4, "D1": 7, "D2": 5, "D3": 4}
_GARCH_ORDERS = {"A0": 2, "D1": 7, "D2": 5, "D3": 4}
_GATE_TESTS = ("ljung_box", "arch_lm")
# The paper works in MATLAB and gives no lags. These defaults of MATLAB's, with no degrees of
# freedom taken for fitted terms, give the verdicts that it prints.
_PAPER_LJUNG_BOX_LAGS, _PAPER_ARCH_LAGS = 20, 1


@dataclass(frozen=True)
class BandModel:
    """One band's ARMA or ARMA-GARCH fit.

    `grid` holds the AIC by (AR, MA) order, or with GARCH errors by (GARCH, ARCH) order.
    """

    band: str
    fitted: engine.Fitted
    grid: AicGrid
    papers_gate: bool

    @property
    def has_garch(self) -> bool:
        return self.fitted.specification.variance.arch_order > 0

    @property
    def name(self) -> str:
        return f"{self.band} {'garch' if self.has_garch else 'arma'}"

    @cached_property
    def gate_tests(self) -> pd.DataFrame:
        """Ljung and Box's test and Engle's, on the standardised residuals."""
        if self.papers_gate:
            return papers_gate_tests(self.fitted, self.name)
        rows = battery.residual_tests(self.fitted.standardized, self.name, arma_terms(self.fitted))
        return rows[rows["test"].isin(_GATE_TESTS)]

    @property
    def passes_gate(self) -> bool:
        """Whether neither test rejects. One that cannot run is not a failure."""
        return bool(self.gate_tests["passed"].all())

    def predictions(self, values: Floats) -> Floats:
        """Each of `values`, which begin with the fitted ones, from those before it."""
        fitted = absorbed(self.fitted, values).fitted.to_numpy()
        # Differencing leaves the first value without a prediction, so it stands for itself.
        return np.concatenate([values[: len(values) - len(fitted)], fitted])


def papers_gate_tests(fitted: engine.Fitted, subject: str) -> pd.DataFrame:
    """The gate's two tests at the paper's lags, as rows of `diagnostics`."""
    residuals = fitted.standardized
    tests = {
        "ljung_box": battery.attempt_test(ljung_box, residuals, _PAPER_LJUNG_BOX_LAGS),
        "arch_lm": battery.attempt_test(arch_lm, residuals, _PAPER_ARCH_LAGS),
    }
    return battery.diagnostic_rows(subject, tests)


def absorbed(fitted: engine.Fitted, values: Floats) -> engine.Fitted:
    """The fit, having absorbed those of `values` that follow its own."""
    later = values[len(fitted.values) :]
    return fitted.absorb(later) if len(later) else fitted


def fit_arma(band: str, values: Floats, options: WaveletOptions) -> BandModel:
    """The band's ARMA fit with the lowest AIC.

    An approximation is differenced once. Only the paper gives it a drift.
    """
    mean = Mean.arima(0, int(band.startswith("A")), 0, constant=options.method == "paper")
    top = min(_ARMA_ORDERS[band], options.max_order)
    search = engine.search_arma(
        values, Specification(mean), top, top, min_ar=1, min_ma=1, standard_errors=False
    )
    grid = {(candidate.ar, candidate.ma): candidate.aic for candidate in search.candidates}
    return BandModel(band, search.best, grid, options.method == "paper")


def add_garch(arma: BandModel, options: WaveletOptions) -> BandModel:
    """The same mean with the GARCH variance of lowest AIC.

    GARCH orders are chosen on the mean's residuals. Both equations are then fitted jointly.
    """
    residuals = arma.fitted.residuals.to_numpy()
    orders = range(1, min(_GARCH_ORDERS[arma.band], options.max_garch_order) + 1)
    fits = {
        (garch, arch): engine.fit(
            residuals,
            Specification(Mean(constant=False), Variance(arch, garch)),
            standard_errors=False,
        )
        for garch, arch in product(orders, orders)
    }
    best = min(fits.values(), key=lambda fitted: fitted.aic)
    both = replace(arma.fitted.specification, variance=best.specification.variance)
    joint = engine.refit(arma.fitted, both, start=best.parameters.to_dict(), standard_errors=False)
    return replace(arma, fitted=joint, grid={pair: fitted.aic for pair, fitted in fits.items()})
