"""Units as headers write them, and conversion between those of one kind and currency."""

import re

from caudal.sources.files.labels import plain

_ENERGY = {"kwh": ("kWh", 3), "mwh": ("MWh", 6), "gwh": ("GWh", 9), "twh": ("TWh", 12)}
_POWERS = {"Wh": 0} | dict(_ENERGY.values())
_WATTS = {"kW": 3, "MW": 6, "GW": 9}
_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "zl": "PLN", "zloty": "PLN", "£": "GBP"}
_CURRENCIES |= {"us$": "USD", "dolares": "USD", "pesos": "COP", "$": "$", "ct": "ct", "cent": "ct"}
_CURRENCIES |= {"cents": "ct", "c€": "ct"}
_CODES = "cop eur pln usd gbp chf czk dkk nok sek huf ron bgn brl mxn clp cad aud"
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
_CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
# MWhe and MWh_el are electric energy, as all energy here is.
_WATT_HOURS = r"([kmgt]wh)(?:_?el?)?(?![a-z])"
_PER = r"(?:/|per|por|pro)"
_PRICE = re.compile(rf"(?<![a-z])({_CURRENCY})\$?[ _]*{_PER}?[ _]*{_WATT_HOURS}")
_RATE = re.compile(rf"(?:/|(?<![a-z]){_PER})[ _]*{_WATT_HOURS}")
_PRICE_WORD = re.compile(r"precio|price|preis|prix|tarif|(?<![a-z])cena")
_MONEY = re.compile(rf"(?<![a-z])({_CURRENCY})(?![a-z])")
_AMOUNT = re.compile(rf"(?<![a-z]){_WATT_HOURS}")
_OTHER = re.compile(r"(?<![a-z])(m3/s|[mh]m3|[kmg]w|°c)(?![a-z])|%")
_OTHER_NAMES = {"kw": "kW", "mw": "MW", "gw": "GW", "°c": "°C", "mm3": "Mm3"}
_MULTIPLE = re.compile(r"\b(miles|millones|thousands?|millions?|mio|tsd)\b")
_NUMBER_THEN_TEXT = re.compile(r"(.{0,6}?\d[\d.,\s']{0,30}?)\s*([^\d\s.,].{0,15})")
# A price whose currency is not stated, as in `per kWh`.
PER = "per "


def unit_in(label: str) -> str | None:
    """The unit that a label names: `Precio ($/kWh)` gives `$/kWh`, and `precio_kwh` `per kWh`."""
    text = plain(label).lower()
    money, amount = _MONEY.search(text), _AMOUNT.search(text)
    if price := _PRICE.search(text):
        unit = f"{_CURRENCIES[price[1]]}/{_ENERGY[price[2]][0]}"
    elif amount and (_RATE.search(text) or _PRICE_WORD.search(text)):
        unit = (f"{_CURRENCIES[money[1]]}/" if money else PER) + _ENERGY[amount[1]][0]
    elif money:
        unit = _CURRENCIES[money[1]]
    elif amount:
        unit = _ENERGY[amount[1]][0]
    elif other := _OTHER.search(text):
        unit = _OTHER_NAMES.get(other[0], other[0])
    else:
        return None
    multiple = _MULTIPLE.search(text)
    return f"{multiple[0]} {unit}" if multiple else unit


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing more."""
    bare = plain(text).lower().strip()
    return any(form.fullmatch(bare) for form in (_PRICE, _RATE, _MONEY, _AMOUNT, _OTHER))


def split_unit(cell: str) -> tuple[str, str | None]:
    """`12,5 GWh` gives `12,5` and `GWh`. A bare currency stays with its number."""
    match = None if cell[-1:].isdigit() else _NUMBER_THEN_TEXT.fullmatch(cell)
    if match and is_unit(match[2]) and not is_currency(unit := standard(match[2])):
        return match[1], unit
    return cell, None


def standard(unit: str) -> str:
    """A unit in its usual spelling, such as `EUR/MWh` for `€ / mwh`. Any other stays as given."""
    return (is_unit(unit) and unit_in(unit)) or unit.strip()


def is_price(unit: str) -> bool:
    """Whether a unit is a currency per unit of energy."""
    return _PRICE.fullmatch(unit.lower()) is not None


def is_currency(unit: str) -> bool:
    """Whether a unit is a bare currency."""
    return unit in _CURRENCIES.values()


def agrees(stated: str, unit: str) -> bool:
    """Whether `unit` is what a file states, which may be part of it: `EUR`, `$/kWh`, `per kWh`."""
    currency, _, per = stated.partition("/")
    other, _, other_per = unit.partition("/")
    if stated.startswith(PER) and is_price(unit):
        return stated.removeprefix(PER) == other_per
    if not is_currency(currency):
        return stated.lower() == unit.lower()
    dollars = currency == "$" and other in ("COP", "USD", "MXN", "CLP", "CAD", "AUD")
    return (currency == other or dollars) and per in ("", other_per)


def may_be_misread(stated: str, unit: str) -> bool:
    """Whether a label that seems to state one unit could mean the other, as `valor_kwh` can.

    A word such as kWh, MW or a currency's code says little about what is measured. It does rule
    out other units of its own kind.
    """
    if stated in _POWERS:
        return unit not in _POWERS
    if stated in _WATTS:
        return unit not in _WATTS
    if is_currency(stated):
        return not is_currency(unit.partition("/")[0])
    return stated.startswith(PER)


def power_of_ten(unit: str, target: str) -> int | None:
    """The power of ten that takes a value from `unit` to `target`. None if none does."""
    if unit.lower() == target.lower():
        return 0
    for powers in (_POWERS, _WATTS):
        if unit in powers and target in powers:
            return powers[unit] - powers[target]
    if not (is_price(unit) and is_price(target)):
        return None
    (currency, per), (target_currency, target_per) = unit.split("/"), target.split("/")
    cents = {(currency, currency): 0, ("ct", "EUR"): -2}.get((currency, target_currency))
    return None if cents is None else cents + _POWERS[target_per] - _POWERS[per]
