"""A stand-in for XM's portal, which serves the ideal pre-dispatch as one text file a day."""

import re
from datetime import date

from tests.standins.market import Colombia
from tests.standins.server import Response, StandIn

_ROUTES = "/administracion-archivos/ficheros"
_FILE = re.compile(
    r"M:/InformacionAgentes/Usuarios/Publico/PredespachoIdeal/"
    r"(\d{4})-(\d\d)/iMAR\2(\d\d)(\.txt|_NAL\.TXT)"
)


def imar_text(costs, *, comma=","):
    """A day's file, from its costs in COP/kWh. Only its first line is the marginal cost."""
    lines = {"Costo Marginal": 1000, "Delta": 0, "MPO": 900}
    return "".join(
        f'"{label}"{comma}' + ", ".join(f"{scale * cost:.2f}" for cost in costs) + "\n"
        for label, scale in lines.items()
    )


class XmPortal(StandIn):
    """Faults, besides those of every stand-in:

    omitted_days   {(series_id, day)} whose file is not there: add tomorrow's to make it late
    blank_days     {(series_id, day)} whose file is empty
    absent_status  what the download route says of a file that is not there
    renamed_on     the first day whose file has the newer name
    """

    name = "xm_portal"
    first_day = date(2018, 1, 2)

    def __init__(self, today=None, market=None):
        super().__init__(today)
        self.market = market or Colombia(self.today)
        self.omitted_days = set()
        self.blank_days = set()
        self.absent_status = 404
        self.renamed_on = date(2025, 5, 1)

    def values(self, series_id, start, end):
        return self.market.values(series_id, start, end)

    def answer(self, request):
        absent = {f"{_ROUTES}/descarga-archivo": self.absent_status, f"{_ROUTES}/mostrar-url": 404}
        named = _FILE.fullmatch(request.query.get("ruta", ""))
        if request.path not in absent or not named:
            return Response(400, "Ruta no válida")
        if request.query.get("nombreBlobContainer") != "storageportalxm":
            return Response(400, "Contenedor no válido")
        day = date(*map(int, named.groups()[:3]))
        costs, key = self.truth("co.predispatch", day, day), ("co.predispatch", day)
        misspelled = (named[4] == ".txt") != (day >= self.renamed_on)
        if costs.empty or misspelled or key in self.omitted_days:
            return Response(absent[request.path], "No encontrado")
        return Response(200, "" if key in self.blank_days else imar_text(costs))
