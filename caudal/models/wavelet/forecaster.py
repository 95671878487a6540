"""Add up the bands' forecasts, and spread the sum by the model's own one-day errors."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy import linalg

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification, Variance
from caudal.estimation.transform import Transform
from caudal.models.common.multiresolution import causal_components
from caudal.models.common.sample import daily_sample
from caudal.models.context import Context
from caudal.models.results import Forecast
from caudal.models.targets import daily_targets, summarise_paths
from caudal.models.wavelet.bands import absorbed
from caudal.models.wavelet.comparison import LevelComparison
from caudal.models.wavelet.options import WaveletOptions

_ERRORS = Specification(Mean(constant=False), Variance(1, 1, max_persistence=0.99), "t")


@dataclass(frozen=True)
class WaveletForecaster:
    """The sum of the bands' forecasts, spread by simulated one-day errors.

    Every band is a filter of one series, so one surprise moves them all. `errors` is a GARCH fit to
    that surprise, and `arima`, a fit to the series itself, says how long it lasts. The smooth
    bands' own responses understate that, and give intervals too narrow.
    """

    level: int
    bands: dict[str, engine.Fitted]
    errors: engine.Fitted
    arima: engine.Fitted
    transform: Transform
    first_day: date

    @classmethod
    def fit(
        cls, comparison: LevelComparison, scaled: pd.Series, transform: Transform, wavelet: str
    ) -> "WaveletForecaster":
        """Keeps the chosen orders, and estimates again with the held-out days included."""
        values, chosen = scaled.to_numpy(), comparison.chosen
        parts = causal_components(values, wavelet, chosen.level)
        trained = {model.band: model.fitted for model in chosen.models}
        bands = {name: engine.refit(f) for name, f in _caught_up(trained, parts).items()}
        garch = engine.fit(_errors(bands, values), _ERRORS)
        arima = engine.refit(absorbed(comparison.arima, values), standard_errors=False)
        return cls(chosen.level, bands, garch, arima, transform, scaled.index[0].date())

    def forecast(self, context: Context, options: WaveletOptions) -> Forecast:
        """Absorb the days since the fit, and simulate from the origin."""
        sample = daily_sample(context.target, self.first_day, 0)
        if sample.first_day > self.first_day:
            raise UnsuitableDataError(f"{sample.note}, so the fit cannot be continued")
        values = self.transform.forward(sample.values)
        bands = _caught_up(self.bands, causal_components(values, options.wavelet, self.level))
        errors = absorbed(self.errors, _errors(bands, values))
        behind = (context.origin - sample.last_day).days
        steps = behind + context.horizon

        centre = sum(band.forecast(steps)["mean"].to_numpy() for band in bands.values())
        response = self.arima.impulse_response(steps)
        shocks = errors.simulate(steps, options.paths, context.generator(options.seed))
        paths = centre + shocks @ linalg.toeplitz(response, np.zeros(steps)).T
        with np.errstate(over="ignore"):
            prices = self.transform.inverse(paths[:, behind:])
        prices = np.clip(prices, *options.bounds(sample.values))

        targets = daily_targets(context.origin, context.horizon)
        variances = errors.forecast(steps)["shock_variance"].to_numpy()[behind:]
        risk = {"transform": str(self.transform), "volatility": np.sqrt(variances)}
        return Forecast(
            summarise_paths(targets, prices), pd.DataFrame(dict(targets.items()) | risk)
        )


def _caught_up(
    bands: dict[str, engine.Fitted], parts: dict[str, Floats]
) -> dict[str, engine.Fitted]:
    return {name: absorbed(fitted, parts[name]) for name, fitted in bands.items()}


def _errors(bands: dict[str, engine.Fitted], values: Floats) -> Floats:
    """Of the summed one-day predictions, from the second day."""
    days = len(values) - 1
    return values[1:] - sum(band.fitted.to_numpy()[-days:] for band in bands.values())
