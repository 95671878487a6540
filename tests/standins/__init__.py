"""Loopback HTTP servers that play the services, with made-up numbers.

    with StandIns(today=date(2025, 10, 20)) as services:
        os.environ.update(services.environment())
        services.sinergox.outage = True
        services.today += timedelta(days=1)
        services.sinergox.truth("co.price")

They encode what is documented about each service. None was compared with the live one.
"""

from contextlib import ExitStack
from datetime import date

from caudal.settings import ServiceSettings, Settings
from tests.standins.europe import EnergyCharts, Entsoe
from tests.standins.indices import Banrep, Noaa
from tests.standins.market import Colombia
from tests.standins.portal import XmPortal
from tests.standins.server import Response
from tests.standins.xm import Simem, Sinergox

__all__ = ["Response", "StandIns"]


class StandIns:
    """All of them, sharing one Colombian market and one `today`, which defaults to the real one."""

    def __init__(self, today=None):
        today = today or date.today()
        market = Colombia(today)
        self.sinergox = Sinergox(today, market)
        self.simem = Simem(today, market)
        self.xm_portal = XmPortal(today, market)
        self.noaa = Noaa(today, market)
        self.banrep = Banrep(today, market)
        self.energy_charts = EnergyCharts(today)
        self.entsoe = Entsoe(today)
        self._servers = {server.name: server for server in vars(self).values()}
        self._stack = ExitStack()

    def __enter__(self):
        for server in self:
            self._stack.enter_context(server)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def __iter__(self):
        return iter(self._servers.values())

    def __getitem__(self, name):
        return self._servers[name]

    @property
    def today(self):
        return self.sinergox.today

    @today.setter
    def today(self, day):
        for server in self:
            server.today = day

    def environment(self):
        """The variables that point Caudal at these servers, with no pauses."""
        variables = {"CAUDAL_HTTP_BACKOFF_SECONDS": "0", "CAUDAL_ENTSOE_TOKEN": self.entsoe.token}
        for server in self:
            variables[f"CAUDAL_{server.name.upper()}_URL"] = server.url
            variables[f"CAUDAL_{server.name.upper()}_PAUSE_SECONDS"] = "0"
        return variables

    def settings(self, overrides=None, **values):
        """The same as `Settings`. `overrides` apply to every service."""
        services = {
            server.name: ServiceSettings(
                **{"url": server.url, "pause_seconds": 0, "token": server.token} | (overrides or {})
            )
            for server in self
        }
        return Settings(**{"http_backoff_seconds": 0, "services": services} | values)
