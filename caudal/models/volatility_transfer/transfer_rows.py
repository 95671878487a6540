"""An identification as rows of the warehouse's tables."""

import numpy as np
import pandas as pd
from scipy import special

from caudal.arrays import Floats
from caudal.diagnostics import battery, unit_roots
from caudal.diagnostics.verdict import Verdict
from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.identification import Identification
from caudal.models.common.parameters import Parameter, parameter_rows
from caudal.models.results import Fit

_RESPONSE_LAGS = 31  # A month of weights after the delay is stored.
_PEAK_SEARCH_LAGS = 240  # The longest delay, plus the longest truncated tail.
_Z = float(special.ndtri(0.975))


def describe(fit: TransferFit, variant: str, days: pd.DatetimeIndex, detail: bool) -> Fit:
    """A transfer as a Fit.

    `days` are those of the aligned series, including the ones that only start the filters.
    """
    tables = {"parameters": _parameters(fit)}
    if detail:
        standardized = fit.residuals / np.sqrt(fit.variance)
        terms = sum(fit.coefficients.orders)
        tables["diagnostics"] = battery.residual_tests(standardized, "residuals", terms)
    if detail and fit.shape.terms:
        free = fit.shape.family == "free"
        lags = fit.shape.terms if free else fit.shape.delay + _RESPONSE_LAGS
        tables["impulse_responses"] = fit.impulse_response(lags)
    return Fit(
        variant,
        status="ok" if fit.converged else "not_converged",
        message="" if fit.converged else "the search did not converge",
        sample_start=days[0].date(),
        sample_end=days[-1].date(),
        n_obs=fit.n_obs,
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        bic=fit.bic,
        seconds=fit.seconds,
        tables=tables,
    )


def peak_lag(fit: TransferFit) -> int:
    """The lag of the largest weight; of free weights, the lag of the largest t ratio."""
    if fit.shape.family != "free":
        return int(np.argmax(np.abs(fit.weights(_PEAK_SEARCH_LAGS))))
    response = fit.impulse_response(fit.shape.terms)
    return int(np.argmax(response["weight"].abs() / response["std_error"].clip(lower=1e-300)))


def delay(fit: TransferFit) -> int:
    """Days before the input acts. Free weights have no delay, so their peak stands for it."""
    return peak_lag(fit) if fit.shape.family == "free" else fit.shape.delay


def conclusion(found: Identification, fit: TransferFit, level: float) -> str:
    """Whether a transfer was found, in words for the fit's message."""
    test = found.test
    chance = f"p = {test.p_value:.2g} over lags 0 to {len(test.scores) - 1}"
    if test.p_value > level:
        return f"no transfer found ({chance})"
    return f"transfer after {delay(fit)} day(s), with gain {fit.gain()[0]:.3g} ({chance})"


def transfer_test(found: Identification, level: float) -> pd.DataFrame:
    """Rows of `diagnostics` for the test of a transfer at any lag."""
    test = found.test
    results: dict[str, Verdict | float] = {
        "any_lag": Verdict(test.statistic, test.p_value, test.p_value <= level),
        "critical_value": test.critical_value(level),
        "strongest_lag": test.strongest_lag,
        "prewhitening_order": len(found.whitening) - 1,
    }
    return battery.diagnostic_rows("transfer", results)


def classical_ratios(free: TransferFit) -> pd.DataFrame:
    """The t ratios that the paper prints, which assume shocks of constant variance."""
    errors = np.sqrt(np.diag(free.classical_covariance))[: free.shape.terms]
    ratios = free.coefficients.transfer / np.where(errors > 0, errors, np.nan)
    results = {f"t_{name}": ratio for name, ratio in zip(free.shape.names, ratios, strict=True)}
    return battery.diagnostic_rows("classical", results)


def series_tests(source: Floats, target: Floats) -> list[pd.DataFrame]:
    """Each series' own tests, and Engle and Granger's test of the two."""
    lags = unit_roots.schwert_lags(len(source))
    cointegration = battery.attempt_test(unit_roots.engle_granger, target, source, lags)
    return [
        battery.series_tests(source, "input"),
        battery.series_tests(target, "output"),
        battery.diagnostic_rows("pair", {"engle_granger": cointegration}),
    ]


def identification_curves(found: Identification, level: float) -> list[pd.DataFrame]:
    """Cross-correlations, the impulse weights that they imply, and each lag's test score."""
    picture, test = found.cross_correlation, found.test
    band, scale = _Z * picture.std_error, picture.weight_per_correlation
    forward = picture.lags >= 0
    lags = picture.lags[forward]
    return [
        _about_zero("ccf", picture.lags, picture.correlations, band),
        _about_zero("impulse_weights", lags, scale * picture.correlations[forward], scale * band),
        _about_zero("lag_scores", lags, test.scores, test.critical_value(level)),
    ]


def history(fit: TransferFit, days: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    """Rows of `fitted`, and the two series as `components`."""
    pair = fit.pair
    series = {"input": pair.input + pair.input_mean, "output": pair.output + pair.output_mean}
    fitted = {
        "day": days[pair.skip :],
        "fitted": series["output"][pair.skip :] - fit.residuals,
        "residual": fit.residuals,
        "volatility": np.sqrt(fit.variance),
    }
    parts = [pd.DataFrame({"component": k, "day": days, "value": v}) for k, v in series.items()]
    return {"fitted": pd.DataFrame(fitted), "components": pd.concat(parts, ignore_index=True)}


def _parameters(fit: TransferFit) -> pd.DataFrame:
    summary: dict[str, Parameter | float] = {}
    if fit.shape.terms:
        peak = peak_lag(fit)
        _, weight, error = fit.impulse_response(peak + 1).iloc[-1]
        summary = {
            "delay": delay(fit),
            "gain": Parameter(*fit.gain()),
            "peak_lag": peak,
            "peak_weight": Parameter(weight, error),
        }
    return parameter_rows(
        summary | {row[0]: Parameter(*row[1:]) for row in fit.table().itertuples()}
    )


def _about_zero(curve: str, lags: Floats, values: Floats, band: float) -> pd.DataFrame:
    columns = {"x": lags, "value": values, "lower": -band, "upper": band}
    return pd.DataFrame({"subject": "transfer", "curve": curve} | columns)
