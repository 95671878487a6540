"""The four information criteria of Ganczarek's study of GARCH orders. Lower is better."""

from math import log
from typing import Literal

Criterion = Literal["aic", "bic", "hannan_quinn", "rissanen"]


def ganczarek_criteria(log_likelihood: float, terms: int, n_obs: int) -> dict[Criterion, float]:
    """As that paper defines them: `terms` leaves out the mean, and BIC's penalty is doubled."""
    return {
        "aic": -2 * log_likelihood + 2 * terms,
        "bic": -2 * log_likelihood + 2 * terms * log(n_obs),
        "hannan_quinn": -log_likelihood + 2 * terms * log(log(n_obs)),
        "rissanen": -log_likelihood + terms / 2 * log(n_obs) + (terms / 2 + 1) * log(terms + 2),
    }
