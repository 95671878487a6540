"""What is ambiguous, damaged or too large is refused with its cause. A bad row is set aside."""

import gzip
import os
import zipfile

import pytest

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.reader import find_files
from tests.sources.files.samples import SAMPLES, problems, read, usable, write_csv, write_xlsx

OWN = {"series": "my.x"}
DAILY = SAMPLES["daily"].rows


def text_file(tmp_path, text):
    path = tmp_path / "table.csv"
    path.write_text(text.replace(" // ", "\n") + "\n")
    return path


@pytest.mark.parametrize(
    ("text", "options", "settled_by", "values"),
    [
        ("date,x // 2024-01-01,5 // 2024-01-02,6", {}, OWN, [5, 6]),
        ("date,x // 01/02/2024,5 // 01/03/2024,6", OWN, {"date_order": "mdy"}, [5, 6]),
        ("date,x,y // 2024-01-01,5,7 // 2024-01-02,6,8", OWN, {"column": "y"}, [7, 8]),
        ("date,zone,x // 2024-01-01,N,5 // 2024-01-01,S,6", OWN, {"column": "S"}, [6]),
        ("date;x // 2024-01-01;1.234 // 2024-01-02;2.345", OWN, {"decimal": ","}, [1234, 2345]),
        ("t,x // 2024-01-01 00:00,5 // 2024-01-01 01:00,6", OWN, {"timezone": "UTC"}, [5, 6]),
        (
            "date,zone,x,y // 2024-01-01,N,5,7 // 2024-01-01,S,6,8",
            OWN | {"column": "y"},
            {"rows": ("S",)},
            [8],
        ),
        ("date,x,unit // 2024-01-01,5,MW // 2024-01-02,6,%", OWN, {"rows": ("%",)}, [6]),
        (
            "trade,settle,x // 2024-01-01,2024-01-03,5 // 2024-01-02,2024-01-04,6",
            OWN,
            {"date_column": "trade"},
            [5, 6],
        ),
        (
            "fecha,valor_kwh // 2024-01-01,850",
            {"series": "co.scarcity"},
            {"unit": "COP/kWh"},
            [850],
        ),
        ("fecha,x // 2024-01-01,150000000", {"series": "co.inflow"}, {"unit": "kWh"}, [150]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    tmp_path, text, options, settled_by, values
):
    path = text_file(tmp_path, text)
    with pytest.raises(InputError, match="--" + next(iter(settled_by)).replace("_", "-")):
        read(path, **options)
    assert list(usable(read(path, **options, **settled_by)).values()) == values


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("date,x // 13/01/2024,5 // 01/14/2024,6", OWN, "mix day first"),
        ("date,x // 13/01/2024,5", OWN | {"date_order": "mdy"}, "contradicts"),
        ("date,x // 24-01-15,5 // 24-01-16,6 // 24-01-17,7", OWN, "which part .* is the year"),
        ("date,x // 2024-01-01,5,25 // 2024-01-02,6,5", OWN, "more cells than the header"),
        ("date,hour,x // 2024-01-01,7,5 // 2024-01-01,8,6", OWN, "0-23 or 1-24"),
        ("date,x // 2024-01-01,5 // date,y // 2024-01-02,6", OWN, "second table"),
        ("date,x GWh // 2024-01-01,5", OWN | {"unit": "kWh"}, "converts nothing"),
        ("date,USD/kWh // 2024-01-01,5", {"series": "co.scarcity"}, "cannot enter"),
        ("date,x // 2024-01-01,5 // 2024-01-02,6", {"series": "co.price"}, "daily values"),
        ("just,some // words,here", OWN, "no rows with a date and a number"),
        ("<html><body>Not found</body></html>", OWN, "HTML or XML"),
    ],
)
def test_a_file_that_cannot_be_read_safely_says_why(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text_file(tmp_path, text), **options)


@pytest.mark.parametrize("options", [{}, {"series": "co.price"}])
def test_the_international_price_is_not_the_national_one(tmp_path, options):
    rows = [["Precio Bolsa Internacional ($/kWh)"], *SAMPLES["xm_price"].rows[2:]]
    with pytest.raises(InputError, match="--series"):
        read(write_xlsx(tmp_path / "Precio_Bolsa_Nacional.xlsx", rows), **options)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (["2021-02-30", 1.5], "date or time cannot be read"),
        (["2021-03-15", "'); DROP TABLE observations; --"], "not a number"),
        (["2021-03-15", -9999], "placeholder"),
        (["2021-03-15", 1, 5], "more cells"),
    ],
)
def test_a_bad_row_is_kept_with_its_problem(tmp_path, row, problem):
    payload = read(write_csv(tmp_path / "a.csv", [*DAILY[:3], row, *DAILY[3:]]), **OWN)
    assert usable(payload) == SAMPLES["daily"].expected
    (found,) = problems(payload)
    assert problem in found


def test_a_day_with_an_unreadable_river_is_not_summed_without_it(tmp_path):
    *rows, last = SAMPLES["xm_inflow"].rows
    payload = read(write_xlsx(tmp_path / "a.xlsx", [*rows, [*last[:-1], "pendiente"]]))
    assert len(usable(payload)) == 3
    assert problems(payload) == ["one of the day's rows cannot be read"]


def test_several_sheets_need_a_choice(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", DAILY[:3], Later=DAILY)
    with pytest.raises(InputError, match="--sheet"):
        read(path, **OWN)
    assert usable(read(path, **OWN, sheet="later")) == SAMPLES["daily"].expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 8, "not text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        (b"PAR1 and no more", "damaged"),
        (gzip.compress(b"date,x\n" * 99)[:-9], "damaged"),
    ],
    ids=["empty", "binary", "xlsx", "xls", "parquet", "gzip"],
)
def test_a_damaged_file(tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a", **OWN)


@pytest.mark.parametrize(
    ("limit", "write"),
    [
        ("FILE_BYTES", write_csv),
        ("UNPACKED_BYTES", write_xlsx),
        ("ROWS", write_csv),
        ("ROWS", write_xlsx),
        ("CELLS", write_csv),
        ("CELLS", write_xlsx),
        ("VALUES", write_csv),
        ("LINE_CHARACTERS", write_csv),
    ],
)
def test_each_limit_is_enforced(tmp_path, monkeypatch, limit, write):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit"):
        read(write(tmp_path / "a", DAILY), **OWN)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "1">]><worksheet', "entities"),
        (b'<c r="B5"', b'<c r="XFD1048576"><v>1</v></c><c', "limit"),
    ],
)
def test_a_workbook_is_measured_before_it_is_opened(tmp_path, old, new, cause):
    with (
        zipfile.ZipFile(write_xlsx(tmp_path / "a.xlsx", DAILY)) as source,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as changed,
    ):
        for name in source.namelist():
            changed.writestr(name, source.read(name).replace(old, new))
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "b.xlsx", **OWN)


def test_json_has_a_lower_limit_than_a_table(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "REPLY_BYTES", 30)
    (tmp_path / "a.json").write_text('{"unix_seconds": [1700000000], "price": [50.5]}')
    with pytest.raises(InputError, match="limit of 0 MB for JSON"):
        read(tmp_path / "a.json", series="de.price")
    assert usable(read(write_csv(tmp_path / "a.csv", DAILY), **OWN))


def test_a_pipe_is_refused_without_waiting_on_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        read(tmp_path / "pipe")


def test_a_folder_gives_each_file_once_without_the_clutter(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/loop").symlink_to(tmp_path)
    for name in ("b.csv", "inner/a.csv", ".DS_Store", "~$b.xlsx", "Thumbs.db"):
        (tmp_path / name).touch()
    found = find_files([tmp_path, tmp_path / "b.csv"])
    assert found == [tmp_path / "b.csv", tmp_path / "inner/a.csv"]
