"""Each layout, saved again as people and spreadsheets do, gives the same values."""

import gzip
import unicodedata
from datetime import date, datetime

import pandas as pd
import pytest

from tests import commands
from tests.sources.files.samples import SAMPLES, read, usable, write_csv, write_xlsx

MONTHS = ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic")


def each_cell(rows, kind, change):
    return [[change(cell) if isinstance(cell, kind) else cell for cell in row] for row in rows]


def dates_as(rows, spell):
    def with_time(cell):
        return spell(cell) + (f" {cell:%H:%M}" if isinstance(cell, datetime) else "")

    return each_cell(rows, date, with_time)


def without_accents(text):
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def gzipped(path):
    path.write_bytes(gzip.compress(path.read_bytes()))
    return path


def grouped(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def write_page(path, rows):
    lines = ("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    path.write_text(f"<html><body><table>{''.join(lines)}</table></body></html>", "utf-8")
    return path


WAYS = {
    "web page": write_page,
    "csv": write_csv,
    "xlsx": write_xlsx,
    "gzip": lambda path, rows: gzipped(write_csv(path, rows)),
    "utf-8 with a mark": lambda path, rows: write_csv(path, rows, encoding="utf-8-sig"),
    "utf-16 with tabs": lambda path, rows: write_csv(path, rows, "\t", "utf-16", newline="\r\n"),
    "utf-16 unmarked": lambda path, rows: write_csv(path, rows, encoding="utf-16-be"),
    "latin-1": lambda path, rows: write_csv(path, rows, encoding="cp1252"),
    "pipes": lambda path, rows: write_csv(path, rows, "|"),
    "decimal commas": lambda path, rows: write_csv(path, rows, ";", decimal=","),
    "quoted decimal commas": lambda path, rows: write_csv(path, rows, decimal=","),
    "thousands": lambda path, rows: write_csv(path, each_cell(rows, float, grouped), ";"),
    "numbers as text": lambda path, rows: write_xlsx(path, each_cell(rows, float, str)),
    "title": lambda path, rows: write_csv(path, [["Descarga del 5 de mayo"], [], *rows]),
    "footer": lambda path, rows: write_csv(path, [*rows, [], ["Fuente: el operador, 2024"]]),
    "empty rows": lambda path, rows: write_xlsx(path, [r for row in rows for r in (row, [])]),
    "empty columns": lambda path, rows: write_csv(path, [["", *row, "", ""] for row in rows]),
    "padding": lambda path, rows: write_csv(path, each_cell(rows, object, lambda c: f" {c} ")),
    "upper case": lambda path, rows: write_csv(path, each_cell(rows, str, str.upper)),
    "lower case": lambda path, rows: write_csv(path, each_cell(rows, str, str.lower)),
    "no accents": lambda path, rows: write_csv(path, each_cell(rows, str, without_accents)),
    "day first": lambda path, rows: write_csv(path, dates_as(rows, lambda d: f"{d:%d/%m/%Y}")),
    "month first": lambda path, rows: write_csv(path, dates_as(rows, lambda d: f"{d:%m/%d/%Y}")),
    "spanish months": lambda path, rows: write_csv(
        path, dates_as(rows, lambda d: f"{d.day}-{MONTHS[d.month - 1]}-{d.year}")
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_layout_gives_the_same_values(tmp_path, way):
    for sample in SAMPLES.values():
        payload = read(WAYS[way](tmp_path / f"{sample.name}.dat", sample.rows), **sample.options)
        assert usable(payload, sample.series) == pytest.approx(sample.expected), sample.name


@pytest.mark.parametrize("name", ["daily", "hour_column", "long", "simem"])
def test_parquet(tmp_path, name):
    sample = SAMPLES[name]
    pd.DataFrame(sample.rows[1:], columns=sample.rows[0]).to_parquet(tmp_path / "saved")
    assert usable(read(tmp_path / "saved", **sample.options), sample.series) == sample.expected


@pytest.mark.parametrize("labels", [range(1, 25), [f"{hour:02}:00" for hour in range(24)]])
def test_hours_however_they_are_numbered(tmp_path, labels):
    sample = SAMPLES["xm_price"]
    rows = [*sample.rows[:2], ["Fecha", *labels, "Versión"], *sample.rows[3:]]
    assert usable(read(write_xlsx(tmp_path / "a.xlsx", rows))) == sample.expected


def test_gwh_as_well_as_kwh(tmp_path):
    sample = SAMPLES["xm_inflow"]
    rows = each_cell(sample.rows, float, lambda kwh: kwh / 1e6)
    rows = each_cell(rows, str, lambda label: label.replace("kWh", "GWh"))
    assert usable(read(write_xlsx(tmp_path / "a.xlsx", rows))) == pytest.approx(sample.expected)


@pytest.mark.parametrize("labels", [("", "TOTAL"), ("Colombia", "Colombia"), ("Total SIN", "")])
def test_a_national_total_among_the_rivers_is_not_added_to_them(tmp_path, labels):
    sample = SAMPLES["xm_inflow"]
    totals = [["", start.date(), *labels, "", 1e6 * gwh] for start, gwh in sample.expected.items()]
    path = write_xlsx(tmp_path / "a.xlsx", sample.rows + totals)
    assert usable(read(path)) == pytest.approx(sample.expected)


def test_columns_in_another_order(tmp_path):
    rows = [row[::-1] for row in SAMPLES["smard"].rows]
    payload = read(write_csv(tmp_path / "a.csv", rows))
    assert usable(payload, "de.price") == SAMPLES["smard"].expected


@pytest.mark.parametrize("spell", [float, "{:,}".format])
def test_years_that_a_spreadsheet_took_for_amounts(tmp_path, spell):
    path = write_csv(tmp_path / "a.csv", each_cell(SAMPLES["oni"].rows, int, spell))
    assert usable(read(path)) == SAMPLES["oni"].expected


def test_days_of_92_and_100_quarter_hours_give_their_hourly_and_daily_means(tmp_path):
    home, hourly, daily = tmp_path / "home", [], []
    for day, count in ((date(2024, 3, 31), 92), (date(2025, 10, 26), 100)):
        starts = pd.date_range(day, periods=count, freq="15min", tz="Europe/Berlin")
        lines = [[f"{start:%d.%m.%Y %H:%M}", n - 10.0] for n, start in enumerate(starts)]
        write_csv(tmp_path / f"{day}.csv", [["Datum", "Preis EUR/MWh"], *lines], ";", decimal=",")
        hourly += [(start, 4 * n - 8.5) for n, start in enumerate(starts[::4].tz_convert(None))]
        daily.append((day, (count - 1) / 2 - 10))
    commands.caudal(home, "import", *tmp_path.glob("*.csv"), "--series", "de.price")
    assert commands.rows(home, "SELECT start_utc, value FROM hourly ORDER BY 1") == hourly
    assert commands.rows(home, "SELECT day, value FROM daily ORDER BY 1") == daily
