"""Stand-ins for XM's two services. A revision made on one shows on both."""

import json
import random
from datetime import date, timedelta

from tests.standins.market import Colombia
from tests.standins.server import Response, StandIn, local_times

ABSENT = object()

# The route, the series, and the wire's units per unit of the series.
_METRICS = {
    "PrecBolsNaci": ("/hourly", "co.price", 1),
    "PrecBolsNaciTX1": ("/hourly", "co.price_tx1", 1),
    "PPPrecBolsNaci": ("/daily", "co.price_weighted", 1),
    "AporEner": ("/daily", "co.inflow", 1e6),
    "VoluUtilDiarEner": ("/daily", "co.reservoir", 1e6),
    "DemaSIN": ("/daily", "co.demand", 1e6),
    "PrecEscaAct": ("/daily", "co.scarcity", 1),
    "PrecEscaPon": ("/daily", "co.scarcity_weighted", 1),
    "PrecEscaInf": ("/daily", "co.scarcity_lower", 1),
    "PrecEscaSup": ("/daily", "co.scarcity_upper", 1),
}
_DATASETS = {"ec6945": "co.price", "709b84": "co.price_transactions"}
_SPLIT_SCARCITY = date(2025, 3, 1)
# Each version, and the age in days at which a day gets it.
_VERSIONS = (("TX1", 0), ("TX2", 5), ("TXR", 35), ("TXF", 45), ("TX3", 120), ("TX10", 400))


class _Xm(StandIn):
    def __init__(self, today=None, market=None):
        super().__init__(today)
        self.market = market or Colombia(self.today)
        self.revisions = self.market.revisions

    def values(self, series_id, start, end):
        if series_id in ("co.scarcity_lower", "co.scarcity_upper"):
            start = max(start, _SPLIT_SCARCITY)
        if series_id == "co.price_transactions":
            start = max(start, date(2024, 9, 1))
        return self.market.values(series_id, start, end)


class Sinergox(_Xm):
    """Faults, besides those of every stand-in:

    missing_hours    {(series_id, day, hour from 0): "", None, ABSENT or any other cell}
    omitted_days     {(series_id, day)} left out of the reply
    blank_days       {(series_id, day)} listed with no values
    partial_demand   list one more day of demand, at 25% of its value. On, as at XM
    empty_as_400     say "no data" with a 400 and a bare string, not with an empty list
    scarcity_ends    stop the activation price after February 2025, as SIMEM's does
    """

    name = "sinergox"
    first_day = date(2000, 1, 1)

    def __init__(self, today=None, market=None):
        super().__init__(today, market)
        self.missing_hours = {}
        self.omitted_days = set()
        self.blank_days = set()
        self.partial_demand = True
        self.empty_as_400 = False
        self.scarcity_ends = False

    def last_day(self, series_id):
        if self.scarcity_ends and series_id == "co.scarcity":
            return min(super().last_day(series_id), _SPLIT_SCARCITY - timedelta(days=1))
        return super().last_day(series_id)

    def answer(self, request):
        body = request.body or {}
        route, series_id, scale = _METRICS.get(body.get("MetricId"), (None, None, None))
        if request.method != "POST" or request.path != route or body["Entity"] != "Sistema":
            return _refusal("Id de Métrica no encontrada")
        start, end = (date.fromisoformat(body[key]) for key in ("StartDate", "EndDate"))
        if (end - start).days > 31:
            return _refusal("El Rango de consulta supera el máximo permitido")
        items = self._items(series_id, start, end, scale, hourly=route == "/hourly")
        if start < Sinergox.first_day or (self.empty_as_400 and not items):
            return _refusal("No existen datos para las fechas consultadas")
        metric = {"Id": body["MetricId"], "StartDate": f"{start}T00:00:00"}
        return Response(200, {"Metric": metric | {"EndDate": f"{end}T00:00:00"}, "Items": items})

    def _items(self, series_id, start, end, scale, hourly):
        values = self.truth(series_id, start, end)
        days = {}
        for time, value in zip(local_times(values, series_id), values, strict=True):
            days.setdefault(time.date(), []).append(f"{value * scale:.5f}")
        partial = self.last_day(series_id) + timedelta(days=1)
        if series_id == "co.demand" and self.partial_demand and start <= partial <= end:
            days[partial] = [f"{self.values(series_id, partial, partial).iloc[0] * scale / 4:.5f}"]
        key = "HourlyEntities" if hourly else "DailyEntities"
        return [
            {"Date": str(day), key: [self._entity(series_id, day, cells, hourly)]}
            for day, cells in days.items()
            if (series_id, day) not in self.omitted_days
        ]

    def _entity(self, series_id, day, cells, hourly):
        if (series_id, day) in self.blank_days:
            cells = [""] * len(cells)
        if not hourly:
            return {"Id": "Sistema", "Value": cells[0]}
        hours = {
            f"Hour{hour + 1:02}": self.missing_hours.get((series_id, day, hour), cell)
            for hour, cell in enumerate(cells)
        }
        present = {label: cell for label, cell in hours.items() if cell is not ABSENT}
        return {"Id": "Sistema", "Values": {"code": "Sistema"} | present}


class Simem(_Xm):
    """Shuffled rows of three variables, in every version that a day's age allows.

    The latest version is `truth("co.price")`, except on the newest days, which have only TX1.
    Transaction prices come in the same shape, from TX2 on.

    blank_hours      {(day, hour)} whose value is ""
    failure          "success", "status" or "errors": the three shapes of an error
    route_withdrawn  `PublicData` gives 404, and only `datos-publicos` answers
    ignores_filter   send all three variables whatever was asked. On, as the harder case
    """

    name = "simem"
    first_day = date(2013, 1, 1)

    def __init__(self, today=None, market=None):
        super().__init__(today, market)
        self.blank_hours = set()
        self.failure = None
        self.route_withdrawn = False
        self.ignores_filter = True

    def answer(self, request):
        query = {name.lower(): value for name, value in request.query.items()}
        if self.failure == "errors" or "datasetid" not in query:
            return Response(400, {"status": 400, "errors": {"datasetId": ["It is required."]}})
        dataset = query["datasetid"].lower()
        if self.failure == "status" or dataset not in _DATASETS:
            return Response(200, {"status": False, "message": "El conjunto de datos no existe"})
        if self.failure == "success":
            return Response(200, {"success": False, "message": "Error en la consulta"})
        start, end = (date.fromisoformat(query[key]) for key in ("startdate", "enddate"))
        if (end - start).days > 31:
            return Response(None)
        if (request.method, request.path) == ("POST", "/datos-publicos"):
            return Response(200, self._records(dataset, start, end, request.body[0]["Vl"]))
        if request.path != "/PublicData" or self.route_withdrawn:
            return Response(404)
        records = self._records(dataset, start, end, query.get("values"))
        result = {"idDataset": dataset, "records": records}
        return Response(200, {"parameters": query, "success": True, "result": result})

    def _records(self, dataset, start, end, wanted):
        price = self.truth(_DATASETS[dataset], start, end)
        first = self.truth("co.price_tx1", start, end)[price.index]
        markups = {"PB_Nal": 0, "PB_Int": 7, "PB_Tie": 11}
        if wanted and not self.ignores_filter:
            markups = {wanted: markups[wanted]}
        records = []
        for time, latest, tx1 in zip(local_times(price, "co.price"), price, first, strict=True):
            age = (self.today - time.date()).days
            versions = [version for version, since in _VERSIONS if age >= since]
            values = {version: latest + len(versions) - n for n, version in enumerate(versions, 1)}
            blank = (time.date(), time.hour) in self.blank_hours
            common = {"FechaHora": str(time), "CodigoDuracion": "PT1H", "UnidadMedida": "COP/kWh"}
            records += [
                {"CodigoVariable": variable, **common, "Version": version}
                | {"Valor": "" if blank else round(value + markup, 4)}
                for version, value in (values | {"TX1": tx1}).items()
                for variable, markup in markups.items()
                if version != "TX1" or dataset == "ec6945"
            ]
        random.Random(0).shuffle(records)
        return records


def _refusal(text):
    return Response(400, json.dumps(text, ensure_ascii=False), {"Content-Type": "application/json"})
