"""The tables of European prices that ENTSO-E, SMARD, the exchanges and epftoolbox publish."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from caudal.errors import InputError
from caudal.sources.batch import Batch
from caudal.sources.files.labels import as_text, counted, fold, listed
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.table import Table, each
from caudal.sources.zones import zone_by_name

ENTSOE = "ENTSO-E export"

_SMARD_ZONES = {
    "de": "deutschland luxemburg|germany luxembourg|de at lu",
    "at": "o?sterreich|austria",
    "be": "belgien|belgium",
    "ch": "schweiz|switzerland",
    "cz": "tschechien|czech republic",
    "dk1": "d ?a?nemark 1|denmark 1",
    "dk2": "d ?a?nemark 2|denmark 2",
    "fr": "frankreich|france",
    "hu": "ungarn|hungary",
    "it_north": "italien nord|northern italy",
    "nl": "niederlande|netherlands",
    "no2": "norwegen 2|norway 2",
    "pl": "polen|poland",
    "se4": "schweden 4|sweden 4",
    "si": "slowenien|slovenia",
}
# Nord Pool's older files name Norway's zones by their towns.
_NORD_POOL_TOWNS = {"oslo": "no1", "kr sand": "no2", "tr heim": "no3", "bergen": "no5"}
_NORD_POOL_TOWNS |= {"troms": "no4", "tromso": "no4"}
_OMIE_ZONES = {"es": r"espa ?n?ol", "pt": r"portugu ?e?s"}
_COUPLED_AUCTION = ("", "without sequence", "sequence 1", "1")
_QUARTER_HOURS_COUPLED = np.datetime64("2025-09-30T22:00")
_BIDDING_ZONE = re.compile(r"BZN\|[\w()-]+", re.IGNORECASE)


def smard(table: Table, name: str) -> Layout | None:
    """Recognise SMARD's column per zone. Germany has two: until 2018 its zone held Austria."""
    if not table.matching("datum von|datum|start date|date"):
        return None
    readings = tuple(
        Reading((column,), f"{code}.price", "EUR/MWh", sparse=True)
        for code, names in _SMARD_ZONES.items()
        for column in table.matching(rf"(?:{names}) (?:eur )?mwh.*")
        if re.search(r"\[[^\]]+/ ?mwh\]", table.name(column), re.IGNORECASE)
    )
    if not readings:
        return None
    credit = "Bundesnetzagentur | SMARD.de, CC BY 4.0"
    return Layout("SMARD wholesale prices", readings, "Europe/Berlin", credit=credit)


def entsoe_export(table: Table, name: str) -> Layout | None:
    """Recognise ENTSO-E's CSV export. The old one may name no zone; the new one has several."""
    price = table.find(r"day ahead price.*")
    if price is None or not table.labels[table.anchor].startswith("mtu"):
        return None
    reading = Reading((price,))
    if (sequence := table.find("sequence")) is not None:
        coupled = np.isin(table.texts(sequence), _COUPLED_AUCTION)
        if not coupled.any():
            raise InputError(
                f"The export holds only {listed(set(table.cells[:, sequence]))}, another auction "
                "than the coupled day-ahead market, which is sequence 1. No option makes it that: "
                "download sequence 1, or remove the Sequence column and give --series"
            )
        note = f"Passed over {counted(int((~coupled).sum()), 'row')} of another auction"
        reading = replace(reading, rows=coupled, notes=() if coupled.all() else (note,))
    unnamed = "The export does not say which bidding zone it is for, such as de.price"
    return Layout(ENTSOE, _by_zone(table, reading), unnamed=unnamed)


def coupled_only(batch: Batch, table: Table) -> Batch:
    """Quarantine EXAA's quarter-hours, which exports with no sequence list beside the hours."""
    if batch.series.series_id not in ("de.price", "at.price") or table.matching("sequence"):
        return batch
    rows = batch.rows
    exaa = (rows["minutes"] < 60) & (rows["start_utc"] < _QUARTER_HOURS_COUPLED)
    problem = "quarter-hours before October 2025 are another auction's (EXAA)"
    return replace(batch, rows=rows.assign(problem=rows["problem"].mask(exaa, problem)))


def tge(table: Table, name: str) -> Layout | None:
    """Recognise Poland's exchange. It quotes złoty, so its fixing stays apart from `pl.price`."""
    column = table.find("fixing i price")
    if column is None:
        return None
    reading = Reading((column,), "pl.price_pln", "PLN/MWh")
    return Layout("TGE day-ahead fixings", (reading,), "Europe/Warsaw")


def nord_pool(table: Table, name: str) -> Layout | None:
    """Recognise Nord Pool's column per zone, whose hours are Central European in every zone."""
    titles = fold(" ".join((*table.titles, name)))
    zones = {
        column: zone.series.series_id
        for column, label in enumerate(table.labels)
        if (zone := zone_by_name(_NORD_POOL_TOWNS.get(label, label.replace(" ", "-"))))
    }
    has_system = bool(table.matching("sys"))
    is_named = re.search(r"elspot|nord ?pool", titles)
    if not (is_named or (zones and (has_system or table.matching("hours")))):
        return None
    # Its volumes and flows come in the same layout, and on the same clock.
    is_price = has_system or re.search(r"(?:elspot|day ahead) prices", titles)
    readings = tuple(Reading((c,), zone, sparse=True) for c, zone in zones.items() if is_price)
    return Layout("Nord Pool prices", readings, "Europe/Oslo", for_all_zones=True, date_order="dmy")


def omie(table: Table, name: str) -> Layout | None:
    """Recognise the Iberian exchange's day-ahead prices. Portugal's hours are Spain's there."""
    titles = fold(" ".join(table.titles))
    columns = {
        code: table.find(rf"precio marginal (?:en el )?sistema {system}\b.*")
        for code, system in _OMIE_ZONES.items()
    }
    if "omie" in titles and columns["es"] is None:
        columns["es"] = table.find(r"precio marginal(?: \w+ [km]wh)?")
    if re.search(r"marginalpdbc", titles) and table.labels[3:] == ("hour", "", ""):
        columns = {"pt": 4, "es": 5}
    kind = "price_intraday" if "intradiario" in titles else "price"
    readings = tuple(
        Reading((column,), f"{code}.{kind}", "EUR/MWh", secondary=code == "pt")
        for code, column in columns.items()
        if column is not None
    )
    if not readings:
        return None
    return Layout(
        "OMIE prices",
        readings,
        "Europe/Madrid",
        credit="OMIE",
        for_all_zones=True,
        date_order="dmy",
    )


def epftoolbox(table: Table, name: str) -> Layout | None:
    """Recognise the data and forecasts of Lago, Marcjasz, De Schutter and Weron (2021)."""
    price, real = table.find("prices?"), table.find("real price")
    if price is not None and (load := table.find("ampi?rion load forecast")) is not None:
        inputs = {"load": load, "renewables": table.find("pv ?wind forecast")}
        readings = [Reading((price,), "de.price", "EUR/MWh")] + [
            Reading((column,), f"de.{kind}_forecast", "MW", secondary=True)
            for kind, column in inputs.items()
            if column is not None
        ]
        return Layout("epftoolbox prices", tuple(readings), "Europe/Berlin")
    if real is None or not table.matching(r"(?:dnn|lear) \w+"):
        return None
    codes = set(fold(Path(name).stem).split()) & {"de", "be", "fr"}
    if len(codes) != 1:
        return Layout("epftoolbox forecasts", (Reading((real,)),))
    series_id = f"{codes.pop()}.price"
    notes = (f"Taken as {series_id} from the file's name",)
    reading = Reading((real,), series_id, "EUR/MWh", notes=notes)
    return Layout("epftoolbox forecasts", (reading,), "Europe/Berlin")


def _by_zone(table: Table, reading: Reading) -> tuple[Reading, ...]:
    area = table.find("area")
    if area is None:
        texts = map(as_text, (*table.header, *table.titles))
        named = [zone for text in texts for zone in _BIDDING_ZONE.findall(text)]
        return (replace(reading, series_id=_series_id(named[0])),) if named else (reading,)
    areas = each(table.cells[:, area], lambda cell: cell and _series_id(as_text(cell)), object)
    wanted = True if reading.rows is None else reading.rows
    zones = sorted(set(areas) - {""})
    if len(zones) <= 1:
        return (replace(reading, series_id=zones[0] if zones else None),)
    problems = np.where(areas == "", "the row names no bidding zone", np.array(None))
    return tuple(
        replace(
            reading, series_id=zone, rows=wanted & np.isin(areas, (zone, "")), problems=problems
        )
        for zone in zones
    )


def _series_id(area: str) -> str:
    if zone := zone_by_name(area):
        return zone.series.series_id
    raise InputError(
        f"{listed([area])} is not a bidding zone that Caudal knows. "
        "Choose another zone with --rows, or remove the zone's name and give --series"
    )
