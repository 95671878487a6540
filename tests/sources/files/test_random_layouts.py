"""A known series, written in a random layout, is read back exactly or refused for a true cause."""

import random

import pandas as pd
import pytest

from caudal.errors import InputError
from tests.sources.files.samples import MONTH_NAMES, SEASONS, read, usable, write_csv, write_xlsx

ZONE = "Europe/Madrid"
MONTH_LABELS = (
    MONTH_NAMES,
    SEASONS,
    range(1, 13),
    pd.date_range("2020", "2020-12", freq="MS").month_name(),
)
DAY_FORMS = ("%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y")
TITLES = ([], [["Serie de prueba"]], [["Informe", "", "Generado el 03/01/2025"], []])


def series(rng, index):
    return pd.Series([rng.randint(-4000, 4000) / 100 for _ in index], index)


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def by_year_and_month(rng):
    start = f"{rng.randint(1950, 2020)}-{rng.randint(1, 12)}"
    values = series(rng, pd.date_range(start, periods=rng.randint(14, 60), freq="MS"))
    labels = list(rng.choice(MONTH_LABELS))
    if rng.random() < 0.25:
        rows = [[month.year, labels[month.month - 1], value] for month, value in values.items()]
        return [["Year", "Month", "Index"], *rows], values, "a"
    missing = rng.choice(["", "-", -99.9, -999.9])
    rows = [
        [year, *(values.get(pd.Timestamp(year, month, 1), missing) for month in range(1, 13))]
        for year in sorted(set(values.index.year), reverse=rng.random() < 0.3)
    ]
    if missing == -99.9 and rng.random() < 0.7:
        return rows, values, "a"
    rows = [[rng.choice(["Año", "Year", ""]), *labels], *rows]
    if rng.random() < 0.3:
        rows = [[*row, 12.5 if number else "Total"] for number, row in enumerate(rows)]
    return rng.choice([rows, turned(rows)]), values, "a"


def by_hour(rng):
    day = pd.Timestamp(rng.choice(["2024-03-31", "2024-10-27", "2023-05-04", "2023-11-23"]))
    step = rng.choice(["h", "h", "15min"])
    starts = pd.date_range(day, day + pd.Timedelta(days=1), freq=step, tz=ZONE)[:-1]
    values = series(rng, starts.tz_convert(None))
    labels = rng.choice([range(1, len(starts) + 1), starts.strftime("%H:%M")])
    written = f"{day:{rng.choice(DAY_FORMS)}}"
    rows = [["Hora", *labels], ["Precio", *values]]
    rows = rng.choice([rows, turned(rows)])
    place = rng.choice(["title", "name", "column"])
    if place == "column":
        body = ([written, *pair] for pair in zip(labels, values, strict=True))
        return [["Fecha", "Hora", "Precio"], *body], values, "a"
    if place == "title":
        return [[rng.choice(["Precios del ", ""]) + written], *rows], values, "a"
    return rows, values, f"precios_{day:{rng.choice(['%Y%m%d', '%Y-%m-%d'])}}"


def by_day(rng):
    values = series(rng, pd.date_range("2023-01-01", periods=rng.randint(3, 70)))
    form, style = rng.choice(DAY_FORMS), rng.choice(["header", "row", "cells", "across"])
    rows = [[f"{day:{form}}", f"{v} GWh" if style == "cells" else v] for day, v in values.items()]
    header = [["Fecha", "Energía"], ["", "GWh"]] if style == "row" else [["Fecha", "Energía GWh"]]
    rows = [*header, *rows]
    return turned(rows) if style == "across" and len(values) > 4 else rows, values, "a"


def saved(rng, folder, name, rows):
    rows = [*rng.choice(TITLES), *rows, *rng.choice([[], [[], ["Fuente: el operador"]]])]
    if rng.random() < 0.3:
        rows = [[c.upper() if isinstance(c, str) else c for c in row] for row in rows]
    if rng.random() < 0.2:
        rows = [spaced for row in rows for spaced in (["", *row], [])]
    if rng.random() < 0.15:
        return write_xlsx(folder / f"{name}.xlsx", rows)
    separator, decimal = rng.choice([(",", "."), (";", ","), ("\t", ","), ("|", "."), (";", ".")])
    encoding = rng.choice(["utf-8", "utf-16", "cp1252"])
    return write_csv(folder / f"{name}.csv", rows, separator, encoding, decimal)


@pytest.mark.parametrize("layout", [by_year_and_month, by_hour, by_day])
def test_a_known_series_comes_back(tmp_path, layout):
    for seed in range(60):
        rng = random.Random(seed)
        rows, values, name = layout(rng)
        path = saved(rng, tmp_path, name, rows)
        options = {"series": "my.x", "timezone": ZONE if layout is by_hour else "UTC"}
        try:
            payload = read(path, **options)
        except InputError as error:
            # The one true ambiguity here, which the option that it names must then settle.
            assert "--date-order" in str(error), seed
            payload = read(path, **options, date_order="dmy")
        assert usable(payload) == values.to_dict(), seed
