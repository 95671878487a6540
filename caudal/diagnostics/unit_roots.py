"""Unit-root and stationarity tests. Each passes when it finds the series stationary.

arch is imported on first use, so that a backtest, which tests nothing, does not wait for it.
"""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import special

from caudal.arrays import Floats
from caudal.diagnostics.correlation import autocovariances, long_run_variance
from caudal.diagnostics.verdict import Verdict, standardize
from caudal.errors import UnsuitableDataError

# Zivot and Andrews seek no shift in this share at either end, and their tables assume so.
_BREAK_TRIM = 0.15
# A sum of squares this small, of standardised values, is rounding error.
_NEGLIGIBLE = 1e-10


def schwert_lags(length: int, multiple: int = 4) -> int:
    """Schwert's rule: `multiple` is 4 for the short lag and 12 for the long one."""
    return int(multiple * (length / 100) ** 0.25)


def adf(values: ArrayLike, lags: int) -> Verdict:
    """The augmented Dickey-Fuller test, with a constant. Null: a unit root."""
    from arch.unitroot import ADF

    test = ADF(_prepared(values, lags), lags)
    return Verdict.passing_if_rejected(test.stat, test.pvalue)


def dfgls(values: ArrayLike, lags: int) -> Verdict:
    """Elliott, Rothenberg and Stock's Dickey-Fuller test, after removing the mean by GLS."""
    from arch.unitroot import DFGLS

    test = DFGLS(_prepared(values, lags), lags)
    return Verdict.passing_if_rejected(test.stat, test.pvalue)


def kpss(values: ArrayLike, lags: int) -> Verdict:
    """Kwiatkowski, Phillips, Schmidt and Shin's test. Null: stationary about a level."""
    from arch.unitroot import KPSS

    test = KPSS(_prepared(values, lags), lags)
    return Verdict.passing_unless_rejected(test.stat, test.pvalue)


def phillips_perron(values: ArrayLike, lags: int) -> Verdict:
    """Phillips and Perron's Z-tau, with a constant. Null: a unit root.

    This is their own form, which R's urca uses. arch has only Hamilton's, which differs from it,
    and so from studies made in R, in the fourth digit.
    """
    from arch.unitroot.unitroot import mackinnonp

    scaled = _prepared(values, lags)
    changes, levels = np.diff(scaled), scaled[1:]
    ratio, residuals = _t_ratio(changes, scaled[:-1], np.ones((len(changes), 1)))
    short_run, long_run = np.mean(residuals**2), long_run_variance(residuals, lags)
    correction = (long_run - short_run) / (2 * np.sqrt(long_run * levels.var() / len(levels)))
    statistic = np.sqrt(short_run / long_run) * ratio - correction
    return Verdict.passing_if_rejected(statistic, mackinnonp(statistic, regression="c"))


def schmidt_phillips(
    values: ArrayLike, lags: int, weights: Literal["bartlett", "urca"] = "bartlett"
) -> Verdict:
    """Schmidt and Phillips' LM tau, with a linear trend. Null: a unit root. arch lacks it.

    R's urca weights autocovariance j by (2(lags - j)/lags)^2. That starts near 4, not 1, so it
    misjudges the long-run variance: its statistic is given for comparison, with no p-value.
    """
    scaled = _prepared(values, lags)
    changes = np.diff(scaled)
    trend = np.vander(np.linspace(-1, 1, len(changes)), 2)
    bridge = np.append(0, np.cumsum(changes - changes.mean())[:-1])
    ratio, _ = _t_ratio(changes, bridge, trend[:, 1:])
    _, residuals = _t_ratio(changes, scaled[:-1], trend)
    if weights == "urca":
        covariances = autocovariances(residuals, lags)
        kernel = (2 * (1 - np.arange(1, lags + 1) / lags)) ** 2
        inflation = 1 + 2 * kernel @ covariances[1:] / covariances[0]
        if inflation <= 0:
            raise UnsuitableDataError("urca's weights give a negative long-run variance")
        return Verdict(float(ratio * np.sqrt(inflation)))
    statistic = ratio * np.sqrt(long_run_variance(residuals, lags) / np.mean(residuals**2))
    # In the limit 1/(2 tau)^2 is Watson's U^2, which is a Kolmogorov variable over pi, squared.
    p_value = 1 - special.kolmogorov(-np.pi / (2 * statistic)) if statistic < 0 else 1.0
    return Verdict.passing_if_rejected(statistic, p_value)


def zivot_andrews(values: ArrayLike, lags: int) -> tuple[Verdict, int]:
    """Zivot and Andrews' test, and how many values precede the shift that it finds.

    Null: a unit root, against a trend with one shift in level. A step dummy's products with any
    column are that column's tail sums, so one regression serves every candidate date. arch runs one
    for each date, which costs a daily run 1.6 s on its four daily series alone; this takes 0.02 s,
    the two hourly ones included.
    """
    from arch.unitroot.critical_values.zivot_andrews import za_critical_values

    scaled = _prepared(values, lags)
    windows = sliding_window_view(np.diff(scaled), lags + 1)
    changes, levels, past = windows[:, -1], scaled[lags:-1], windows[:, :-1]
    rows = len(changes)
    controls = np.column_stack([np.vander(np.linspace(-1, 1, rows), 2), past])
    basis = _orthonormal(controls)
    pair = np.column_stack([changes, levels])
    change, level = (pair - basis @ (basis.T @ pair)).T

    trimmed = int(_BREAK_TRIM * len(scaled))
    first_rows = np.arange(max(trimmed - lags, 1), len(scaled) - trimmed - lags)
    tails = np.cumsum(np.column_stack([change, level, basis])[::-1], axis=0)[::-1][first_rows]
    step = rows - first_rows - np.sum(tails[:, 2:] ** 2, axis=1)
    change_squares = change @ change - tails[:, 0] ** 2 / step
    level_squares = level @ level - tails[:, 1] ** 2 / step
    product = change @ level - tails[:, 0] * tails[:, 1] / step
    determinant = change_squares * level_squares - product**2
    if not determinant.min() > _NEGLIGIBLE:
        raise UnsuitableDataError("A trend and a shift explain the series exactly")
    ratios = product * np.sqrt((rows - controls.shape[1] - 2) / determinant)

    best = int(np.argmin(ratios))
    percent, critical = za_critical_values["c"].T
    p_value = np.interp(ratios[best], critical, percent) / 100
    return Verdict.passing_if_rejected(ratios[best], p_value), int(first_rows[best]) + lags + 1


def engle_granger(values: ArrayLike, other: ArrayLike, lags: int) -> Verdict:
    """Engle and Granger's test. Null: the two are not cointegrated. Passes when they are."""
    from arch.unitroot.cointegration import engle_granger as two_step

    test = two_step(_prepared(values, lags), _prepared(other, lags)[:, None], "c", lags=lags)
    return Verdict.passing_if_rejected(test.stat, test.pvalue)


def _prepared(values: ArrayLike, lags: int) -> Floats:
    """Refuses a series whose lagged changes explain it exactly, where a t ratio is only noise."""
    scaled = standardize(values, 20 + 3 * lags)
    windows = sliding_window_view(np.diff(scaled), lags + 1)
    _orthonormal(np.column_stack([windows, scaled[lags:-1], np.ones(len(windows))]))
    return scaled


def _orthonormal(columns: Floats) -> Floats:
    """A basis of the same space, from the cross products: far cheaper than QR on tall data."""
    sizes, directions = np.linalg.eigh(columns.T @ columns)
    if len(sizes) and sizes[0] < 1e-13 * sizes[-1]:
        raise UnsuitableDataError("The series is deterministic")
    return columns @ (directions / np.sqrt(sizes))


def _t_ratio(response: Floats, regressor: Floats, controls: Floats) -> tuple[float, Floats]:
    """The regressor's least-squares t ratio, and the residuals."""
    pair = np.column_stack([response, regressor])
    basis = _orthonormal(controls)
    response, regressor = (pair - basis @ (basis.T @ pair)).T
    spread = regressor @ regressor
    slope = regressor @ response / max(spread, _NEGLIGIBLE)
    residuals = response - slope * regressor
    if min(spread, residuals @ residuals) < _NEGLIGIBLE:
        raise UnsuitableDataError("The series is deterministic")
    variance = residuals @ residuals / (len(response) - controls.shape[1] - 1)
    return float(slope * np.sqrt(spread / variance)), residuals
