"""Every model, in the order of the daily run. Each module has a `MODEL`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from caudal.errors import UsageError

if TYPE_CHECKING:
    from caudal.models.protocol import Model

MODULES = {
    "naive": "caudal.models.naive",
    "sarfima-garch": "caudal.models.sarfima_garch",
    "volatility-transfer": "caudal.models.volatility_transfer",
    "garch-selection": "caudal.models.garch_selection",
    "gigarch": "caudal.models.gigarch",
    "jump-diffusion": "caudal.models.jump_diffusion",
    "wavelet": "caudal.models.wavelet",
    "change-points": "caudal.models.change_points",
    "hydro": "caudal.models.hydro",
    "predispatch": "caudal.models.predispatch",
    "lear": "caudal.models.lear",
    "chronos": "caudal.models.chronos",
    "ensemble": "caudal.models.ensemble",
    "outlook": "caudal.models.outlook",
}


BASELINE = "naive"
HEADLINE = "ensemble"
"""The model whose forecast the daily run prints."""
MONTH_HEADLINE = "outlook"
MONTH_FALLBACK = "jump-diffusion"
"""The model that values the months, and the one that does where that has no forecast."""


def find_model(name: str) -> "Model[Any]":
    """The model of that name. Its package is imported only now, so that listing names is cheap."""
    if name not in MODULES:
        raise UsageError(f"Unknown model {name}. Choose from: {', '.join(MODULES)}")
    return import_module(MODULES[name]).MODEL
