"""The series that a file's values enter, and the checks that keep wrong values out of it."""

import re
from collections.abc import Iterable

import numpy as np

from caudal.catalog import BOGOTA, Kind, SeriesSpec, Step
from caudal.errors import InputError
from caudal.sources.files import units
from caudal.sources.files.hints import Hints
from caudal.sources.files.labels import fold, quoted
from caudal.sources.files.stated_unit import StatedUnit
from caudal.sources.reserved import reserved_spec
from caudal.sources.zones import zone_by_name

UNKNOWN_UNIT = "unknown"

_STEPS = {
    "intraday": "a value every hour or less",
    "day": "daily values",
    "week": "weekly values",
    "month": "monthly values",
}
_FORECAST = r"forecasts?|predict\w*|predic\w+|pronostic\w+|proyecci\w+|prognos\w+|prognoz\w+"
_OTHER_PRICES = (
    r"internacional|international|int|tie|oferta|escasez|demanda|aportes|contratos?|maximo|minimo"
)
_TRANSACTIONS = r"transacci\w+|transactions?|ptb|709b84"
_PREDISPATCH = r"pre ?despacho|pre ?dispatch|imar|costo marginal"
_OTHER_VARIABLES = {
    "co.price": rf"{_OTHER_PRICES}|{_TRANSACTIONS}|{_PREDISPATCH}|ponderado|weighted|tx1",
    "co.price_tx1": rf"{_OTHER_PRICES}|{_TRANSACTIONS}|{_PREDISPATCH}|ponderado|weighted",
    "co.price_weighted": rf"{_OTHER_PRICES}|{_TRANSACTIONS}|{_PREDISPATCH}|min|max",
    "co.price_transactions": rf"{_OTHER_PRICES}|{_PREDISPATCH}|ponderado|weighted|ec6945",
    "co.predispatch": rf"{_OTHER_PRICES}|{_TRANSACTIONS}|bolsa|redespacho|mpo|delta",
    "co.demand": r"dema ?come|dema ?real|comercial|real|atendida|generacion|\w+portaciones|aportes",
    "co.inflow": r"historica|medi ?hist|demanda|volumen|vertimientos?",
    "co.reservoir": r"capacidad|capa ?util|vertimientos?|aportes|demanda",
    "co.scarcity": r"inferior|superior|ponderado|bolsa",
    "co.scarcity_lower": r"superior|activacion|ponderado|bolsa",
    "co.scarcity_upper": r"inferior|activacion|ponderado|bolsa",
    "co.scarcity_weighted": r"inferior|superior|activacion|bolsa",
    "co.ipp_production": r"oferta interna|ipc|variacion|importados|exportados",
    "de.load_forecast": r"actual|real|realisiert\w*|residual\w*|price|preis|wind|solar|pv",
    "de.renewables_forecast": r"actual|real|realisiert\w*|price|preis|load|netzlast",
    "enso.nino34": r"r?oni|sst(?! anom)|nino ?(?:1 ?2|4|3(?! ?4))",
    "co.ipp": r"produccion nacional|ipc|variacion|importados|exportados",
    "enso.oni": r"roni|relative|total|sst(?! anom)|soi|mei|pdo|nao",
    "enso.roni": r"oni|total|sst(?! anom)|soi|mei|pdo|nao",
}
_MONTHLY_MEAN = r"(?:promedio|media) mensual|monthly (?:mean|average)|monatsmittel\w*"
_OTHER_AUCTIONS = (
    r"intraday|intradiario|exaa|fixing|imbalance|balancing|futures?|load|volume|sequence 2"
)
# Typical sizes that tell a unit from its neighbours, a thousand times (or ten, in cents) away.
_USUAL = {"COP/kWh": (5, 5_000), "EUR/MWh": (15, 1_000), "GWh": (20, 20_000)}
_OWN_CURRENCY = ("bg", "ch", "cz", "dk", "hu", "no", "pl", "ro", "rs", "se")


def existing(series_id: str, hints: Hints) -> SeriesSpec | None:
    """The series of this name that Caudal reserves or the warehouse holds, if any."""
    return reserved_spec(series_id) or hints.known.get(series_id)


def home_timezone(series_id: str) -> str | None:
    """The zone of the market that a name starts with: Warsaw's for `pl.price_pln`."""
    code = series_id.partition(".")[0]
    if zone := zone_by_name(code):
        return zone.timezone
    return BOGOTA if code == "co" else None


def new_series(series_id: str, unit: str, timezone: str, step: Step) -> SeriesSpec:
    """Describe a series of the user's own, first met in a file."""
    kind: Kind = "price" if units.is_price(unit) or unit.startswith(units.PER) else "other"
    return SeriesSpec(series_id, unit, timezone, step, kind, description="Imported from a file")


def check_step(spec: SeriesSpec, step: Step) -> None:
    """Refuse values whose step is not the series' own."""
    if step != spec.step:
        raise InputError(
            f"The file has {_STEPS[step]}, and {spec.series_id} holds {_STEPS[spec.step]}. "
            "Give it a series of its own with --series"
        )


def check_variable(series_id: str, labels: Iterable[str]) -> None:
    """Refuse values whose labels say that they are something else than this series of Caudal's."""
    if not (spec := reserved_spec(series_id)):
        return
    others = _OTHER_VARIABLES.get(series_id, _OTHER_AUCTIONS)
    is_forecast = series_id.endswith(("_forecast", ".predispatch"))
    pattern = rf"\b(?:{others})\b" if is_forecast else rf"\b(?:{_FORECAST}|{others})\b"
    for label in labels:
        if spec.step != "month" and re.search(_MONTHLY_MEAN, fold(label)):
            raise InputError(
                f"{quoted(label)} is a monthly mean, and {series_id} holds {_STEPS[spec.step]}. "
                "Give it a series of its own with --series"
            )
        if re.search(pattern, fold(label)):
            raise InputError(
                f"{quoted(label)} is another variable than {series_id}. "
                "Give it a series of its own with --series"
            )


def file_unit(stated: StatedUnit, implied: str | None, given: str | None) -> str | None:
    """The values' unit, from what the table states, its layout implies and the user gives.

    The user's word settles a guess, but does not overrule a unit that the table spells out.
    """
    unit = stated.unit
    if given is None:
        fills_in = implied and (unit is None or units.agrees(unit, implied))
        return implied if fills_in else unit
    given = units.standard(given)
    is_firm = unit and not stated.is_guess and not units.may_be_misread(unit, given)
    if unit and is_firm and not units.agrees(unit, given):
        raise InputError(
            f"The file's values are in {unit}, and --unit says {given}. "
            "--unit describes the file and converts nothing: omit it"
        )
    return given


def conversion(spec: SeriesSpec, unit: str | None, values: np.ndarray) -> tuple[int, str]:
    """The power of ten that brings values to the series' unit, and a note that says so."""
    if unit and unit.startswith("$/") and spec.unit.startswith("COP") and "kWh" in unit:
        unit = "COP/kWh"
    if unit is None or (units.is_currency(unit) and units.agrees(unit, spec.unit)):
        _check_usual_size(spec, values, has_currency=unit is not None)
        return 0, f"The file states no unit: took {spec.unit}, the series' own"
    if spec.unit == UNKNOWN_UNIT:
        return 0, f"Values are in {unit}; the series was first imported without a unit"
    if unit != spec.unit and (units.agrees(spec.unit, unit) or unit == units.PER + spec.unit):
        return 0, f"Values are in {unit}; the series was first imported as {spec.unit}"
    lacks_currency = unit.startswith(units.PER) and units.is_price(spec.unit)
    if lacks_currency:
        unit = f"{spec.unit.partition('/')[0]}/{unit.removeprefix(units.PER)}"
    power = units.power_of_ten(unit, spec.unit)
    if power is None:
        raise InputError(_why_not_convertible(unit, spec))
    if lacks_currency:
        _check_usual_size(spec, values * 10.0**power, has_currency=False)
        return power, f"The file states no currency: took {unit}"
    return power, f"Converted from {unit} to {spec.unit}" if power else ""


def _why_not_convertible(unit: str, spec: SeriesSpec) -> str:
    if unit.startswith("$") and units.agrees("$", spec.unit):
        per = unit.partition("/")[2] or spec.unit.partition("/")[2]
        example = "/".join(filter(None, (spec.unit.partition("/")[0], per)))
        return f"{unit} does not say which currency. Give --unit, such as {example}"
    advice = "Give them a series of their own with --series"
    if units.is_price(spec.unit) and units.is_price(rate := f"{spec.unit[:3]}/{unit}"):
        advice += f", or give --unit {rate} if they are prices"
    return (
        f"The file's values are in {unit}, which cannot enter {spec.series_id}, kept in "
        f"{spec.unit}. {advice}"
    )


def _check_usual_size(spec: SeriesSpec, values: np.ndarray, *, has_currency: bool) -> None:
    if not reserved_spec(spec.series_id) or spec.unit not in _USUAL:
        return
    if spec.unit == "EUR/MWh" and spec.series_id.startswith(_OWN_CURRENCY) and not has_currency:
        raise InputError(
            f"The file states no currency, and {spec.series_id} takes only euros. "
            "If they are, give --unit EUR/MWh"
        )
    low, high = _USUAL[spec.unit]
    if np.isfinite(values).any() and not low <= (typical := np.nanmedian(abs(values))) <= high:
        raise InputError(
            f"The file states no full unit, and values around {typical:,.6g} are unusual for "
            f"{spec.series_id} in {spec.unit}. Give the file's unit with --unit"
        )
