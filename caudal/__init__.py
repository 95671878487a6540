"""Electricity price risk. The names in `__all__` fit long-memory ARMA-GARCH models to a Series.

They are loaded on first use, so that commands which need no statistics start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from caudal.errors import CaudalError
    from caudal.estimation.engine import Fitted, Search, fit, refit, search_arma, simulate
    from caudal.estimation.specification import Lags, Mean, Specification, Variance
    from caudal.estimation.variance_choice import VarianceChoice, choose_variance

__all__ = [
    "CaudalError",
    "Fitted",
    "Lags",
    "Mean",
    "Search",
    "Specification",
    "Variance",
    "VarianceChoice",
    "choose_variance",
    "fit",
    "refit",
    "search_arma",
    "simulate",
]

_HOMES = ("errors", "estimation.specification", "estimation.engine", "estimation.variance_choice")


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"caudal.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'caudal' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
