"""Derivex's workbook of closes, and sheets with cells far from their table."""

import tracemalloc
from datetime import date

import openpyxl
import pytest

from caudal.errors import InputError
from caudal.home import Home
from caudal.sources.files.hints import Hints
from caudal.sources.files.reader import read_grids
from tasks.importing import import_paths
from tests import commands
from tests.sources.files.samples import SAMPLES, read, usable, write_csv, write_xlsx
from tests.sources.files.test_resaved import WAYS

DAYS = [date(2024, 1, day) for day in (15, 16, 17)]
ROWS = [
    ["Fecha", "#REF!", "#REF!"],
    ["Nemo", "ELMG24F", "NTBZ25F"],
    [DAYS[0], 500.5, 310.25],
    [DAYS[1], 510.5, ""],
    [DAYS[2], 520.5, 320.25],
]
CLOSES = {
    (DAYS[0], "ELM", date(2024, 2, 1)): 500.5,
    (DAYS[1], "ELM", date(2024, 2, 1)): 510.5,
    (DAYS[2], "ELM", date(2024, 2, 1)): 520.5,
    (DAYS[0], "NTB", date(2025, 12, 1)): 310.25,
    (DAYS[2], "NTB", date(2025, 12, 1)): 320.25,
}


def closes(payload):
    rows = payload.quotes.rows[payload.quotes.rows["problem"].isna()]
    return {(r.day.date(), r.contract, r.month.date()): r.close for r in rows.itertuples()}


def stored(home):
    rows = commands.rows(home, "SELECT day, contract, month, close FROM futures_quotes")
    return {row[:3]: row[3] for row in rows}


def with_cells(path, rows, **cells):
    book = openpyxl.load_workbook(write_xlsx(path, rows))
    for place, cell in cells.items():
        book.active[place] = cell
    book.save(path)
    return path


@pytest.mark.parametrize("way", WAYS)
def test_the_closes_however_they_are_saved(tmp_path, way):
    payload = read(WAYS[way](tmp_path / "a.dat", ROWS))
    assert closes(payload) == CLOSES
    assert payload.quotes.warnings == ()


def test_a_bad_code_or_price_is_named_by_sheet_and_cell_and_the_rest_is_loaded(tmp_path):
    faults = [
        ["Nemo", "XYZF24F", "MTBA24F", "MTBH24F", "MTBJ24F", "MTBK24F"],
        [DAYS[0], 1.5, 2.5, "pendiente", "#VALUE!", 280.5],
        [DAYS[1], 1.5, 2.5, 280_500, "", ""],
    ]
    path = write_xlsx(tmp_path / "a.xlsx", ROWS, **{"Cierre MTB": faults})
    screen = commands.caudal(tmp_path / "home", "import", path).stderr
    for cell, cause in {
        "B1: 'XYZF24F'": "the contract code is unknown",
        "C1: 'MTBA24F'": "the contract code is unknown",
        "D2: 'pendiente'": "the price is not a number",
        "E2: '#VALUE!'": "the price is not a number",
        "D3: '280500'": "the price is not between",
    }.items():
        assert f"sheet 'Cierre MTB', cell {cell}: {cause}" in screen
    assert stored(tmp_path / "home") == CLOSES | {(DAYS[0], "MTB", date(2024, 5, 1)): 280.5}
    assert commands.value(tmp_path / "home", "SELECT count(*) FROM quarantine") == 7


def test_a_day_given_twice_counts_once_unless_its_prices_differ(tmp_path):
    payload = read(write_xlsx(tmp_path / "a.xlsx", [*ROWS, [DAYS[2], 520.5, 999.5]]))
    assert closes(payload) == dict(list(CLOSES.items())[:-1])
    assert "2024-01-17 is given twice" in payload.quotes.warnings[0]


def test_overlapping_copies_merge_and_either_can_be_undone(tmp_path):
    home, new_day = tmp_path / "home", date(2024, 1, 18)
    later = [*ROWS[:2], [DAYS[2], 525.5, 320.25], [new_day, 530.5]]
    paths = [write_xlsx(tmp_path / "a.xlsx", ROWS), write_xlsx(tmp_path / "b.xlsx", later)]
    *_, last = import_paths(Home(home), paths, Hints(), dry_run=False)
    merged = last.loads[0].merged
    assert (merged.new, merged.revised, merged.unchanged) == (1, 1, 1)
    assert stored(home) == CLOSES | closes(last.payload)
    commands.caudal(home, "undo", 1)
    assert stored(home) == closes(last.payload)


def test_one_future_can_be_a_series_of_ones_own(tmp_path):
    other = [["Nemo", "MTBG24F"], [DAYS[0], 1.5]]
    path = write_xlsx(tmp_path / "a.xlsx", other, ELM=ROWS)
    assert list(usable(read(path, series="my.elm", column="ELMG24F")).values()) == [
        500.5,
        510.5,
        520.5,
    ]
    with pytest.raises(InputError, match="--series"):
        read(path, column="ELMG24F")


@pytest.mark.parametrize("place", ["XDT1", "XDT4", "AX3", "XFD1048576", "A1048576"])
@pytest.mark.parametrize("cell", ["#VALUE!", 7.5])
def test_a_far_cell_changes_nothing_and_costs_nothing(tmp_path, place, cell):
    sample = SAMPLES["daily"]
    path = with_cells(tmp_path / "a.xlsx", sample.rows, **{place: cell})
    tracemalloc.start()
    (grid,) = read_grids(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000
    assert grid.cell_name(4, 1) == "B5"
    assert usable(read(path, **sample.options)) == sample.expected
    assert closes(read(with_cells(path, ROWS, **{place: cell}))) == CLOSES


def test_cells_keep_their_names_when_a_sheet_is_closed_up(tmp_path):
    path = with_cells(
        tmp_path / "a.xlsx", ROWS, XDT2="ELMH24F", XDT4="?!", A90000=DAYS[0], C90000="x"
    )
    warnings = read(path).quotes.warnings
    assert [warning.split(":")[0][-6:] for warning in warnings] == ["l XDT4", "C90000"]


def test_a_text_file_saved_from_such_a_sheet(tmp_path):
    rows = [[*row, *[""] * 16_000] for row in ROWS]
    rows[0][-1] = "#VALUE!"
    assert closes(read(write_csv(tmp_path / "a.csv", rows))) == CLOSES


def test_the_real_workbook(reference):
    found = closes(read(reference.ROOT / "derivex/Cierre_Futuros_2022_2024.xlsx"))
    elm = [close for (_, contract, _), close in found.items() if contract == "ELM"]
    assert len(elm) == 52_813
    assert sum(elm) / len(elm) == pytest.approx(347.3579, abs=5e-5)
    assert found[date(2023, 6, 30), "ELM", date(2023, 12, 1)] == 445.26
    assert {contract for _, contract, _ in found} == {"ELM", "MTB", "DTB", "NTB"}
