"""Aguiar's tables, and the list of his exhibits."""

from functools import partial

from caudal.diagnostics import correlation
from caudal.forecasting.replication import aguiar_figures as figures
from caudal.forecasting.replication.aguiar_figures import JOB
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import (
    NOT_PRINTED,
    Content,
    Exhibit,
    Row,
    Study,
    estimate_row,
    verdict_rows,
    yes_no,
)
from caudal.models.jump_diffusion.seasonality import WEEKDAYS

_NOMINAL = (
    "The paper multiplies prices by the producer price index, where deflating would divide. That "
    "index is missing before June 1999, so these prices are nominal."
)
# By season: mean, standard deviation and coefficient of variation.
_SCHEMES = {
    7: {"differences": (0.251, 15.616, 62.217), "ratios": (1.023, 0.205, 0.200)},
    365: {"differences": (6.860, 41.865, 6.103), "ratios": (1.341, 0.931, 0.694)},
}
_SEASONAL_NAMES = (
    "Seasonal amplitude",
    "Seasonal phase",
    "Seasonal constant",
    "Weight of the moving mean",
)
# Estimates and standard errors.
_SEASONALS = {
    "first": ((0.0714, 0.0041), (0.3974, 0.0093), (0.0057, 0.0029), (1.0038, 0.0085)),
    "second": ((0.0728, 0.0037), (0.3992, 0.0082), (0.0058, 0.0026), (1.0018, 0.0077)),
}
_WEEKDAY_INDICES = (0.001, 0.028, 0.031, 0.025, 0.010, -0.021, -0.074)
_WEEKDAY_ERROR = 0.004  # The shocks' deviation, 0.12, over the root of 840 weeks.
_LJUNG_BOX = {5: 610.7, 20: 1189.4}
_ARCH_LM = {5: 1405.9, 10: 1430.3, 20: 1448.1, 30: 1458.9}


def _scheme(season: int, evidence: Evidence) -> Content:
    figure = partial(evidence.fit(JOB).diagnostic, "scheme")
    names = {"mean": "Mean", "std": "Standard deviation", "cv": "Coefficient of variation"}
    rows = [
        Row(name, paper, figure(f"{key}_{kind}_{season}"), column=kind)
        for kind, printed in _SCHEMES[season].items()
        for (key, name), paper in zip(names.items(), printed, strict=True)
    ]
    return [*rows, Row("Multiplicative", "yes", yes_no(figure("multiplicative") == 1))]


def _trend(evidence: Evidence) -> Content:
    parameter = evidence.fit(JOB).parameter
    return [
        Row("Constant", 2.5763, parameter("trend0")),
        Row("Slope", 6e-4, parameter("trend1"), 0.5e-4),  # These two are printed to one digit.
        Row("Curvature", -4e-8, parameter("trend2"), 0.5e-8),
    ]


def _seasonal(which: str, evidence: Evidence) -> Content:
    fit, before = evidence.fit(JOB), 0 if which == "first" else 4
    return [
        estimate_row(f"{name} a{n}, {which} pass", *printed, fit.parameter(f"a{before + n}"))
        for n, (name, printed) in enumerate(zip(_SEASONAL_NAMES, _SEASONALS[which], strict=True), 1)
    ]


def _weekdays(evidence: Evidence) -> Content:
    return [
        Row(f"{name.title()} index", index, evidence.fit(JOB).parameter(name), _WEEKDAY_ERROR)
        for name, index in zip(WEEKDAYS, _WEEKDAY_INDICES, strict=True)
    ]


def _hurst(evidence: Evidence) -> Content:
    exponent = evidence.fit(JOB).diagnostic("hurst", "hurst")
    return [Row("Hurst exponent", 0.3385, exponent), figures.rescaled_ranges(evidence)]


def _least_squares(evidence: Evidence) -> Content:
    """The paper adds 1 to its deviation, and so to the long-run mean."""
    fit = evidence.fit(JOB)
    share, mean = fit.parameter("mean_reversion_least_squares"), 1 + fit.parameter("long_run_mean")
    return [
        Row("Slope", -0.1281, -share),
        Row("Intercept", 0.1282, share * mean),
        Row("Mean reversion, least squares", 0.1281, share),
        Row("Long-run mean, least squares", 1.0008, mean),
    ]


def _likelihood(evidence: Evidence) -> Content:
    fit = evidence.fit(JOB)
    return [
        Row("Mean reversion, likelihood", 0.1371, fit.parameter("mean_reversion")),
        Row("Long-run mean, likelihood", 1.0002, 1 + fit.parameter("long_run_mean")),
    ]


def _ljung_box(evidence: Evidence) -> Content:
    squares, rows = figures.shocks(evidence) ** 2, []
    for lags, printed in _LJUNG_BOX.items():
        found = correlation.ljung_box(squares, lags)
        rows += verdict_rows(f"Ljung-Box at {lags} lags", printed, 0, found)
    return rows


def _arch_lm(evidence: Evidence) -> Content:
    returns, rows = figures.shock_returns(evidence), []
    for lags, printed in _ARCH_LM.items():
        found = correlation.arch_lm(returns - returns.mean(), lags)
        rows += verdict_rows(f"ARCH-LM at {lags} lags", printed, 0, found)
    return rows


def _garch(evidence: Evidence) -> Content:
    parameter = evidence.fit(JOB).parameter
    return [
        estimate_row("GARCH mean", 0.9995, 1.0536e-3, 1 + parameter("mu")),
        estimate_row("GARCH omega", 1.1845e-4, 1.0393e-5, parameter("omega")),
        estimate_row("GARCH alpha1", 0.0748, 3.6223e-3, parameter("alpha1")),
        estimate_row("GARCH beta1", 0.9186, 3.2714e-3, parameter("beta1")),
    ]


def _student(evidence: Evidence) -> Content:
    fit = evidence.fit(JOB)
    return [
        # A location near zero can only agree to within its standard error.
        estimate_row("Student t location", -3.5828e-4, 1.1e-3, fit.parameter("t_location")),
        Row("Student t scale", 0.069273, fit.parameter("t_scale")),
        Row("Student t degrees of freedom", 2.8962, fit.parameter("shape")),
        *_ranking(evidence, "residual", "t"),
    ]


def _jumps(evidence: Evidence) -> Content:
    fit, rows = evidence.fit(JOB), []
    for side, count, rate in (("up", 216, 0.03673), ("down", 226, 0.03843)):
        rows.append(Row(f"Spikes {side}", count, fit.diagnostic("spikes", side)))
        rows.append(Row(f"Jumps {side} a day", rate, fit.parameter(f"jump_rate_{side}")))
    return rows


def _jump_sizes(evidence: Evidence) -> Content:
    names = ("mean", "log_mean", "log_sd", "pareto_shape", "pareto_location", "pareto_scale")
    fit, rows = evidence.fit(JOB), []
    for side in ("up", "down"):
        found = _ranking(evidence, f"jump_{side}", "generalised_pareto")
        found += [Row(name, NOT_PRINTED, fit.parameter(f"jump_{side}_{name}")) for name in names]
        rows += [row._replace(column=side) for row in found]
    return rows


def _ranking(evidence: Evidence, sample: str, closest: str) -> list[Row]:
    tests = evidence.fit(JOB).rows("diagnostics", subject=f"{sample}_distribution")
    distances = tests.set_index("test")["statistic"]
    return [
        Row("Closest distribution", closest, distances.idxmin() if len(distances) else "too few"),
        *(Row(f"Kolmogorov distance of {k}", NOT_PRINTED, v) for k, v in sorted(distances.items())),
    ]


STUDY = Study(
    "Aguiar",
    "A mean-reverting jump diffusion for Colombia's daily price",
    [
        Exhibit("Figure 1", "The price", JOB, figures.price, _NOMINAL),
        Exhibit(
            "Figure 2",
            "Each month's deviation against its mean",
            JOB,
            figures.spread_by_level,
            _NOMINAL,
        ),
        Exhibit("Table 1", "Weekly differences and ratios", JOB, partial(_scheme, 7), _NOMINAL),
        Exhibit("Table 2", "Yearly differences and ratios", JOB, partial(_scheme, 365), _NOMINAL),
        Exhibit("Figure 3", "The log price", JOB, figures.log_price, _NOMINAL),
        Exhibit("Equation 13", "The quadratic trend", JOB, _trend, _NOMINAL),
        Exhibit(
            "Figure 4",
            "The log price less its trend",
            JOB,
            partial(
                figures.parts,
                (
                    "deviation",
                    "weekly",
                    "seasonal",
                ),
            ),
        ),
        Exhibit(
            "Figure 5",
            "The seasonal regression's printout",
            JOB,
            partial(_seasonal, "first"),
            _NOMINAL,
        ),
        Exhibit(
            "Table 3", "Its coefficients", JOB, partial(_seasonal, "first"), _NOMINAL, headline=True
        ),
        Exhibit(
            "Figure 6",
            "The log price less trend and season",
            JOB,
            partial(
                figures.parts,
                (
                    "deviation",
                    "weekly",
                ),
            ),
        ),
        Exhibit("Equation 22", "Weekday indices", JOB, _weekdays, _NOMINAL, headline=True),
        Exhibit("Figure 7", "The deviation", JOB, partial(figures.parts, ("deviation",))),
        Exhibit(
            "Figure 8", "The deviation without spikes", JOB, partial(figures.parts, ("despiked",))
        ),
        Exhibit(
            "Figure 9",
            "The seasonal regression's printout, without spikes",
            JOB,
            partial(_seasonal, "second"),
            _NOMINAL,
        ),
        Exhibit("Table 4", "Its coefficients", JOB, partial(_seasonal, "second"), _NOMINAL),
        Exhibit("Figure 10", "Rescaled ranges", JOB, _hurst, _NOMINAL, headline=True),
        Exhibit(
            "Table 5",
            "Mean reversion by least squares",
            JOB,
            _least_squares,
            _NOMINAL,
            headline=True,
        ),
        Exhibit(
            "Table 6", "Mean reversion by likelihood", JOB, _likelihood, _NOMINAL, headline=True
        ),
        Exhibit(
            "Figure 11",
            "ACF of the price, its returns and the shocks",
            JOB,
            partial(figures.correlograms, False),
            _NOMINAL,
        ),
        Exhibit("Table 7", "Ljung-Box test of the squared shocks", JOB, _ljung_box, _NOMINAL),
        Exhibit("Table 8", "ARCH-LM test of the shocks' returns", JOB, _arch_lm, _NOMINAL),
        Exhibit(
            "Figure 12",
            "PACF of the price, its returns and the shocks",
            JOB,
            partial(figures.correlograms, True),
            _NOMINAL,
        ),
        Exhibit("Figure 13", "The shocks' returns", JOB, figures.returns),
        Exhibit(
            "Figure 14", "Their ACF and PACF, and their squares'", JOB, figures.return_correlograms
        ),
        Exhibit("Table 9", "GARCH(1,1) estimates", JOB, _garch, _NOMINAL, headline=True),
        Exhibit(
            "Figure 15",
            "ACF of the squared standardised residuals",
            JOB,
            figures.standardized_squares,
        ),
        Exhibit("Table 10", "The residuals' distribution", JOB, _student, _NOMINAL, headline=True),
        Exhibit("Figure 16", "The residuals", JOB, figures.residuals),
        Exhibit(
            "Figure 17",
            "Distribution functions fitted to them",
            JOB,
            partial(figures.cumulative, "residual"),
        ),
        Exhibit(
            "Figure 18", "Densities fitted to them", JOB, partial(figures.densities, "residual")
        ),
        Exhibit("Jump rates", "Spikes up and down", JOB, _jumps, _NOMINAL, headline=True),
        Exhibit("Jump sizes", "Their distributions", JOB, _jump_sizes, _NOMINAL),
        Exhibit(
            "Figure 19", "Densities fitted to the jumps up", JOB, partial(figures.densities, "up")
        ),
        Exhibit(
            "Figure 20",
            "Distribution functions fitted to them",
            JOB,
            partial(figures.cumulative, "up"),
        ),
        Exhibit(
            "Figure 21",
            "Densities fitted to the jumps down",
            JOB,
            partial(figures.densities, "down"),
        ),
    ],
)
