"""Stand-ins for the two services that send an index whole."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.standins.market import Colombia
from tests.standins.server import Response, StandIn

_INITIALS = "DJFMAMJJASONDJ"
_BANK_SERIES = {
    "351": ("co.ipp", "Índice de Precios del Productor (IPP), Oferta interna - Total"),
    "3": ("co.ipp_production", "Índice de Precios del Productor (IPP)"),
}


def weekly_text(anomalies):
    """NOAA's weekly file, from Niño 3.4 anomalies by Sunday. Other regions get other numbers."""
    lines = [
        " Weekly SST data starts week centered on 2Sept1981\n",
        "                Nino1+2      Nino3        Nino34        Nino4",
        " Week          SST SSTA     SST SSTA     SST SSTA     SST SSTA",
    ]
    for sunday, value in anomalies.items():
        regions = (f"     {27 + value + more:4.1f}{value + more:4.1f}" for more in (-1, 1, 0, 0.5))
        lines.append(f" {sunday + timedelta(days=3):%d%b%Y}".upper() + "".join(regions))
    return "\n".join(lines) + "\n"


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
    """ONI in four columns, RONI in three, and weekly temperatures in columns of fixed width.

    `restated_by` shifts the whole history of ONI and RONI, in °C.
    """

    name = "noaa"
    restated_by = 0.0

    def values(self, series_id, start, end):
        if series_id == "enso.nino34":
            first = max(start, date(1981, 8, 30))
            sundays = pd.date_range(first, end - timedelta(days=6), freq="W-SUN", unit="us")
            return pd.Series(self.market.warmth(sundays).round(1), sundays)
        months = self.months(start, end)
        shift = self.restated_by - (0.2 if series_id == "enso.roni" else 0)
        return pd.Series(self.market.warmth(months) + shift, months)

    def truth(self, series_id, start=None, end=None):
        return super().truth(series_id, start, end).round(2)

    def answer(self, request):
        if request.path == "/wksst9120.for":
            return Response(200, weekly_text(self.truth("enso.nino34")))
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
    """Both producer price indices, dated at each month's end in Bogotá.

    `title` and `number` replace the true ones in the reply. As at the bank, the title of series 3
    does not say that it is domestic output.
    """

    name = "banrep"
    first_day = date(1999, 6, 1)
    title = number = None

    def values(self, series_id, start, end):
        months = self.months(start, end)
        since_base = 12 * (months.year - 2014) + months.month - 12
        index = 100 * np.exp(
            (0.045 if series_id == "co.ipp" else 0.05) * since_base.to_numpy() / 12
        )
        return pd.Series(index.round(2), months + pd.Timedelta(hours=5))

    def answer(self, request):
        number = request.query.get("idSerie")
        if request.path != "/consultaInformacionSerie" or number not in _BANK_SERIES:
            return Response(404)
        series_id, title = _BANK_SERIES[number]
        data = [
            [
                int((start + pd.offsets.MonthEnd()).timestamp() * 1000),
                None if start.date() in self.blank_months else value,
            ]
            for start, value in self.truth(series_id).items()
        ]
        entry = {"id": self.number or int(number), "nombre": self.title or title, "data": data}
        return Response(200, [entry | {"unidad": "Índice", "descripcionPeriodicidad": "Mensual"}])
