"""Turn the engine's results into the rows that every model stores."""

from collections.abc import Iterable

import pandas as pd

from caudal.diagnostics import battery
from caudal.estimation.engine import Candidate, Fitted
from caudal.estimation.mean import coefficient_names
from caudal.estimation.transform import Transform
from caudal.models.common.parameters import Parameter, parameter_rows
from caudal.models.common.sample import Sample
from caudal.models.results import Fit


def describe(
    fitted: Fitted,
    variant: str | None = None,
    *,
    sample: Sample | None = None,
    transform: Transform | None = None,
    selected: bool = False,
    detail: bool = False,
    subject: str = "residuals",
) -> Fit:
    """A Fit with its parameters. `variant` defaults to the specification's label.

    `detail` adds the tests of the standardised residuals under `subject`. If the fit is also
    `selected`, it adds their curves, those of their squares, and the `fitted` table.
    """
    tables = {"parameters": parameter_rows(engine_parameters(fitted))}
    if detail:
        tables["diagnostics"] = battery.residual_tests(
            fitted.standardized, subject, arma_terms(fitted)
        )
    if detail and selected:
        tables["curves"] = _residual_curves(fitted, subject)
        if isinstance(fitted.residuals.index, pd.DatetimeIndex):
            tables["fitted"] = fitted_rows(fitted)
    return Fit(
        variant or fitted.label,
        status="ok" if fitted.converged else "not_converged",
        message="; ".join(filter(None, [sample.note if sample else "", fitted.message])),
        selected=selected,
        sample_start=sample.first_day if sample else None,
        sample_end=sample.last_day if sample else None,
        n_obs=fitted.n_obs,
        transform=str(transform) if transform else None,
        log_likelihood=fitted.log_likelihood,
        aic=fitted.aic,
        bic=fitted.bic,
        seconds=fitted.seconds,
        tables=tables,
    )


def describe_candidates(
    candidates: Iterable[Candidate], sample: Sample, transform: Transform, prefix: str = ""
) -> list[Fit]:
    """One row, with its criteria but no parameters, for each candidate of an order search."""
    return [
        Fit(
            prefix + candidate.label,
            status="ok" if candidate.converged else "not_converged",
            message="candidate of the order search, by least squares",
            sample_start=sample.first_day,
            sample_end=sample.last_day,
            n_obs=candidate.n_obs,
            transform=str(transform),
            log_likelihood=candidate.log_likelihood,
            aic=candidate.aic,
            bic=candidate.bic,
            seconds=candidate.seconds,
        )
        for candidate in candidates
    ]


def add_rows(fit: Fit, table: str, *frames: pd.DataFrame) -> None:
    """Append `frames` to one of the fit's tables."""
    present = [frame for frame in (fit.tables.get(table), *frames) if frame is not None]
    fit.tables[table] = pd.concat(present, ignore_index=True)


def engine_parameters(fitted: Fitted, prefix: str = "") -> dict[str, Parameter]:
    """A fit's estimates by name. `prefix` keeps apart the equations that share one Fit."""
    errors = fitted.std_errors
    return {
        prefix + name: Parameter(value, errors[name], name in fitted.on_bound, name in fitted.fixed)
        for name, value in fitted.parameters.items()
    }


def fitted_rows(fitted: Fitted) -> pd.DataFrame:
    """Rows of `fitted`: each step's prediction, residual and volatility.

    Keyed by `day` if every label is a midnight, and otherwise by `start_utc`.
    """
    stamps = fitted.residuals.index
    columns = (fitted.fitted, fitted.residuals, fitted.volatility)
    key = {"day" if stamps.is_normalized else "start_utc": stamps.to_numpy()}
    return pd.DataFrame(key | {column.name: column.to_numpy() for column in columns})


def arma_terms(fitted: Fitted) -> int:
    """How many ARMA coefficients were estimated: the degrees of freedom that Ljung-Box loses."""
    mean = fitted.specification.mean
    factors = [("ar", lags) for lags in mean.ar] + [("ma", lags) for lags in mean.ma]
    return sum(n not in fitted.fixed for factor in factors for n in coefficient_names(*factor))


def _residual_curves(fitted: Fitted, subject: str) -> pd.DataFrame:
    standardized = fitted.standardized
    frames = [
        battery.curves(standardized, subject, ("acf", "pacf")),
        battery.qq_curve(standardized, subject, fitted.innovation_quantiles),
        battery.curves(standardized**2, f"squared {subject}", ("acf",)),
    ]
    return pd.concat(frames, ignore_index=True)
