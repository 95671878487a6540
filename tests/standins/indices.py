"""Stand-ins for the two services that send a monthly index whole."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.standins.market import Colombia
from tests.standins.server import Response, StandIn

_INITIALS = "DJFMAMJJASONDJ"


class _Monthly(StandIn):
    """`blank_months` holds the first days of months that are sent without a value."""

    def __init__(self, today=None, market=None):
        super().__init__(today)
        self.market = market or Colombia(self.today)
        self.blank_months = set()

    def months(self, start, end):
        """The months that have ended by `end`."""
        months = np.arange(np.datetime64(start, "M"), np.datetime64(end + timedelta(days=1), "M"))
        return pd.DatetimeIndex(months.astype("datetime64[us]"))


class Noaa(_Monthly):
    """ONI in four columns and RONI in three. `restated_by` shifts the whole history, in °C."""

    name = "noaa"
    restated_by = 0.0

    def values(self, series_id, start, end):
        months = self.months(start, end)
        shift = self.restated_by - (0.2 if series_id == "enso.roni" else 0)
        return pd.Series(self.market.warmth(months) + shift, months)

    def truth(self, series_id, start=None, end=None):
        return super().truth(series_id, start, end).round(2)

    def answer(self, request):
        if request.path not in ("/oni.ascii.txt", "/RONI.ascii.txt"):
            return Response(404, "<html><h1>Not Found</h1></html>")
        oni = request.path == "/oni.ascii.txt"
        lines = [" SEAS  YR   TOTAL   ANOM" if oni else "SEAS   YR  ANOM"]
        for month, value in self.truth("enso.oni" if oni else "enso.roni").items():
            season = _INITIALS[month.month - 1 : month.month + 2]
            anomaly = -99.9 if month.date() in self.blank_months else value
            total = f" {27 + value:6.2f}" if oni else ""
            lines.append(f"  {season} {month.year}{total} {anomaly:6.2f}")
        return Response(200, "\n".join(lines) + "\n")


class Banrep(_Monthly):
    """The IPP, dated at each month's end in Bogotá. `title` is the series' name."""

    name = "banrep"
    first_day = date(1999, 6, 1)
    title = "Índice de Precios del Productor (IPP), oferta interna"

    def values(self, series_id, start, end):
        months = self.months(start, end)
        since_base = 12 * (months.year - 2014) + months.month - 12
        index = 100 * np.exp(0.045 * since_base.to_numpy() / 12)
        return pd.Series(index.round(2), months + pd.Timedelta(hours=5))

    def answer(self, request):
        if request.path != "/consultaInformacionSerie" or request.query != {"idSerie": "3"}:
            return Response(404)
        data = [
            [
                int((start + pd.offsets.MonthEnd()).timestamp() * 1000),
                None if start.date() in self.blank_months else value,
            ]
            for start, value in self.truth("co.ipp").items()
        ]
        entry = {"nombre": self.title, "unidad": "Índice", "descripcionPeriodicidad": "Mensual"}
        return Response(200, [entry | {"data": data}])
