"""Books as people type them. All are made up."""

from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from caudal.errors import InputError
from caudal.sources.books.reader import read_book
from caudal.valuation.book.positions import Entry

JANUARY, MARCH, JUNE, DECEMBER = (date(2025, month, 1) for month in (1, 3, 6, 12))
EXPECTED = [
    Entry("", "load", JANUARY, DECEMBER, 20e6),
    Entry("", "purchase", JANUARY, JUNE, 12.5e6, 310.0, tuple(range(17, 24))),
    Entry("", "future", MARCH, MARCH, price=402.5, contract="ELM", quantity=-10),
]
HEADER = "kind,start,end,energy,unit,price,hours,series,contract,quantity\n"
PLAIN = HEADER + (
    "load,2025-01,2025-12,20,GWh,,,,,\n"
    "purchase,2025-01,2025-06,12.5,GWh,310,17-24,,,\n"
    "future,2025-03,2025-03,,,402.5,,,ELM,-10\n"
)
SPANISH = (
    "Posición de la compañía;;;\n\n"
    "Tipo;Inicio;Fin;Energía;Unidad;Precio;Horas;Contrato;Cantidad;Contraparte\n"
    "Demanda;ene-2025;dic-2025;20.000,0;MWh.;;;;;\n;;;;\n"
    "COMPRA;Enero 2025;jun-25;12.500.000;kwh/mes;$ 310;17:00 a 24:00;C-17;;=1+1\n"
    "Futuro;mar-2025;;;;402,5;;elm;-10;\n"
    "Total;;;32.500,0;;;;;;\n"
    "Fuente: mesa de energía\n"
)
UNITS_IN_HEADERS = (
    "START\tEND\tKIND\tEnergy (MWh)\tPrice (COP/MWh)\tHours\tContract\tQuantity\n"
    "01/01/2025\t31/12/2025\tLoad\t20000\t\tall\t\t\n"
    "01/01/2025\t30/06/2025\tPurchase\t12.5 GWh\t310000\t17-20 & 20-24\t\t\n"
    "01/03/2025\t31/03/2025\tFuture\t\t402500\t\tELM\t(10)\n"
)
MONTH_FIRST = UNITS_IN_HEADERS.replace("31/12", "12/01").replace("30/06", "06/30")
MONTH_FIRST = MONTH_FIRST.replace("01/03", "03/01").replace("31/03", "03/31")


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "book.csv").write_bytes(text.encode(encoding))
    return read_book(tmp_path / "book.csv", **options)


def positions(book):
    return [replace(entry, row="") for entry in book.entries]


def workbook(path, **sheets):
    saved = openpyxl.Workbook()
    saved.remove(saved.active)
    for name, rows in sheets.items():
        sheet = saved.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved.save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [PLAIN, PLAIN.upper(), PLAIN.replace(",", "|"), SPANISH, UNITS_IN_HEADERS, MONTH_FIRST],
    ids=["plain", "capitals", "bars", "spanish", "units in headers", "month first"],
)
def test_the_same_book_saved_another_way_has_the_same_positions(tmp_path, text, encoding):
    assert positions(read(tmp_path, text.replace("\n", "\r\n"), encoding)) == EXPECTED


def test_what_is_not_used_is_named(tmp_path):
    unused, total, remark = read(tmp_path, SPANISH).notes
    assert "Contraparte" in unused
    assert "row 8 is a total" in total
    assert "row 9" in remark


def test_every_sheet_with_positions_is_read(tmp_path):
    header = ["Tipo", "Inicio", "Fin", "Energía", "Unidad", "Precio", "Horas"]
    first, last = datetime(2025, 1, 1), datetime(2025, 12, 1)
    path = workbook(
        tmp_path / "book.xlsx",
        Notas=[["Revisado en enero"]],
        Demanda=[["Libro"], [], header, ["demanda", first, last, 20, "GWh"]],
        Compras=[header, ["compra", first, datetime(2025, 6, 30), 12.5, "GWh", 310, "17-24"]],
    )
    book = read_book(path)
    assert positions(book) == EXPECTED[:2]
    assert book.entries[0].row == "sheet 'Demanda', row 4"


def test_a_sheet_of_positions_without_a_header_is_not_passed_over(tmp_path):
    good = [HEADER.strip().split(","), ["load", "2025-01", "2025-01", 1, "GWh"]]
    path = workbook(tmp_path / "b.xlsx", A=good, B=[["sale", "2025-01", "2025-01", 1, "GWh", 9]])
    with pytest.raises(InputError, match="sheet 'B', row 1 looks like a position"):
        read_book(path)


def test_hours_may_pass_midnight(tmp_path):
    (entry,) = read(tmp_path, HEADER + "load,2025-01,2025-01,1,GWh,,22-2,,,").entries
    assert entry.hours == (0, 1, 22, 23)


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("swap,2025-01,2025-02,1,GWh,300,,,,", "kind", "'swap' is not load"),
        (",2025-01,2025-02,1,GWh,300,,,,", "kind", "blank"),
        ("purchase;2025-01;2025-02;1;GWh;300", "kind", "is not load"),
        ("load,soon,2025-02,1,GWh,,,,,", "start", "'soon' is not a month"),
        ("load,2025-13,2026-02,1,GWh,,,,,", "start", "is not a month"),
        ("load,2025-01-15,2025-02,1,GWh,,,,,", "start", "whole months"),
        ("load,2025-03,2025-02,1,GWh,,,,,", "end", "before the start"),
        ("load,2025-03,,1,GWh,,,,,", "end", "blank"),
        ("load,2025-01,2025-02,,GWh,,,,,", "energy", "blank"),
        ("load,2025-01,2025-02,#REF!,GWh,,,,,", "energy", "not a number"),
        ("load,2025-01,2025-02,-4,GWh,,,,,", "energy", "negative"),
        ("load,2025-01,2025-02,4,MW,,,,,", "unit", "'MW' is not kWh"),
        ("load,2025-01,2025-02,4,,,,,,", "unit", "give kWh"),
        ("load,2025-01,2025-02,4 MWh,GWh,,,,,", "unit", "contradicts"),
        ("load,2025-01,2025-02,4,GWh,300,,,,", "price", "does not apply"),
        ("sale,2025-01,2025-02,4,GWh,,,,,", "price", "blank"),
        ("sale,2025-01,2025-02,4,GWh,USD 70,,,,", "price", "is in USD"),
        ("sale,2025-01,2025-02,4,GWh,310000,,,,", "price", "per MWh"),
        ("load,2025-01,2025-02,4,GWh,,17-25,,,", "hours", "not a span"),
        ("future,2025-01,2025-02,,,300,,,XYZ,1", "contract", "'XYZ' is not one"),
        ("future,2025-01,2025-02,,,300,,,ELM,1.5", "quantity", "whole number"),
        ("future,2025-01,2025-02,,,300,17-24,,ELM,1", "hours", "not the block"),
        ("future,2025-01,2025-02,,,402,5,,,ELM,1", "K", "decimal comma"),
    ],
)
def test_a_bad_row_stops_the_book_with_its_row_column_and_cause(tmp_path, row, column, cause):
    with pytest.raises(InputError, match=rf"^book.csv: row 6, column {column}: .*{cause}"):
        read(tmp_path, f"{PLAIN}\n{row}\n")


def test_an_ambiguous_number_is_not_guessed(tmp_path):
    text = "tipo;inicio;fin;energía;unidad\ndemanda;ene-2025;ene-2025;20.000;MWh\n"
    with pytest.raises(InputError, match=r"row 2, column energía: .*--decimal"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal=",").entries[0].energy == 20e6


@pytest.mark.parametrize("text", [HEADER, "a,b\n1,2\n"])
def test_a_file_with_no_positions_is_no_book(tmp_path, text):
    with pytest.raises(InputError, match="holds no positions"):
        read(tmp_path, text)
