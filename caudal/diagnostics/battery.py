"""The tests and curves that models store, as frames for the `diagnostics` and `curves` tables.

Nothing here raises on bad data: a test that cannot run gives a row with missing values, and a
curve that cannot be drawn gives no rows. A Series indexed by hours is tested at longer lags.
"""

import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from caudal.arrays import Floats
from caudal.diagnostics import correlation, long_memory, spectrum, unit_roots
from caudal.diagnostics.verdict import Verdict, standardize

logger = logging.getLogger(__name__)

T = TypeVar("T")

_MISSING = Verdict(np.nan)
_CURVE_COLUMNS = ["subject", "curve", "x", "value", "lower", "upper"]
_POINTS = 200  # Enough for a chart, and few enough to store every day.
_PEAKS = 3  # Hourly prices have three cycles: the week, the day and the half day.


def series_tests(values: ArrayLike, subject: str, *, lags: int | None = None) -> pd.DataFrame:
    """Unit roots, long memory, moments, autocorrelations and periodogram peaks.

    `lags` replaces Schwert's short rule in every test that uses it.
    """
    sample = _finite(values)
    short = unit_roots.schwert_lags(len(sample)) if lags is None else lags
    long = unit_roots.schwert_lags(len(sample), 12)
    tests: dict[str, Callable[[Floats], Verdict]] = {
        "adf": partial(unit_roots.adf, lags=short),
        "dfgls": partial(unit_roots.dfgls, lags=short),
        "kpss": partial(unit_roots.kpss, lags=short),
        "phillips_perron": partial(unit_roots.phillips_perron, lags=short),
        "schmidt_phillips": partial(unit_roots.schmidt_phillips, lags=long),
        "schmidt_phillips_urca": partial(unit_roots.schmidt_phillips, lags=long, weights="urca"),
        "lo_rs": partial(long_memory.lo_rescaled_range, lags=long),
        "vs": partial(long_memory.rescaled_variance, lags=long),
        "gph_d": long_memory.gph,
        "sperio_d": long_memory.sperio,
    }
    rows: dict[str, Verdict | float] = {
        name: attempt_test(test, sample) for name, test in tests.items()
    }
    rows["zivot_andrews"], rows["zivot_andrews_break"] = _attempt(
        (_MISSING, np.nan), unit_roots.zivot_andrews, sample, short
    )
    rows |= {"short_lags": short, "long_lags": long}
    for lag in (1, 2, 24, 168) if _is_hourly(values) else (1, 2, 7):
        for name, function in (("acf", correlation.acf), ("pacf", correlation.pacf)):
            rows[f"{name}_{lag}"] = _attempt([np.nan], function, sample, lag)[-1]
    peaks: list[float] = _attempt([], spectrum.peak_periods, sample, _PEAKS)
    for rank in range(_PEAKS):
        rows[f"peak_period_{rank + 1}"] = peaks[rank] if rank < len(peaks) else np.nan
    return diagnostic_rows(subject, rows | _shape(values))


def residual_tests(standardized: ArrayLike, subject: str, fitted_terms: int = 0) -> pd.DataFrame:
    """Ljung-Box on levels and squares, ARCH-LM, Jarque-Bera and moments.

    `fitted_terms` counts the ARMA coefficients that were estimated.
    """
    sample = _finite(standardized)
    # Four weeks and one of days, or a week and a day of hours: whole turns of each cycle.
    box_lags, arch_lags = (168, 24) if _is_hourly(standardized) else (28, 7)
    box_lags = max(min(box_lags, len(sample) // 5), fitted_terms + 3)
    rows: dict[str, Verdict | float] = {
        "ljung_box": attempt_test(correlation.ljung_box, sample, box_lags, fitted_terms),
        "ljung_box_squares": attempt_test(lambda: correlation.ljung_box(sample**2, box_lags)),
        "ljung_box_lags": box_lags,
        "arch_lm": attempt_test(correlation.arch_lm, sample, arch_lags),
    }
    return diagnostic_rows(subject, rows | _shape(standardized))


def diagnostic_rows(subject: str, results: Mapping[Any, Verdict | float]) -> pd.DataFrame:
    """Rows of `diagnostics` from verdicts, or plain figures, by name."""
    verdicts = [r if isinstance(r, Verdict) else Verdict(r) for r in results.values()]
    verdicts = [verdict if np.isfinite(verdict.statistic) else _MISSING for verdict in verdicts]
    return pd.DataFrame(
        {
            "subject": subject,
            "test": list(results),
            "statistic": np.array([verdict.statistic for verdict in verdicts], dtype=float),
            "p_value": np.array([verdict.p_value for verdict in verdicts], dtype=float),
            "passed": pd.array([verdict.passed for verdict in verdicts], dtype="boolean"),
        }
    )


def curves(
    values: ArrayLike, subject: str, kinds: Sequence[str] = ("acf", "pacf", "periodogram")
) -> pd.DataFrame:
    """Any of `acf` and `pacf` (x is the lag), `periodogram` (cycles per step) and `histogram`."""
    sample = _finite(values)
    lags = min(_POINTS if _is_hourly(values) else 60, len(sample) // 3)
    drawings: dict[str, Callable[[], dict[str, Any]]] = {
        "acf": lambda: _correlogram(correlation.acf(sample, lags), len(sample)),
        "pacf": lambda: _correlogram(correlation.pacf(sample, lags), len(sample)),
        "periodogram": lambda: _thinned_periodogram(sample),
        "histogram": lambda: _histogram(sample),
    }
    frames = [_curve(subject, kind, drawings[kind]) for kind in kinds]
    return pd.concat(frames, ignore_index=True)


def qq_curve(
    values: ArrayLike, subject: str, quantile: Callable[[Floats], ArrayLike] = special.ndtri
) -> pd.DataFrame:
    """Curve `qq`: sample quantiles against those of `quantile`, by default the standard normal."""

    def draw() -> dict[str, Any]:
        ordered = np.sort(_finite(values))
        # Even steps on the normal scale keep the tails, which is where fits fail.
        reach = special.ndtri(0.5 / len(ordered))
        spaced = special.ndtr(np.linspace(reach, -reach, _POINTS))
        ranks = np.unique((spaced * len(ordered)).astype(int))
        return {"x": quantile((ranks + 0.5) / len(ordered)), "value": ordered[ranks]}

    return _curve(subject, "qq", draw)


def attempt_test(test: Callable[..., Verdict], *arguments: Any) -> Verdict:
    """The test's verdict, or one with missing values if it cannot run on these arguments."""
    return _attempt(_MISSING, test, *arguments)


def _attempt(otherwise: T, work: Callable[..., Any], *arguments: Any) -> T:
    """A warning from the arithmetic means that the figure cannot be trusted, so there is none."""
    try:
        with np.errstate(all="raise", under="ignore"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="statsmodels|arch")
            return work(*arguments)
    except Exception as error:  # A diagnostic must never cost a model its fit.
        logger.debug("A diagnostic could not be computed: %s", error)
        return otherwise


def _finite(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float).ravel()
    return array[np.isfinite(array)]


def _is_hourly(values: ArrayLike) -> bool:
    index = getattr(values, "index", None)
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    return bool((index[1:25] - index[:-1][:24]).median() == pd.Timedelta(hours=1))


def _shape(values: ArrayLike) -> dict[str, Verdict | float]:
    sample = _finite(values)
    figures: dict[str, Callable[[Floats], Any]] = {
        "mean": np.mean,
        "median": np.median,
        "std": lambda array: np.std(array, ddof=1),
        "skewness": lambda array: stats.skew(standardize(array, 3)),
        "excess_kurtosis": lambda array: stats.kurtosis(standardize(array, 4)),
        "jarque_bera": lambda array: Verdict.passing_unless_rejected(
            *stats.jarque_bera(standardize(array, 4))
        ),
    }
    rows: dict[str, Verdict | float] = {
        name: _attempt(np.nan, figure, sample) if len(sample) > 1 else np.nan
        for name, figure in figures.items()
    }
    if missing := np.size(values) - len(sample):
        rows["missing_values"] = missing
    return rows


def _curve(subject: str, kind: str, draw: Callable[[], dict[str, Any]]) -> pd.DataFrame:
    points: dict[str, Any] = _attempt({"x": np.empty(0)}, draw)
    frame = pd.DataFrame(points, dtype=float).assign(subject=subject, curve=kind)
    return frame.reindex(columns=_CURVE_COLUMNS)


def _correlogram(correlations: Floats, length: int) -> dict[str, Any]:
    band = special.ndtri(0.975) / np.sqrt(length)
    lags = np.arange(1, len(correlations) + 1)
    return {"x": lags, "value": correlations, "lower": -band, "upper": band}


def _thinned_periodogram(sample: Floats) -> dict[str, Any]:
    """The highest ordinate of each band, so that no peak is lost. Bands widen with frequency."""
    frequencies, power = spectrum.periodogram(sample)
    edges = np.unique(np.geomspace(1, len(power) + 1, _POINTS + 50).round().astype(int)) - 1
    kept = [low + power[low:high].argmax() for low, high in pairwise(edges)]
    return {"x": frequencies[kept], "value": power[kept]}


def _histogram(sample: Floats) -> dict[str, Any]:
    """Density over the central 99%, as a share of the whole sample."""
    standardize(sample, 10)
    counts, edges = np.histogram(sample, 60, tuple(np.quantile(sample, [0.005, 0.995])))
    return {"x": (edges[1:] + edges[:-1]) / 2, "value": counts / (len(sample) * np.diff(edges))}
