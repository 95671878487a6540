"""The tables that XM and DANE publish, known by their titles and headers."""

import re
from pathlib import Path

from caudal.catalog import BOGOTA, CATALOG
from caudal.sources.files.labels import fold, quoted
from caudal.sources.files.layout import Layout, Reading
from caudal.sources.files.national_totals import part_column
from caudal.sources.files.numbers import is_number
from caudal.sources.files.table import Table
from caudal.sources.files.time_axis import hour_labels

_PRICE = r"precio (?:de |en )?bolsa nacional"
_AFTER_TITLE = r"(?: (?:cop|valor|kwh|horario|diario|historico|rdl?|\d+))*"
_TRANSACTIONS = r"precio (?:de )?(?:las )?transacciones (?:en |de )?(?:la )?bolsa(?: nacional)?|ptb"
_TITLES = {
    "co.price_transactions": _TRANSACTIONS,
    "co.predispatch": r"(?:costo marginal (?:del )?)?predespacho ideal",
    "co.price": rf"(?:historico )?{_PRICE}",
    "co.price_tx1": rf"{_PRICE} tx1",
    "co.price_weighted": rf"{_PRICE} ponderado|precio (?:de )?bolsa ponderado(?: nacional)?"
    r"|ppp (?:precio )?(?:de )?bolsa(?: diario)?",
}
_HOURLY = ("co.price", "co.price_tx1", "co.price_transactions", "co.predispatch")
_ENERGY = r"(?: \w+)? [kmg]wh"
_COLUMNS = {
    "co.demand": rf"demanda (?:de )?energ ?i?a (?:del )?sin(?:{_ENERGY})?|demanda sin [kmg]wh",
    "co.reservoir": r"volumen (?:u?til)(?: diario)? energ ?i?a",
    "co.inflow": r"aportes (?:hidricos )?energ ?i?a",
    "co.price_weighted": _TITLES["co.price_weighted"],
    "co.scarcity": r"precio (?:de )?escasez (?:de )?activaci ?o?n",
    "co.scarcity_lower": r"precio (?:de )?escasez inferior",
    "co.scarcity_upper": r"precio (?:de )?escasez superior",
    "co.scarcity_weighted": r"precio (?:de )?escasez ponderado",
    **{series_id: _TITLES[series_id] for series_id in _HOURLY},
}
_XM = "XM S.A. E.S.P."
_NAMES = {"co.demand": "demand", "co.reservoir": "reservoir volume", "co.inflow": "inflows"}
_NAMES |= {"co.price_weighted": "weighted daily price", "co.predispatch": "pre-dispatch"}
_NAMES |= {"co.price": "hourly prices", "co.price_tx1": "hourly prices"}
_NAMES |= {"co.price_transactions": "transaction prices"}
# What people call the frames that they save from pydataxm, and the metrics' own ids.
_FRAME_NAMES = {
    "co.price": r"precio (?:de )?bolsa(?: nacional)?|prec ?bols ?naci",
    "co.price_tx1": r"precio (?:de )?bolsa(?: nacional)? tx1|prec ?bols ?naci ?tx1",
    "co.price_weighted": rf"{_TITLES['co.price_weighted']}|pp ?prec ?bols ?naci",
    "co.price_transactions": rf"{_TRANSACTIONS}|prec ?trans ?bolsa",
    "co.scarcity_weighted": r"precio (?:de )?escasez ponderado|prec ?esca ?pon",
    "co.inflow": r"aportes energia|apor ?ener",
    "co.reservoir": r"volumen util(?: diario)? energia|volu ?util ?diar ?ener",
    "co.demand": r"demanda(?: energia)? sin|dema ?sin",
}


def xm_prices(table: Table, name: str) -> Layout | None:
    """Recognise XM's price workbooks, by hour or by day. Only the title says which price."""
    hours = tuple(hour_labels(table))
    value = table.find(r"valor(?: cop)?(?: kwh)?")
    if table.find("fecha") is None or not (hours or value is not None):
        return None
    titles = [title for title in table.titles if re.search("precio|bolsa", fold(title))]
    # A title outranks the names, which may have been kept from another download.
    unlabelled = not any(re.search(r"kwh|mwh", fold(title)) for title in table.titles)
    names = [table.grid.sheet, Path(name).stem] if unlabelled else []
    series_id, source = _named(titles or names, _TITLES, _AFTER_TITLE)
    if series_id is None or bool(hours) == (series_id == "co.price_weighted"):
        return None
    notes = () if titles else (f"Taken as {series_id} from the name {quoted(source)}",)
    columns = hours if hours or value is None else (value,)
    reading = Reading(columns, series_id, "COP/kWh", notes=notes)
    return Layout(f"XM {_NAMES[series_id]}", (reading,), BOGOTA, credit=_XM)


def xm_daily(table: Table, name: str) -> Layout | None:
    """Recognise XM's own column headers: for the whole system, or by river or reservoir."""
    found = {
        series_id: column
        for series_id, pattern in _COLUMNS.items()
        if (column := table.find(f"(?:{pattern})(?: cop)?(?: [kmg]wh)?")) is not None
    }
    if not found:
        return None
    readings = tuple(
        Reading(
            (column,), series_id, "COP/kWh", sparse=len(found) > 1, secondary=series_id in _HOURLY
        )
        if CATALOG[series_id].kind == "price"
        else Reading((column,), series_id, "kWh", parts=part_column(table))
        for series_id, column in found.items()
    )
    kinds = dict.fromkeys(_NAMES.get(series_id, "scarcity prices") for series_id in found)
    return Layout(f"XM {', '.join(kinds)}", readings, BOGOTA, credit=_XM)


def pydataxm_frame(table: Table, name: str) -> Layout | None:
    """Recognise a frame saved from pydataxm. Only the file's name says which metric it holds."""
    entity, value = table.find("id"), table.find("value")
    columns = tuple(hour_labels(table)) or (() if value is None else (value,))
    if entity is None or table.find("date") is None or not columns:
        return None
    part = part_column(table) if len(columns) == 1 else None
    if part is None and set(table.texts(entity)) - {""} != {"sistema"}:
        return None
    series_id, _ = _named(
        [Path(name).stem], _FRAME_NAMES, r"(?: (?:sistema|xm|por|rios?|embalses?|\d+))*"
    )
    notes = (f"Taken as {series_id} from the file's name",) if series_id else ()
    unit = series_id and ("COP/kWh" if CATALOG[series_id].kind == "price" else "kWh")
    return Layout(
        "pydataxm frame",
        (Reading(columns, series_id, unit, parts=part, notes=notes),),
        BOGOTA,
        "A frame saved from pydataxm does not say which metric it holds",
    )


def dane_ipp(table: Table, name: str) -> Layout | None:
    """Recognise DANE's producer price index of domestic supply, to which contracts are tied."""
    columns = table.matching(r"(?:(?:ipp|total) )?oferta interna(?: \d+)*(?: total)?")
    columns = [column for column in columns if table.holds(column, is_number)]
    if len(columns) != 1:
        return None
    reading = Reading((columns[0],), "co.ipp", "index")
    return Layout("DANE producer prices", (reading,), BOGOTA, credit="DANE")


def _named(texts: list[str], patterns: dict[str, str], suffix: str) -> tuple[str | None, str]:
    """The one series that the texts name, and a text that names it."""
    found = {
        series_id: text
        for text in texts
        for series_id, pattern in patterns.items()
        if re.fullmatch(f"(?:{pattern}){suffix}", fold(text))
    }
    rivals = any(re.search(r"\b(?:internacional|int|tie|oferta)\b", fold(text)) for text in texts)
    return next(iter(found.items())) if len(found) == 1 and not rivals else (None, "")
