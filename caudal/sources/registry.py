"""The services by name. A new one is a module with `SOURCE` and `read_saved`, and a line here."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module

from caudal.errors import UsageError
from caudal.settings import Settings
from caudal.sources.protocol import Source

MODULES = {
    "sinergox": "caudal.sources.sinergox",
    "simem": "caudal.sources.simem",
    "xm_portal": "caudal.sources.xm_portal",
    "noaa": "caudal.sources.noaa",
    "banrep": "caudal.sources.banrep",
    "energy_charts": "caudal.sources.energy_charts",
    "entsoe": "caudal.sources.entsoe",
}


@contextmanager
def open_source(name: str, settings: Settings) -> Iterator[Source]:
    """A service, ready to use. Nothing is sent until it is asked for something."""
    if name not in MODULES:
        raise UsageError(f"Unknown source {name}. Choose from: {', '.join(MODULES)}")
    with closing(import_module(MODULES[name]).SOURCE(settings)) as source:
        yield source
