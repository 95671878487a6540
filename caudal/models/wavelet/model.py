"""Compare the levels, choose one, and store the evidence."""

import time

import pandas as pd

from caudal.arrays import Floats
from caudal.diagnostics import battery
from caudal.estimation.engine import Fitted
from caudal.estimation.transform import Transform
from caudal.models.common.engine_fit import engine_parameters
from caudal.models.common.multiresolution import causal_components, components, filter_length
from caudal.models.common.parameters import parameter_rows
from caudal.models.common.sample import Sample, daily_sample, window_start
from caudal.models.context import Context
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.wavelet import paper
from caudal.models.wavelet.comparison import ARIMA, Contender, LevelComparison, compare, variant
from caudal.models.wavelet.forecaster import WaveletForecaster
from caudal.models.wavelet.options import WaveletOptions

# Enough that the paper's third level, with an eighth of the days, can carry an ARMA-GARCH.
_FEWEST_DAYS = {"causal": 120, "paper": 240}


class Wavelet(Model[WaveletOptions]):
    """ARIMA and ARMA-GARCH on wavelet components (Arbeláez and Trespalacios, 2018):

    y = A[J] + D[J] + ... + D[1],    with ARIMA for A[J] and ARMA-GARCH for each D[j]
    """

    name = "wavelet"
    options_type = WaveletOptions

    def paper_preset(self, series_id: str) -> Preset:
        return paper.PRESET

    def fit(self, context: Context, options: WaveletOptions) -> Estimate:
        start = window_start(context.origin, context.start, options.window_days)
        fewest = max(_FEWEST_DAYS[options.method], 8 * filter_length(options.wavelet))
        sample = daily_sample(context.target, start, fewest)
        transform = Transform.choose(sample.values, options.transform)
        scaled = pd.Series(transform.forward(sample.values), sample.values.index)
        values = scaled.to_numpy()

        started = time.perf_counter()
        comparison = compare(values, transform, options, rivals=context.detail)
        chosen, state = comparison.chosen, None
        equations = {model.band: model.fitted for model in chosen.models}
        if options.method == "causal":
            state = WaveletForecaster.fit(comparison, scaled, transform, options.wavelet)
            equations = state.bands | {"error": state.errors}

        subject = "held out" if state else "in sample"
        selected = _describe(chosen, equations, sample, transform, subject)
        selected.selected, selected.seconds = True, time.perf_counter() - started
        notes = [_verdict(comparison, subject), selected.message, sample.note]
        selected.message = "; ".join(filter(None, notes))
        selected.tables["parameters"] = pd.concat(
            [
                parameter_rows(engine_parameters(fitted, f"{name}_"))
                for name, fitted in equations.items()
            ],
            ignore_index=True,
        )
        if not context.detail:
            return Estimate([selected], state)
        _add_evidence(selected, comparison, scaled, state, options.wavelet)
        others = []
        for rival in (each for each in comparison.contenders if each is not chosen):
            equations = {model.band: model.fitted for model in rival.models}
            others.append(_describe(rival, equations, sample, transform, subject))
            if state is None:
                others[-1].tables["fitted"] = _fitted_rows(scaled, (values - rival.predictions)[1:])
        return Estimate([selected, *others], state)

    def forecast(
        self, state: WaveletForecaster | None, context: Context, options: WaveletOptions
    ) -> Forecast:
        return state.forecast(context, options) if state else Forecast()


def _describe(
    contender: Contender,
    equations: dict[str, Fitted],
    sample: Sample,
    transform: Transform,
    subject: str,
) -> Fit:
    notes = [", ".join(f"{name} {fitted.label}" for name, fitted in equations.items())]
    if contender.left_out:
        notes.append(f"the gate left out {', '.join(contender.left_out)}")
    if unconverged := [name for name, fitted in equations.items() if not fitted.converged]:
        notes.append(f"the search did not converge for {', '.join(unconverged)}")
    return Fit(
        variant(contender.name, contender.gated),
        "not_converged" if unconverged else "ok",
        "; ".join(notes),
        sample_start=sample.first_day,
        sample_end=sample.last_day,
        n_obs=len(sample.values),
        transform=str(transform),
        tables={"diagnostics": battery.diagnostic_rows(subject, contender.scores)},
    )


def _verdict(comparison: LevelComparison, subject: str) -> str:
    rmse = comparison.chosen.scores["rmse"]
    text = f"one-day RMSE {rmse:.4g} on {comparison.scored_days} days {subject}"
    arima = next((c for c in comparison.contenders if c.name == ARIMA), None)
    if arima and comparison.chosen.level:
        word = "below" if rmse < arima.scores["rmse"] else "no better than"
        text += f", {word} ARIMA's {arima.scores['rmse']:.4g}"
    if subject == "in sample":
        text += "; the transform sees later days, so this is no forecast"
    return text


def _add_evidence(
    fit: Fit,
    comparison: LevelComparison,
    scaled: pd.Series,
    state: WaveletForecaster | None,
    wavelet: str,
) -> None:
    values, chosen, tables = scaled.to_numpy(), comparison.chosen, fit.tables
    parts = (causal_components if state else components)(values, wavelet, chosen.level)
    tables["components"] = (
        pd.DataFrame(parts).assign(day=scaled.index).melt("day", var_name="component")
    )
    residuals = state.errors.residuals.to_numpy() if state else (values - chosen.predictions)[1:]
    tables["fitted"] = _fitted_rows(scaled, residuals)
    if state:
        tables["fitted"]["volatility"] = state.errors.volatility.to_numpy()
    tests = [model.gate_tests for model in comparison.models]
    tables["diagnostics"] = pd.concat([tables["diagnostics"], *tests], ignore_index=True)
    grids = [
        (model.name, f"aic_{first}", float(second), aic)
        for model in comparison.models
        for (first, second), aic in sorted(model.grid.items())
    ]
    tables["curves"] = pd.DataFrame(grids, columns=["subject", "curve", "x", "value"])


def _fitted_rows(scaled: pd.Series, residuals: Floats) -> pd.DataFrame:
    """From the second day, which is the first with a prediction."""
    fitted = scaled.to_numpy()[1:] - residuals
    return pd.DataFrame({"day": scaled.index[1:], "fitted": fitted, "residual": residuals})


MODEL = Wavelet()
