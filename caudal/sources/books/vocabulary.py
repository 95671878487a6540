"""The words of a book's headers and kinds, compared without case, accents or punctuation."""

import re
from typing import Any

from caudal.sources.files.labels import fold
from caudal.valuation.book.positions import Kind

_COLUMNS = {
    "kind": "kind, type, tipo, clase, tipo de posicion",
    "start": "start, from, first month, start date, inicio, desde, mes inicial, fecha inicio, "
    "fecha de inicio, fecha inicial, mes de inicio",
    "end": "end, to, until, last month, end date, fin, hasta, final, mes final, fecha fin, "
    "fecha de fin, fecha final",
    "energy": "energy, volume, energia, volumen",
    "unit": "unit, units, unidad, unidades",
    "price": "price, precio, tarifa",
    "hours": "hours, horas, horario, franja",
    "series": "series, serie",
    "contract": "contract, product, contrato, producto",
    "quantity": "quantity, contracts, cantidad, contratos",
}
_KINDS: dict[Kind, str] = {
    "load": "load, demand, demanda, carga, consumo",
    "generation": "generation, output, generacion, produccion",
    "purchase": "purchase, buy, compra",
    "sale": "sale, sell, venta",
    "future": "future, futures, futuro, futuros",
}
_COLUMN_OF = {word: name for name, words in _COLUMNS.items() for word in words.split(", ")}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split(", ")}
# What may follow a column's name: its unit, and that it is per month.
_QUALIFIERS = re.compile(
    r"( (en|in|cop|usd|eur|us|pesos|[kmgt]wh|per|por|al|a|mes|month|mensual))+$"
)


def column_named(cell: Any) -> str | None:
    """The column that a header names, such as `energy` for `Energía (MWh/mes)`."""
    label = fold(cell)
    return _COLUMN_OF.get(label) or _COLUMN_OF.get(_QUALIFIERS.sub("", label))


def kind_named(cell: Any) -> Kind | None:
    """The kind of position that a cell names, if any."""
    return _KIND_OF.get(fold(cell))
