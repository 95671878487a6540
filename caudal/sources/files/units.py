"""Units as headers write them, and conversion between those of one kind and currency."""

import re

from caudal.sources.files.labels import plain

_ENERGY = {"kwh": ("kWh", 3), "mwh": ("MWh", 6), "gwh": ("GWh", 9), "twh": ("TWh", 12)}
_POWERS = {"Wh": 0} | dict(_ENERGY.values())
_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "zl": "PLN", "zloty": "PLN", "£": "GBP"}
_CURRENCIES |= {"us$": "USD", "dolares": "USD", "pesos": "COP", "$": "$", "ct": "ct", "cent": "ct"}
_CODES = "cop eur pln usd gbp chf czk dkk nok sek huf ron bgn brl mxn clp cad aud"
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
_CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
_PRICE = re.compile(rf"(?<![a-z])({_CURRENCY})\$?[ _]*(?:/|per|por|pro)?[ _]*([kmgt]wh)(?![a-z])")
_MONEY = re.compile(rf"(?<![a-z])({_CURRENCY})(?![a-z])")
_AMOUNT = re.compile(r"(?<![a-z/])(?<!/ )([kmgt]wh)(?![a-z])")
_OTHER = re.compile(r"(?<![a-z])(m3/s|[mh]m3|[kmg]w|°c)(?![a-z])|%")
_OTHER_NAMES = {"kw": "kW", "mw": "MW", "gw": "GW", "°c": "°C", "mm3": "Mm3"}
_MULTIPLE = re.compile(r"\b(miles|millones|thousands?|millions?|mio|tsd)\b")


def unit_in(label: str) -> str | None:
    """The unit that a header or title names: `Precio ($/kWh)` gives `$/kWh`."""
    text = plain(label).lower()
    if price := _PRICE.search(text):
        unit = f"{_CURRENCIES[price[1]]}/{_ENERGY[price[2]][0]}"
    elif money := _MONEY.search(text):
        unit = _CURRENCIES[money[1]]
    elif amount := _AMOUNT.search(text):
        unit = _ENERGY[amount[1]][0]
    elif other := _OTHER.search(text):
        unit = _OTHER_NAMES.get(other[0], other[0])
    else:
        return None
    multiple = _MULTIPLE.search(text)
    return f"{multiple[0]} {unit}" if multiple else unit


def standard(unit: str) -> str:
    """A unit in its usual spelling, such as `EUR/MWh` for `€ / mwh`. Any other stays as given."""
    text = plain(unit).lower().strip()
    known = any(form.fullmatch(text) for form in (_PRICE, _MONEY, _AMOUNT, _OTHER))
    return (known and unit_in(text)) or unit.strip()


def is_price(unit: str) -> bool:
    """Whether a unit is a currency per unit of energy."""
    return _PRICE.fullmatch(unit.lower()) is not None


def is_currency(unit: str) -> bool:
    """Whether a unit is a bare currency."""
    return unit in _CURRENCIES.values()


def agrees(stated: str, unit: str) -> bool:
    """Whether `unit` is what a file states, which may be a bare currency or a bare `$`."""
    currency, _, per = stated.partition("/")
    other, _, other_per = unit.partition("/")
    if not is_currency(currency):
        return stated.lower() == unit.lower()
    dollars = currency == "$" and other in ("COP", "USD", "MXN", "CLP", "CAD", "AUD")
    return (currency == other or dollars) and per in ("", other_per)


def power_of_ten(unit: str, target: str) -> int | None:
    """The power of ten that takes a value from `unit` to `target`. None if none does."""
    if unit.lower() == target.lower():
        return 0
    if unit in _POWERS and target in _POWERS:
        return _POWERS[unit] - _POWERS[target]
    if not (is_price(unit) and is_price(target)):
        return None
    (currency, per), (target_currency, target_per) = unit.split("/"), target.split("/")
    cents = {(currency, currency): 0, ("ct", "EUR"): -2}.get((currency, target_currency))
    return None if cents is None else cents + _POWERS[target_per] - _POWERS[per]
