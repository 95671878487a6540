"""Forecasts through a fitted transfer. An input not yet seen follows its own autoregression."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.prewhitening import whiten
from caudal.estimation.transfer.shapes import Array, impulse


@dataclass(frozen=True)
class Projection:
    fit: TransferFit
    whitening: Array

    def mean(self, source: Array, target: Array, steps: int) -> Array:
        """The output after `target` ends. Both start on one day; `source` may end earlier."""
        pair, found = self.fit.pair, self.fit.coefficients
        known = len(target)
        response = self._response(source[:known], known + steps)
        noise = target - pair.output_mean - response[:known]
        shocks = np.pad(found.whiten(noise, pair.skip, found.intercept), (0, steps))
        drive = found.intercept + lfilter([1.0, *found.ma], [1.0], shocks)[len(shocks) - steps :]
        ahead = _continue(noise, np.array([1.0, *-found.ar]), drive)
        return pair.output_mean + response[known:] + ahead

    def surprises(self, source: Array, length: int) -> Array:
        """What the input adds to each output beyond what the output's own past foretells.

        They run from the first row that is not skipped, to row `length`.
        """
        return self.fit.coefficients.whiten(self._response(source, length), self.fit.pair.skip)

    def log_smearing(self, steps: int) -> Array:
        """What to add to `mean` so that its exponential is the mean of the output's exponential.

        The shocks to come, of the noise and of the input, are taken to be like the past ones
        (Duan's smearing). They are too skewed for the lognormal formula.
        """
        found = self.fit.coefficients
        through_noise = lfilter([1.0, *found.ma], [1.0, *-found.ar], impulse(steps))
        through_input = lfilter([1.0], self.whitening, self.fit.weights(steps))
        news = whiten(self.fit.pair.input, self.whitening)
        growth = _log_mean_exp(through_noise, self.fit.residuals)
        return np.cumsum(growth + _log_mean_exp(through_input, news - news.mean()))

    def _response(self, source: Array, length: int) -> Array:
        seen = source[:length] - self.fit.pair.input_mean
        unseen = _continue(seen, self.whitening, np.zeros(length - len(seen)))
        return self.fit.shape.respond(
            self.fit.coefficients.transfer, np.concatenate([seen, unseen])
        )


def _continue(history: Array, polynomial: Array, drive: Array) -> Array:
    """The next values of polynomial(B) x = drive."""
    recent = history[len(history) - len(polynomial) + 1 :]
    restart = lfilter(polynomial, [1.0], recent) if len(recent) else recent
    return lfilter([1.0], polynomial, np.concatenate([restart, drive]))[len(recent) :]


def _log_mean_exp(weights: Array, shocks: Array) -> Array:
    return np.log(np.exp(np.outer(weights, shocks)).mean(axis=1))
