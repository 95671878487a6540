"""Arbeláez and Trespalacios' (2018) wavelet models and changes of variance."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pywt

from caudal.diagnostics.accuracy import point_scores
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification, Variance
from caudal.forecasting.replication import arbelaez_printed as printed
from caudal.forecasting.replication import panels
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import Content, Exhibit, Row, Study, diagram, yes_no
from caudal.forecasting.replication.panels import Panel, Trace
from caudal.models.common.multiresolution import components, decompose
from caudal.models.context import Job
from caudal.models.wavelet.bands import papers_gate_tests
from caudal.models.wavelet.comparison import observed_name, variant
from caudal.models.wavelet.options import LEVELS

WAVELET, CHANGES = Job("wavelet", "co.price"), Job("change-points", "co.price")

_DB4 = "db4"
_SAME_AIC = 2.0  # The usual bound for a difference that means nothing.
_SAME_SHARE = 0.01  # Of the squared error, for the bias proportion, which is near zero.
_ONI_DIGIT = 0.051  # It is printed to one decimal.
# The paper's orders for each detail's GARCH, and the gate's tests that it reports as failed.
_DETAIL_ORDERS = {"D1": (4, 6), "D2": (1, 4), "D3": (0, 1)}
_FAILED = {("D1 arma", "arch_lm"), ("D2 garch", "ljung_box"), ("D3 garch", "ljung_box")}
_CHANGES = {"first": ("2000-07-24", 42.58), "second": ("2001-03-22", 51.37)}

_OBSERVED_DETAILS = (
    "The paper's gain appears only if the details are taken as observed, not predicted: a GARCH "
    "with no mean predicts zero. Here each detail has an ARMA mean."
)
_OPTIMA = (
    "These likelihoods have many optima, and the searches stop at different ones. Caudal's is also "
    "conditional on the first values, where MATLAB's backcasts them."
)
_ZEROS = (
    "The paper's AIC repeats from cell to cell, so it counts only the coefficients that are not "
    "zero. Caudal's counts all."
)


def _scores(gated: bool, evidence: Evidence) -> Content:
    """The paper's table. Each level comes again with its details as observed."""
    table, rows = printed.SCORES[gated], []
    for name, paper in table.items():
        figure = partial(evidence.fit(WAVELET, variant(name, gated)).diagnostic, "in sample")
        rows += _score_rows(variant(name, gated), paper, {k: figure(k) for k in printed.INDICATORS})
    for level in LEVELS:
        name = f"level {level}, only D1 as observed" if gated else observed_name(level)
        rows += _score_rows(name, table[f"level {level}"], _as_observed(evidence, level, gated))
    return rows


def _as_observed(evidence: Evidence, level: int, gated: bool) -> dict[str, float]:
    """Scores with only the approximation predicted. The paper's gate leaves out D2 and D3."""
    prices = evidence.fit(WAVELET).rows("components").groupby("day")["value"].sum().to_numpy()
    predicted = evidence.fit(WAVELET, observed_name(level)).history("fitted").to_numpy()
    for band, part in components(prices, _DB4, level).items():
        if gated and band in ("D2", "D3"):
            predicted = predicted - part[1:]
    return point_scores(prices[1:], predicted)


def _score_rows(name: str, paper: tuple[float, ...], ours: dict[str, float]) -> list[Row]:
    return [
        Row(name, value, ours[key], _SAME_SHARE if key == "bias_proportion" else None, column)
        for (key, column), value in zip(printed.INDICATORS.items(), paper, strict=True)
    ]


def _aic(subject: str, evidence: Evidence) -> Content:
    """The preset's grid for one band, and the gate's verdicts on its best fit."""
    fit = evidence.fit(WAVELET)
    curves = fit.rows("curves", subject=subject)
    found = {
        (int(curve.removeprefix("aic_")), int(second)): aic
        for curve, second, aic in curves[["curve", "x", "value"]].itertuples(index=False)
    }
    return [*_grid(subject, found), *_gate(subject, fit.rows("diagnostics", subject=subject))]


def _detail_aic(band: str, evidence: Evidence) -> Content:
    """The paper fits a detail with no mean, so its grid is not the preset's."""
    values = decompose(evidence.sample(WAVELET), _DB4, int(band[1]))[band]
    subject = f"{band} garch"

    def fit(garch: int, arch: int) -> engine.Fitted:
        specification = Specification(Mean(constant=False), Variance(arch, garch))
        return engine.fit(values, specification, standard_errors=False)

    best = fit(*_DETAIL_ORDERS[band])
    if subject in printed.AIC:
        orders = range(1, len(_numbers(printed.AIC[subject])) + 1)
        rows = _grid(subject, {pair: fit(*pair).aic for pair in product(orders, orders)})
    else:  # The paper could fit no other order.
        rows = [Row("AIC of ARCH(1)", 345.46, best.aic, _SAME_AIC)]
    return [*rows, *_gate(subject, papers_gate_tests(best, subject))]


def _grid(subject: str, found: dict[tuple[int, int], float]) -> list[Row]:
    return [
        Row(f"p = {p + 1}", paper, found.get((p + 1, q + 1), np.nan), _SAME_AIC, f"q = {q + 1}")
        for (p, q), paper in np.ndenumerate(_numbers(printed.AIC[subject]))
    ]


def _gate(subject: str, tests: pd.DataFrame) -> list[Row]:
    names = {"ljung_box": "Ljung-Box", "arch_lm": "Engle's test"}
    return [
        Row(f"{names[test]} rejects", yes_no((subject, test) in _FAILED), yes_no(not passed))
        for test, passed in tests.set_index("test")["passed"].fillna(True).items()
    ]


def _numbers(text: str) -> np.ndarray:
    return np.loadtxt(text.strip().splitlines())


def _oni(evidence: Evidence) -> Content:
    index = evidence.series("enso.oni")
    months = pd.date_range("1998-01-01", "2003-12-01", freq="MS")
    return [
        Row(str(month.year), paper, index.get(month, np.nan), _ONI_DIGIT, f"{month:%b}")
        for month, paper in zip(months, _numbers(printed.ONI).ravel(), strict=True)
    ]


def _decomposition(evidence: Evidence) -> Content:
    prices = evidence.sample(WAVELET)
    parts = {"Price": prices.to_numpy()} | components(prices.to_numpy(), _DB4, max(LEVELS))
    return [panels.lines(k, pd.Series(part, prices.index), "COP/kWh") for k, part in parts.items()]


def _daubechies(_: Evidence) -> Content:
    scaling, wavelet, support = pywt.Wavelet(_DB4).wavefun(6)
    both = {"Wavelet": pd.Series(wavelet, support), "Scaling function": pd.Series(scaling, support)}
    return [panels.lines(_DB4, both, x="Steps")]


def _fits(names: tuple[str, ...], evidence: Evidence) -> Content:
    traces = [Trace("Observed", evidence.sample(WAVELET), "dots")]
    for name in names:
        traces.append(Trace(name, evidence.fit(WAVELET, variant(name, True)).history("fitted")))
    return [Panel("One-day predictions, with the gate", traces, "COP/kWh")]


def _changes(evidence: Evidence) -> Content:
    fit = evidence.fit(CHANGES)
    changes, detail = fit.rows("change_points"), fit.component("D1")
    found = [(str(row.day.date()), row.value) for row in changes.itertuples()]
    found += [("not found", np.nan)] * len(_CHANGES)
    content: list[Row | Panel] = [Row("Changes of variance", 2, fit.parameter("changes"), 0)]
    for (which, (day, price)), ours in zip(_CHANGES.items(), found, strict=False):
        content.append(Row(f"Last day before the {which} change", day, ours[0]))
        content.append(Row(f"Price on the {which} change's day, COP/kWh", price, ours[1], 0.005))
    marks = [
        Trace("", pd.Series([detail.min(), detail.max()], [day, day]), "guide")
        for day in changes["day"]
    ]
    return [*content, Panel("The first detail, and its changes", [Trace("", detail), *marks])]


_DIAGRAMS = (
    "Shifting and scaling a wavelet", "A wavelet's map of time and scale", "A filter bank",
    "An orthogonal filter bank", "A series' two components", "Low-pass and high-pass filters",
    "The scheme of decomposition", "The tree of filters", "The scheme of reconstruction",
    "The forecasting procedure",
)  # fmt: skip
_RIVALS = ("ARIMA", "ARIMA-GARCH", "wavelet-ARIMA")

STUDY = Study(
    "Arbeláez and Trespalacios (2018)",
    "Wavelet models of Colombia's daily price, and changes in its variance",
    [
        Exhibit("Table 1", "Earlier studies", missing="It is a review, with no data behind it."),
        *(diagram(f"Figure {n}", title) for n, title in enumerate(_DIAGRAMS, 1)),
        Exhibit("Figure 11", "The price's decomposition", WAVELET, _decomposition),
        Exhibit("Figure 12", "Daubechies' wavelet", None, _daubechies),
        Exhibit(
            "Table 2",
            "In-sample errors",
            WAVELET,
            partial(_scores, False),
            _OBSERVED_DETAILS,
            headline=True,
        ),
        Exhibit(
            "Table 3",
            "The same with the gate",
            WAVELET,
            partial(_scores, True),
            _OBSERVED_DETAILS + " That mean also lets D2 and D3 pass the gate.",
            headline=True,
        ),
        *(
            Exhibit(f"Figure {n}", f"The fit of {name}", WAVELET, partial(_fits, (name,)))
            for n, name in enumerate(_RIVALS, 13)
        ),
        Exhibit(
            "Figure 16",
            "The fit of wavelet-ARIMA-GARCH",
            WAVELET,
            partial(_fits, ("level 1",)),
            _OBSERVED_DETAILS,
        ),
        Exhibit(
            "Figure 17",
            "All four fits",
            WAVELET,
            partial(_fits, (*_RIVALS, "level 1")),
            _OBSERVED_DETAILS,
        ),
        Exhibit("Figure 18", "Changes of variance", CHANGES, _changes, headline=True),
        Exhibit(
            "Table 4", "The Oceanic Niño Index", CHANGES, _oni, "NOAA has since restated the index."
        ),
        Exhibit("Table 5", "AIC of the price's ARIMA", WAVELET, partial(_aic, "A0 arma"), _OPTIMA),
        Exhibit(
            "Table 6",
            "AIC of its GARCH, after Table 5 again",
            WAVELET,
            partial(_aic, "A0 garch"),
            "The GARCH is fitted to the residuals of another ARIMA, since Table 5 differs.",
        ),
        Exhibit("Table 7", "AIC of A1's ARIMA", WAVELET, partial(_aic, "A1 arma"), _OPTIMA),
        Exhibit("Table 8", "AIC of D1's ARMA", WAVELET, partial(_aic, "D1 arma"), _OPTIMA),
        Exhibit("Table 9", "Table 7 again", WAVELET, partial(_aic, "A1 arma"), _OPTIMA),
        Exhibit("Table 10", "AIC of D1's GARCH", WAVELET, partial(_detail_aic, "D1"), _ZEROS),
        Exhibit("Table 11", "AIC of A2's ARIMA", WAVELET, partial(_aic, "A2 arma"), _OPTIMA),
        Exhibit("Table 12", "AIC of D2's GARCH", WAVELET, partial(_detail_aic, "D2"), _ZEROS),
        Exhibit("Table 13", "AIC of A3's ARIMA", WAVELET, partial(_aic, "A3 arma"), _OPTIMA),
        Exhibit(
            "Table 14",
            "AIC of D3's GARCH",
            WAVELET,
            partial(_detail_aic, "D3"),
            "The paper does not say how it starts the variance, which weighs on 51 coefficients.",
        ),
    ],
)
