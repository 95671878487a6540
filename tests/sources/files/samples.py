"""Made-up numbers in each publisher's layout, with the values that they stand for."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd

from caudal.sources.files.hints import Hints
from caudal.sources.files.reader import read_file

DAYS = [date(2021, 3, 11) + timedelta(days=n) for n in range(4)]
# Berlin's 25 hours on 2023-10-29, and the two before them.
AUTUMN = pd.date_range("2023-10-28 20:00", periods=27, freq="h", tz="UTC")


@dataclass(frozen=True)
class Sample:
    """`expected` maps each start, in UTC, to its value in the series' unit."""

    name: str
    rows: list
    series: str
    expected: dict
    options: dict = field(default_factory=dict)


def write_csv(path, rows, separator=",", encoding="utf-8", decimal=".", newline="\n"):
    text = io.StringIO()
    cells = (
        [str(c).replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows
    )
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(cells)
    path.write_bytes(text.getvalue().encode(encoding, "replace"))
    return path


def write_xlsx(path, rows, **other_sheets):
    book = openpyxl.Workbook()
    for sheet, cells in [(book.active, rows)] + [
        (book.create_sheet(title), cells) for title, cells in other_sheets.items()
    ]:
        for row in cells:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def read(path, **options):
    return read_file(path, Hints(**options))


def usable(payload, series=None):
    """A series' values by start, without the rows that validation would quarantine."""
    (batch,) = [b for b in payload.batches if series in (None, b.series.series_id)]
    rows = batch.rows[batch.rows["problem"].isna()].dropna(subset=["start_utc", "value"])
    distinct = rows.drop_duplicates(["start_utc", "value"])
    assert distinct["start_utc"].is_unique
    return dict(zip(distinct["start_utc"], distinct["value"], strict=True))


def problems(payload):
    return payload.batches[0].rows["problem"].dropna().tolist()


def bogota(day, hour=0):
    return pd.Timestamp(day) + pd.Timedelta(hours=hour + 5)


def price(day, hour):
    return 900.25 + 10 * day.day + 1.5 * hour


def _colombian():
    hours = {bogota(day, hour): price(day, hour) for day in DAYS for hour in range(24)}
    daily = {bogota(day): 150.5 + day.day for day in DAYS}
    across = {day: [price(day, hour) for hour in range(24)] for day in DAYS}
    title = [[], ["", "Precio Bolsa Nacional ($/kWh) 2021"]]
    header = ["Fecha", *map(str, range(24)), "Versión"]
    yield Sample(
        "xm_price", [*title, header, *([d, *across[d], "TXF"] for d in DAYS)], "co.price", hours
    )
    title = [["Precio Bolsa Nacional Ponderado ($/kWh) 2021"], []]
    body = [[day, 150.5 + day.day] for day in DAYS]
    rows = [*title, ["Fecha", "Valor"], *body, ["Total general", 163.25]]
    yield Sample("xm_weighted", rows, "co.price_weighted", daily)
    header = ["", "Fecha", "Region Hidrologica", "Nombre Río", "Aportes Caudal m3/s"]
    rivers = [
        ["", day, region, river, 12.75, energy]
        for day in DAYS
        for region, river, energy in (
            ("ANTIOQUIA", "NARE", 100_000_000.5),
            ("CENTRO", "BOGOTÁ N.R.", ""),
            ("ORIENTE", "GUAVIO", 50_499_999.5 + 1e6 * day.day),
        )
    ]
    rows = [["", "Historico Aportes Diario 2021"], [*header, "Aportes Energía kWh"], *rivers]
    yield Sample("xm_inflow", rows, "co.inflow", daily)
    header = ["Fecha", "Demanda Energia SIN kWh", "Generación kWh", "Demanda No Atendida kWh"]
    rows = [["Demanda Energía SIN 2021"], header, *([d, 1e6 * v, 1.25e8, ""] for d, v in body)]
    yield Sample("xm_demand", rows, "co.demand", daily)
    yield Sample("reservoir", [["Fecha", "Volumen Útil Energía GWh"], *body], "co.reservoir", daily)
    header = ["Fecha", "Precio Escasez Activación", "Precio Escasez Inferior", "Precio Escasez"]
    yield Sample("scarcity", [header, *([d, v, "", 9.5] for d, v in body)], "co.scarcity", daily)
    header = ["", "Id", "Values_code", *(f"Values_Hour{h:02}" for h in range(1, 25)), "Date"]
    rows = [header, *([n, "Sistema", "Sistema", *across[d], d] for n, d in enumerate(DAYS))]
    yield Sample("precio_bolsa", rows, "co.price", hours)
    rows = [[n, "Sistema", int(1e6 * value), day] for n, (day, value) in enumerate(body)]
    yield Sample("aportes_energia", [["", "Id", "Value", "Date"], *rows], "co.inflow", daily)
    header = ["CodigoVariable", "FechaHora", "CodigoDuracion", "UnidadMedida", "Version", "Valor"]
    rows = [
        [variable, datetime(d.year, d.month, d.day, h), "PT1H", "COP/kWh", "TX2", across[d][h] + up]
        for variable, up in (("PB_Int", 7), ("PB_Nal", 0))
        for d in DAYS
        for h in range(24)
    ]
    yield Sample("simem", [header, *rows], "co.price", hours)


def _monthly():
    rows = [
        ["", "", "Índice de Precios del Productor"],
        ["", "", "Producción Nacional1 2", "", "Oferta Interna 1 3"],
        ["", "", "Producción Nacional", "Minería", "Oferta Interna", "Minería"],
        [2020, "Noviembre", 90.5, 91.5, 120.25, 93.5],
        ["", "Diciembre", 90.5, 91.5, 121.25, 93.5],
        [2021, "Enero ", 90.5, 91.5, 122.25, 93.5],
        ["", "Febrero (pr*)", 90.5, 91.5, 123.25, 93.5],
        ["Fuente: DANE"],
    ]
    months = pd.date_range("2020-11-01", periods=4, freq="MS")
    yield Sample("dane", rows, "co.ipp", {bogota(m): 120.25 + n for n, m in enumerate(months)})
    seasons = zip(("OND", "NDJ", "DJF", "JFM"), months, strict=True)
    rows = [[season, month.year, 26.5, month.month / 4 - 1.5] for season, month in seasons]
    expected = {month: month.month / 4 - 1.5 for month in months}
    yield Sample("oni", [["SEAS", "YR", "TOTAL", "ANOM"], *rows], "enso.oni", expected)


def _european():
    values = [-20.25 + 45.5 * n for n in range(len(AUTUMN))]
    expected = dict(zip(AUTUMN.tz_convert(None), values, strict=True))
    local = AUTUMN.tz_convert("Europe/Berlin")
    hours = list(zip(local, local + pd.Timedelta(hours=1), values, strict=True))
    form = "%d.%m.%Y %H:%M"
    zones = ("Deutschland/Luxemburg", "∅ Anrainer DE/LU", "Österreich", "DE/AT/LU")
    header = ["Datum von", "Datum bis", *(f"{zone} [€/MWh] Originalauflösungen" for zone in zones)]
    rows = [[f"{a:{form}}", f"{b:{form}}", v, 1.5, 2.5, "-"] for a, b, v in hours]
    yield Sample("smard", [header, *rows], "de.price", expected)
    rows = [[f"{a:{form}} - {b:{form}}", v] for a, b, v in hours]
    header = ["MTU (CET)", "Day-ahead Price [EUR/MWh]"]
    yield Sample("entsoe_old", [header, *rows], "de.price", expected, {"series": "de.price"})
    rows = [
        [f"{a:%d/%m/%Y %T (%Z)} - {b:%d/%m/%Y %T (%Z)}", "BZN|DE-LU", f"Sequence {n}", v + n - 1]
        for a, b, v in hours
        for n in (1, 2)
    ]
    header = ["MTU (CET/CEST)", "Area", "Sequence", "Day-ahead Price (EUR/MWh)"]
    yield Sample("entsoe_new", [header, *rows], "de.price", expected)
    rows = [[f"{a:%d.%m.%Y %H}:{30 * a.fold:02}", v, 2000.5, 7.5] for a, _, v in hours]
    header = ["date", "fixing_i_price", "fixing_i_volume", "fixing_ii_price"]
    yield Sample("tge", [header, *rows], "pl.price_pln", expected)
    rows = [[a.to_pydatetime().replace(tzinfo=None), v, 15000.5] for a, _, v in hours]
    header = ["date", "Price", "Ampirion Load Forecast"]
    yield Sample("epftoolbox", [header, *rows], "de.price", expected)
    yield Sample("Forecasts_DE", [["", "Real price", "DNN Ensemble"], *rows], "de.price", expected)
    options = {"series": "my.price", "column": "Price", "timezone": "Europe/Berlin"}
    header = ["Time", "Price (EUR/MWh)", "Load (MW)"]
    yield Sample("long", [header, *rows], "my.price", expected, options)


def _ordinary():
    hours = {bogota(day, hour): price(day, hour) for day in DAYS for hour in range(24)}
    options = {"series": "my.price", "timezone": "America/Bogota"}
    rows = [[day, hour + 1, price(day, hour)] for day in DAYS for hour in range(24)]
    yield Sample("hour_column", [["Día", "Hora", "Precio"], *rows], "my.price", hours, options)
    rows = [[day, *(price(day, hour) for hour in range(24))] for day in DAYS]
    yield Sample("wide", [["Date", *range(1, 25)], *rows], "my.price", hours, options)
    rows = [["Date", "Gas"], *([day, 1000.5 * day.day] for day in DAYS)]
    daily = {pd.Timestamp(day): 1000.5 * day.day for day in DAYS}
    yield Sample("daily", rows, "my.gas", daily, {"series": "my.gas"})


SAMPLES = {s.name: s for group in (_colombian, _monthly, _european, _ordinary) for s in group()}
