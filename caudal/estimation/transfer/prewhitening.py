"""Causal prewhitening, cross-correlations, and the test of whether there is any transfer."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError

_LONGEST_AUTOREGRESSION = 28  # Four turns of the weekly cycle.
_ROWS_PER_COEFFICIENT = 12  # With fewer, the filter would fit the noise.
_PERMUTATIONS = 4999  # Resolves a p-value of 0.001, the smallest level on offer.


def lag_matrix(values: Floats, lags: int) -> Floats:
    """Row t holds the values at t + lags, t + lags - 1, ..., t."""
    return np.ascontiguousarray(sliding_window_view(values, lags + 1)[:, ::-1])


def autoregression(values: Floats) -> Floats:
    """The filter 1, -a1, -a2, ... that whitens a centred series. AIC chooses its order."""
    longest = min(_LONGEST_AUTOREGRESSION, len(values) // _ROWS_PER_COEFFICIENT)
    rows = lag_matrix(values / values.std(), longest)
    gram = rows.T @ rows
    # The ridge only matters where the past predicts the series exactly.
    factor = np.linalg.cholesky(gram[1:, 1:] + 1e-10 * len(rows) * np.eye(longest))
    explained = np.linalg.solve(factor, gram[1:, 0])
    squares = gram[0, 0] - np.concatenate([[0.0], np.cumsum(explained**2)])
    if squares[-1] < 1e-9 * len(rows):
        raise UnsuitableDataError("its own past predicts it exactly, so it has no innovations")
    order = int(np.argmin(len(rows) * np.log(squares) + 2 * np.arange(longest + 1)))
    coefficients = np.linalg.solve(factor[:order, :order].T, explained[:order])
    return np.concatenate([[1.0], -coefficients])


def whiten(values: Floats, whitening: Floats) -> Floats:
    """Apply a whitening filter.

    Each result uses that day and earlier ones only, so the first few days have none.
    """
    return np.convolve(values, whitening, mode="valid")


@dataclass(frozen=True)
class CrossCorrelation:
    """Cross-correlations after both series pass through the input's whitening filter.

    At a positive lag the input leads. `std_error` is Bartlett's for independent series, so it
    allows for what autocorrelation the filter leaves in the output.
    """

    lags: Floats
    correlations: Floats
    std_error: float
    weight_per_correlation: float


def cross_correlation(
    source: Floats, target: Floats, whitening: Floats, max_lag: int
) -> CrossCorrelation:
    """Box and Jenkins' prewhitened cross-correlations, at lags from -`max_lag` to `max_lag`."""
    news, response = (_centred(whiten(values, whitening)) for values in (source, target))
    lags = np.arange(-max_lag, max_lag + 1)
    overlap = _correlations(news, news, max_lag) @ _correlations(response, response, max_lag)
    return CrossCorrelation(
        lags.astype(float),
        _correlations(news, response, max_lag),
        float(np.sqrt(max(float(overlap), 0) / len(news))),
        float(response.std() / news.std()),
    )


@dataclass(frozen=True)
class TransferTest:
    """A permutation test that no lag carries a transfer.

    `scores` are studentised cross-correlations of the two series' own shocks, from lag 0. `null`
    holds draws of the largest absolute score under independence.
    """

    scores: Floats
    null: Floats

    @property
    def strongest_lag(self) -> int:
        return int(np.argmax(np.abs(self.scores)))

    @property
    def statistic(self) -> float:
        return float(np.abs(self.scores).max())

    @property
    def p_value(self) -> float:
        return float((1 + np.sum(self.null >= self.statistic)) / (1 + len(self.null)))

    def critical_value(self, level: float) -> float:
        return float(np.quantile(self.null, 1 - level))


def any_transfer(
    news: Floats, shocks: Floats, max_lag: int, generator: np.random.Generator
) -> TransferTest:
    """Test all lags at once, against shuffles of the input's news. Both series end on one day.

    The shocks of a log variance are so skewed that normal critical values are wrong in the tail,
    which is where the largest of many lags falls. Studentising (Dalla, Giraitis and Phillips)
    keeps the test right when both series are restless in the same seasons.
    """
    length = min(len(news), len(shocks))
    news, shocks = (_centred(values[-length:]) / values.std() for values in (news, shocks))
    products = [news[: length - lag] * shocks[lag:] for lag in range(max_lag + 1)]
    scores = np.array([row.sum() / (np.linalg.norm(row) or 1.0) for row in products])
    # Every rotation of a shuffle is another shuffle, and one FFT scores them all.
    per_shuffle = length // (max_lag + 1)
    count = -(-_PERMUTATIONS // per_shuffle)
    shuffles = generator.permuted(np.tile(news, (count, 1)), axis=1)
    spread = np.sqrt(np.maximum(_rotations(shuffles**2, shocks**2), 1e-12))
    sizes = np.abs(_rotations(shuffles, shocks) / spread)[:, : per_shuffle * (max_lag + 1)]
    return TransferTest(scores, sizes.reshape(-1, max_lag + 1).max(axis=1)[:_PERMUTATIONS])


def _rotations(rows: Floats, values: Floats) -> Floats:
    """Sums of products at each rotation. A few zeros pad both to a length that is quick."""
    size = fft.next_fast_len(len(values), real=True)
    return fft.irfft(fft.rfft(rows, size).conj() * fft.rfft(values, size), size)


def _correlations(leader: Floats, follower: Floats, max_lag: int) -> Floats:
    sums = np.correlate(np.pad(follower, max_lag), leader, mode="valid")
    return sums / (np.linalg.norm(leader) * np.linalg.norm(follower))


def _centred(values: Floats) -> Floats:
    return values - values.mean()
