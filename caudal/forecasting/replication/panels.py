"""The panels of a redrawn figure, as plain data. The report decides how they look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, special, stats

from caudal.diagnostics import battery, correlation, spectrum

_DANIELL = 13  # Ordinates averaged in a smoothed periodogram: the span of Galeano's kernel.
_BINS = 60


class Trace(NamedTuple):
    """Values against their index. A `guide` is a line of reference."""

    name: str
    values: pd.Series
    kind: Literal["line", "dots", "bars", "guide"] = "line"


@dataclass(frozen=True)
class Panel:
    """One chart. `x` and `y` name the axes; with no `x`, that axis is time."""

    title: str
    traces: Sequence[Trace]
    y: str = ""
    x: str = ""
    log_y: bool = False


def lines(
    title: str, series: pd.Series | Mapping[str, pd.Series], y: str = "", x: str = ""
) -> Panel:
    """One series, or several by name."""
    named = {"": series} if isinstance(series, pd.Series) else series
    return Panel(title, [Trace(name, values) for name, values in named.items()], y, x)


def against_fitted(title: str, observed: pd.Series, fitted: pd.Series, y: str) -> Panel:
    """Observed values as dots, under a model's fitted ones."""
    return Panel(title, [Trace("Observed", observed, "dots"), Trace("Fitted", fitted)], y)


def correlogram(name: str, values: pd.Series, lags: int, *, partial: bool = False) -> Panel:
    """The ACF or the PACF, with the 95% band of white noise."""
    lags = min(lags, len(values) // 3)
    found = (correlation.pacf if partial else correlation.acf)(values, lags)
    band = special.ndtri(0.975) / np.sqrt(len(values))
    title = f"{'PACF' if partial else 'ACF'} of {name}"
    return correlations(title, pd.Series(found, np.arange(1, lags + 1)), band)


def correlations(title: str, by_lag: pd.Series, band: float) -> Panel:
    """Correlations between guides at plus and minus `band`."""
    guides = [Trace("", pd.Series(s * band, by_lag.index[[0, -1]]), "guide") for s in (1, -1)]
    kind: Literal["line", "bars"] = "bars" if len(by_lag) <= 200 else "line"
    return Panel(title, [Trace("", by_lag, kind), *guides], "Correlation", "Lag")


def periodogram(
    name: str, values: pd.Series, step: str, highest: float = 0.5, *, smooth: bool = True
) -> Panel:
    """Power up to the frequency `highest`, in cycles per `step`."""
    frequencies, power = spectrum.periodogram(values)
    shown = pd.Series(ndimage.uniform_filter1d(power, _DANIELL) if smooth else power, frequencies)
    traces = [Trace("", shown.loc[:highest])]
    return Panel(f"Periodogram of {name}", traces, "Power", f"Cycles per {step}", log_y=True)


def histogram(
    name: str, values: pd.Series, laws: Mapping[str, stats.rv_continuous] | None = None
) -> Panel:
    """The central 99% as a density, under those of `laws`, or else of a fitted normal."""
    counts, edges = np.histogram(values, _BINS, tuple(values.quantile([0.005, 0.995])))
    middles = (edges[1:] + edges[:-1]) / 2
    traces = [Trace("Sample", pd.Series(counts / len(values) / np.diff(edges), middles), "bars")]
    for law_name, law in (laws or {"Normal": stats.norm(values.mean(), values.std())}).items():
        traces.append(Trace(law_name, pd.Series(law.pdf(middles), middles)))
    return Panel(f"Distribution of {name}", traces, "Density", "Value")


def normal_qq(name: str, values: pd.Series) -> Panel:
    """Standardised quantiles against the normal's."""
    points = battery.qq_curve((values - values.mean()) / values.std(), "").set_index("x")["value"]
    ends = points.index[[0, -1]]
    traces = [Trace("", points, "dots"), Trace("", pd.Series(ends, ends), "guide")]
    return Panel(f"Normal QQ plot of {name}", traces, "Sample quantile", "Normal quantile")


def residual_summary(residuals: pd.Series, lags: int) -> list[Panel]:
    """The five usual pictures of a model's residuals."""
    return [
        lines("Residuals", residuals),
        histogram("the residuals", residuals),
        correlogram("the residuals", residuals, lags),
        correlogram("the residuals", residuals, lags, partial=True),
        normal_qq("the residuals", residuals),
    ]
