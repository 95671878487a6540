"""One robust ridge regression for each coming period, on weekly samples of the past.

    log(mean price from a to b days later) - level = features @ coefficients + error

The coefficients minimise Huber's loss plus a ridge penalty on their distance from a prior. That
prior is plain mean reversion: the gap to the five-year mean closes as 1 - exp(-days / 180).
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from caudal.arrays import Flags, Floats, Integers
from caudal.models.outlook.features import USUAL_SIZES, Features

# These two, and the features, were chosen on origins from 2006 to 2015.
_PENALTY = 40.0
_REVERSION_DAYS = 180
# Further reweighting moves a forecast by less than a thousandth.
_REWEIGHTINGS = 3
# Past forecasts are made again with coefficients that are refitted every half year.
_REFIT_WEEKS = 26


@dataclass(frozen=True)
class Samples:
    """A row per week, the last being the origin, and a column of `changes` per period.

    A period ends `ends` days after its row's day. Its change is NaN if it has not ended.
    """

    days: pd.DatetimeIndex
    features: Floats
    changes: Floats
    ends: Integers
    prior: Floats

    @classmethod
    def of(cls, features: Features, lengths: Integers, start: date) -> "Samples":
        """For consecutive periods of these lengths, on the origin's weekday since `start`."""
        level, ends = features.level.to_numpy(), np.cumsum(lengths)
        rows = np.arange(len(level) - 1, -1, -7)[::-1]
        rows = rows[np.isfinite(level[rows]) & (features.level.index[rows] >= pd.Timestamp(start))]
        outcomes = np.empty((len(rows), len(ends)))
        for length in np.unique(lengths):
            # A day or two may be missing from a month, but none from the future.
            means = features.prices.rolling(length, min_periods=length - length // 10).mean()
            ahead = np.append(means.where(means > 0), np.full(ends[-1], np.nan))
            outcomes[:, lengths == length] = ahead[rows[:, None] + ends[lengths == length]]
        closed = 1 - np.exp(-(ends - (lengths - 1) / 2) / _REVERSION_DAYS)
        prior = np.outer(-USUAL_SIZES["gap"] * closed, features.table.columns == "gap")
        changes = np.log(outcomes) - level[rows, None]
        table = features.table.iloc[rows]
        return cls(table.index, table.to_numpy(), changes, ends, prior)

    def coefficients(self, row: int = -1) -> Floats:
        """By period and feature, from the outcomes that were known on this row's day."""
        ages = (self.days[row] - self.days[:row]).days.to_numpy()
        features = self.features[:row]
        surprises = self.changes[:row] - features @ self.prior.T
        known = (ages[:, None] >= self.ends) & np.isfinite(surprises)
        return self.prior + _huber_ridge(features, np.where(known, surprises, 0), known)

    def errors(self) -> Floats:
        """Each row's error out of sample, by period. NaN in the first months, and if unknown."""
        errors = np.full(self.changes.shape, np.nan)
        for first in range(len(self.days) - _REFIT_WEEKS, _REFIT_WEEKS // 2, -_REFIT_WEEKS):
            rows = slice(first, first + _REFIT_WEEKS)
            errors[rows] = self.changes[rows] - self.features[rows] @ self.coefficients(first).T
        return errors


def _huber_ridge(features: Floats, targets: Floats, known: Flags) -> Floats:
    """By iteratively reweighted least squares. The loss turns linear at the mean absolute error."""
    count = features.shape[1]
    products = (features[:, :, None] * features[:, None]).reshape(len(features), -1)
    weights = known.astype(float)
    for _ in range(1 + _REWEIGHTINGS):
        grams = (weights.T @ products).reshape(-1, count, count) + _PENALTY * np.eye(count)
        coefficients = np.linalg.solve(grams, ((weights * targets).T @ features)[..., None])[..., 0]
        sizes = np.abs(targets - features @ coefficients.T) * known
        corner = sizes.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        weights = np.divide(corner, sizes, out=known.astype(float), where=sizes > corner)
    return coefficients
