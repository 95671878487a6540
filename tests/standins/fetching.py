"""Shorthand for tests that fetch from a stand-in."""

import pandas as pd

from caudal.settings import ServiceSettings, Settings
from caudal.sources.protocol import Window
from caudal.sources.registry import open_source
from tests.standins.server import spec_of


def fetch(server, series_id, start, end=None, **overrides):
    """The batches of one window."""
    chosen = {"url": server.url, "pause_seconds": 0, "token": server.token} | overrides
    settings = Settings(http_backoff_seconds=0, services={server.name: ServiceSettings(**chosen)})
    with open_source(server.name, settings) as source:
        payloads = source.fetch(spec_of(series_id), Window(start, end or start))
    return [batch for payload in payloads for batch in payload.batches]


def values_of(batches):
    return pd.concat(batch.rows for batch in batches).set_index("start_utc")["value"].sort_index()
