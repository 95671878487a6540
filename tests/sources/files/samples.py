"""Made-up numbers in each publisher's layout, with the values that they stand for."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import xlwt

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


def write_xls(path, rows):
    """In the old format. Text that spells an error is stored as that error."""
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    sheet = book.add_sheet("Hoja1")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if str(cell).startswith("#"):
                sheet.row(down).set_cell_error(across, cell.replace("#N/A", "#N/A!"))
            elif isinstance(cell, date):
                sheet.write(down, across, cell, dated)
            elif cell != "":
                sheet.write(down, across, cell)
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
    header = ["date", "Price", "Ampirion Load Forecast", "PV+Wind Forecast"]
    with_inputs = [header, *([*row, 900.5] for row in rows)]
    yield Sample("epftoolbox", with_inputs, "de.price", expected)
    yield Sample("load", with_inputs, "de.load_forecast", dict.fromkeys(expected, 15000.5))
    yield Sample("wind", with_inputs, "de.renewables_forecast", dict.fromkeys(expected, 900.5))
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


def reservoirs(day):
    """Twenty made-up reservoirs and Bogotá's aggregate, in kWh. They sum to 12,100 GWh + day."""
    rows = [[day, f"EMB{n:02}", 500_000_000] for n in range(20)]
    return [*rows, [day, "AGREGADO", 2_100_000_000 + 1_000_000 * day.day]]


RESERVOIR_HEADER = ["Fecha", "CodigoEmbalse", "VolumenUtilDiarioEnergia"]


def _sums():
    nation = {bogota(day): 12_100 + day.day for day in DAYS}
    members = [[d, name, 700_000_000] for d in DAYS for name in ("NEUSA", "SISGA", "TOMINÉ")]
    rows = [RESERVOIR_HEADER, *(row for day in DAYS for row in reservoirs(day)), *members]
    yield Sample("simem_reservoirs", rows, "co.reservoir", nation)
    daily = {bogota(day): 160 + 16 * day.day for day in DAYS}
    rivers = [(f"RIO {n}", 1_000_000 * (10 + day.day), day) for day in DAYS for n in range(16)]
    rows = [["", "Id", "Name", "Value", "Date"], *([n, "Rio", *r] for n, r in enumerate(rivers))]
    yield Sample("aportes_energia_rios", rows, "co.inflow", daily)
    header = [["Fecha", "Nombre Río", "Aportes Energía kWh"], ["dd/mm/aaaa", "", "kWh"]]
    rows = [*header, *([day, name, kwh] for name, kwh, day in rivers)]
    yield Sample("units_row", rows, "co.inflow", daily)


def _units():
    hours = {bogota(day, hour): price(day, hour) for day in DAYS for hour in range(24)}
    rows = [[datetime(d.year, d.month, d.day, h), price(d, h)] for d in DAYS for h in range(24)]
    options = {"series": "co.price"}
    yield Sample("per_kwh", [["timestamp", "precio_kwh"], *rows], "co.price", hours, options)
    for series, label in {
        "co.price": "Precio Bolsa Nacional (COP/kWh)",
        "co.predispatch": "Predespacho Ideal (COP/kWh)",
        "co.price_transactions": "Precio de Transacciones en Bolsa",
    }.items():
        yield Sample(series[3:], [["fecha_hora", label], *rows], series, hours)
    rows = [[day, *(1000 * price(day, hour) for hour in range(24))] for day in DAYS]
    header = [["Fecha", *range(24)], ["", *["COP/MWh"] * 24]]
    yield Sample("units_under_hours", [*header, *rows], "co.price", hours, options)
    daily = {bogota(day): 150.0 + day.day for day in DAYS}
    rows = [["Fecha", "Total"], *([day, f"{150 + day.day}000 MWh"] for day in DAYS)]
    yield Sample("units_in_cells", rows, "co.demand", daily, {"series": "co.demand"})
    header = ["Fecha", "Precio Max. Bolsa diario", "PPP Bolsa diario", "Precio Escasez Ponderado"]
    rows = [header, *([day, 999.5, 150.0 + day.day, 850.5] for day in DAYS)]
    yield Sample("price_board", rows, "co.price_weighted", daily)
    yield Sample("weighted_scarcity", rows, "co.scarcity_weighted", dict.fromkeys(daily, 850.5))


SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
MONTH_NAMES = ("Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic")


def _two_axes():
    years = {year: [(year - 2021) / 2 - month / 8 for month in range(12)] for year in (2021, 2022)}
    years[2023] = [0.75, 1.25]
    months = {pd.Timestamp(y, m, 1): v for y in years for m, v in enumerate(years[y], 1)}
    rows = [[year, *values, *[""] * (12 - len(values))] for year, values in years.items()]
    yield Sample("oni_by_season", [["Year", *SEASONS], *rows], "enso.oni", months)
    own = {"series": "my.index"}
    with_mean = [["Año", *MONTH_NAMES, "Promedio"], *([*row, 0.5] for row in rows)]
    yield Sample("years_down", with_mean, "my.index", months, own)
    turned = [list(row) for row in zip(*with_mean, strict=True)]
    yield Sample("years_across", [["Índice, base 2018"], [], *turned], "my.index", months, own)
    bare = [[-99.9 if cell == "" else cell for cell in row] for row in rows]
    bare = [[2021, 2023], *bare, [-99.9], ["From the centre's monthly bulletin"]]
    yield Sample("no_header", bare, "my.index", months, own)
    calendar = pd.date_range("2023-01-01", "2023-03-31")
    days = {day: day.day_of_year + 0.5 for day in calendar}
    cells = {(day.day, day.month): value for day, value in days.items()}
    rows = [[day, *(cells.get((day, month), "") for month in (1, 2, 3))] for day in range(1, 32)]
    rows = [["Caudal medio en 2023"], ["Día", *MONTH_NAMES[:3]], *rows]
    yield Sample("days_by_months", rows, "my.index", days, own)


def _exchanges():
    starts = pd.date_range("2024-02-14 23:00", periods=24, freq="h")
    prices = [40.25 + 2.5 * hour for hour in range(24)]
    expected = dict(zip(starts, prices, strict=True))
    rows = [
        ["OMIE", "Fecha Emisión :14/02/2024 - 13:10", "", date(2024, 2, 15), "Precio (EUR/MWh)"],
        [],
        ["", *range(1, 25)],
        ["Precio marginal en el sistema español (EUR/MWh)", *(p + 1 for p in prices)],
        ["Precio marginal en el sistema portugués (EUR/MWh)", *prices],
        ["Energía total (MWh)", *(200 * p for p in prices)],
    ]
    yield Sample("omie", rows, "pt.price", expected)
    rows = [["MARGINALPDBC"], *([2024, 2, 15, h, p + 1, p] for h, p in enumerate(prices, 1)), ["*"]]
    yield Sample("omie_bare", rows, "es.price", expected)
    options = {"series": "es.price"}
    rows = [["Hora", "Precio"], *([hour, p] for hour, p in enumerate(prices, 1))]
    yield Sample("precios_20240215", rows, "es.price", expected, options)
    rows = [["Precios del 15 de febrero de 2024"], ["Precio", *prices]]
    yield Sample("bare_hours", rows, "es.price", expected, options)
    rows = [
        [date(2024, 2, 15), f"{h:02} - {(h + 1) % 24:02}", p + 1, p] for h, p in enumerate(prices)
    ]
    rows = [["Elspot Prices in EUR/MWh"], ["", "Hours", "SYS", "FI"], *rows]
    yield Sample("nord_pool", rows, "fi.price", expected)
    values = [300.5 + hour for hour in range(25)]
    autumn = dict(zip(AUTUMN[2:].tz_convert(None), values, strict=True))
    options = {"series": "my.price", "timezone": "Europe/Warsaw"}
    rows = [[20231029, *pair] for pair in zip([1, 2, "2A", *range(3, 25)], values, strict=True)]
    yield Sample("hour_2a", [["Data", "Godzina", "RCE"], *rows], "my.price", autumn, options)


GROUPS = (_colombian, _monthly, _european, _ordinary, _sums, _units, _two_axes, _exchanges)
SAMPLES = {sample.name: sample for group in GROUPS for sample in group()}
