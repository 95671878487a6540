"""Forecasts through a fitted transfer. An input not yet seen follows its own autoregression."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from caudal.arrays import Floats
from caudal.estimation.transfer.fitting import TransferFit
from caudal.estimation.transfer.prewhitening import whiten
from caudal.estimation.transfer.shapes import impulse


@dataclass(frozen=True)
class Projection:
    """A fitted transfer, with the input's whitening filter, from which to forecast the output."""

    fit: TransferFit
    whitening: Floats

    def mean(self, source: Floats, target: Floats, steps: int) -> Floats:
        """The output after `target` ends. Both start on one day; `source` may end earlier."""
        pair, found = self.fit.pair, self.fit.coefficients
        known = len(target)
        response = self._response(source[:known], known + steps)
        noise = target - pair.output_mean - response[:known]
        shocks = np.pad(found.whiten(noise, pair.skip, found.intercept), (0, steps))
        drive = found.intercept + lfilter([1.0, *found.ma], [1.0], shocks)[len(shocks) - steps :]
        ahead = _continue(noise, np.array([1.0, *-found.ar]), drive)
        return pair.output_mean + response[known:] + ahead

    def surprises(self, source: Floats, length: int) -> Floats:
        """What the input adds to each output beyond what the output's own past foretells.

        They run from the first row that is not skipped, to row `length`.
        """
        return self.fit.coefficients.whiten(self._response(source, length), self.fit.pair.skip)

    def log_smearing(self, steps: int) -> Floats:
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

    def _response(self, source: Floats, length: int) -> Floats:
        seen = source[:length] - self.fit.pair.input_mean
        unseen = _continue(seen, self.whitening, np.zeros(length - len(seen)))
        return self.fit.shape.respond(
            self.fit.coefficients.transfer, np.concatenate([seen, unseen])
        )


def _continue(history: Floats, polynomial: Floats, drive: Floats) -> Floats:
    """The next values of polynomial(B) x = drive."""
    recent = history[len(history) - len(polynomial) + 1 :]
    restart = lfilter(polynomial, [1.0], recent) if len(recent) else recent
    return lfilter([1.0], polynomial, np.concatenate([restart, drive]))[len(recent) :]


def _log_mean_exp(weights: Floats, shocks: Floats) -> Floats:
    return np.log(np.exp(np.outer(weights, shocks)).mean(axis=1))
