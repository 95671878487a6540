"""Time on two axes, or partly in a title or the file's name; and hours that are counted."""

from datetime import date

import pandas as pd
import pytest

from caudal.errors import InputError
from tests.sources.files.samples import (
    MONTH_NAMES,
    SAMPLES,
    problems,
    read,
    usable,
    write_csv,
    write_xlsx,
)

OWN = {"series": "my.x"}
MADRID = OWN | {"timezone": "Europe/Madrid"}


def hours_from(start, values, step="h"):
    return dict(zip(pd.date_range(start, periods=len(values), freq=step), values, strict=True))


def test_fixed_width_months_whose_placeholders_touch(tmp_path):
    years = {2020: [-999.9] * 2 + [1.5] * 10, 2021: [-0.5] * 3 + [-999.9] * 9}
    lines = [f"{year}" + "".join(f"{v:6.1f}" for v in values) for year, values in years.items()]
    header = "YEAR" + "".join(f"{name:>6}" for name in MONTH_NAMES)
    (tmp_path / "a").write_text("\n".join(["ANOMALY", header, *lines]))
    payload = read(tmp_path / "a", **OWN)
    assert usable(payload) == hours_from("2020-03-01", [1.5] * 10 + [-0.5] * 3, "MS")
    assert problems(payload) == []


def test_a_placeholder_among_the_months_is_quarantined(tmp_path):
    rows = [[2020, *[0.5] * 5, -99.99, *[0.5] * 6], [2021, *[1.5] * 12]]
    payload = read(write_csv(tmp_path / "a", rows, " "), **OWN)
    assert len(usable(payload)) == 23
    assert problems(payload) == ["the value is a placeholder for missing data"]


def test_a_real_price_of_minus_99_9_is_kept(tmp_path):
    values = [50.5] * 12 + [-99.9] + [50.5] * 11
    path = write_csv(tmp_path / "a_2024-05-12.csv", [range(1, 25), values])
    assert usable(read(path, **MADRID)) == hours_from("2024-05-11 22:00", values)


def test_a_year_that_lacks_a_month_somewhere_is_not_shifted(tmp_path):
    rows = [["Year", *MONTH_NAMES], [2020, *[0.5] * 9], [2021, *[1.5] * 12], [2022, *[2.5] * 12]]
    found = usable(read(write_csv(tmp_path / "a", [*rows, [2023, 3.5]], " "), **OWN))
    assert found == hours_from("2021-01-01", [1.5] * 12 + [2.5] * 12 + [3.5], "MS")


def test_the_days_of_a_month_across_are_not_hours(tmp_path):
    rows = [
        ["Año", "Mes", *range(1, 32)],
        [2023, 1, *(n + 0.5 for n in range(31))],
        ["", 2, *(n + 0.5 for n in range(31, 59))],
    ]
    found = usable(read(write_xlsx(tmp_path / "a.xlsx", rows), **OWN))
    assert found == hours_from("2023-01-01", [n + 0.5 for n in range(59)], "D")


@pytest.mark.parametrize("month", [0, 5, 11])
def test_a_mistyped_month_is_quarantined(tmp_path, month):
    rows = [[name, 100.5, 110.5] for name in MONTH_NAMES]
    rows[month][0] = "Enreo"
    rows = [["Mes", 2022, 2023], ["", "índice", "índice"], *rows]
    payload = read(write_csv(tmp_path / "a", rows), **OWN)
    assert len(usable(payload)) == 22
    assert problems(payload) == ["the date or time cannot be read"] * 2


def test_two_tables_of_the_same_years_are_not_mixed(tmp_path):
    header = ["Year", *MONTH_NAMES]
    rows = [header, [2020, *[1.5] * 12], ["Standardised"], header, [2020, *[0.5] * 12]]
    with pytest.raises(InputError, match="second table starts at line 5"):
        read(write_csv(tmp_path / "a", rows), **OWN)


def test_months_with_no_year_ask_for_it(tmp_path):
    rows = [["Base 2018=100"], ["Mes", "IPC"], *([m, 100.5] for m in MONTH_NAMES[:4])]
    path = write_csv(tmp_path / "a.csv", rows)
    with pytest.raises(InputError, match="--year"):
        read(path, **OWN)
    assert usable(read(path, **OWN, year=2024)) == hours_from("2024-01-01", [100.5] * 4, "MS")


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("p_2024-02-15.csv", "Descargado el 20/02/2024"),
        ("INT_15_02_2024_15_02_2024.TXT", "Precios"),
        ("p20240215.1", "Precios"),
        ("p.csv", "Prices for February 15, 2024"),
        ("p_20240301.csv", "Precios 15.02.2024, actualizado 01.03.2024"),
    ],
)
def test_the_day_comes_from_a_title_or_else_the_name(tmp_path, name, title):
    values = [40.5 + hour for hour in range(24)]
    path = write_csv(tmp_path / name, [[title], ["Hora", *range(1, 25)], ["Precio", *values]])
    assert usable(read(path, **MADRID)) == hours_from("2024-02-14 23:00", values)


def test_hours_down_do_not_take_the_day_on_which_the_file_was_updated(tmp_path):
    values = [40.5 + hour for hour in range(24)]
    rows = [["Actualizado", date(2024, 3, 1)], ["Hora", "Total"], *enumerate(values, 1)]
    path = write_csv(tmp_path / "p_2024-02-15.csv", rows)
    assert usable(read(path, **MADRID)) == hours_from("2024-02-14 23:00", values)


def test_hours_down_and_days_across(tmp_path):
    rows = [["Hora", date(2024, 2, 15), date(2024, 2, 16)], *([h, h, h + 24] for h in range(1, 25))]
    found = usable(read(write_csv(tmp_path / "a", rows), **MADRID))
    assert found == hours_from("2024-02-14 23:00", range(1, 49))


@pytest.mark.parametrize("title", ["Precios", "Del 15/02/2024 al 16/02/2024"])
def test_hours_with_no_single_day_are_refused(tmp_path, title):
    path = write_csv(tmp_path / "p.csv", [[title], range(1, 25), [40.5] * 24])
    with pytest.raises(InputError, match=r"does not give its day.*file's name"):
        read(path, **MADRID)


@pytest.mark.parametrize(
    ("day", "start", "labels", "step"),
    [
        ("03/02/2024", "2024-02-02 23:00", range(1, 25), "h"),
        ("31/03/2024", "2024-03-30 23:00", range(1, 24), "h"),
        ("27/10/2024", "2024-10-26 22:00", range(1, 26), "h"),
        ("15/11/2025", "2025-11-14 23:00", range(1, 97), "15min"),
        (
            "26/10/2025",
            "2025-10-25 22:00",
            [f"H{h}Q{q}" for h in range(1, 26) for q in "1234"],
            "15min",
        ),
    ],
)
def test_omie_needs_no_option_on_any_day(tmp_path, day, start, labels, step):
    cents = [4.25 + n / 8 for n in range(len(labels))]
    rows = [["OMIE", "Fecha Emisión :01/01/2024", "", day], ["", *labels]]
    rows.append(["Precio marginal en el sistema español (Cent/kWh)", *cents])
    found = usable(read(write_csv(tmp_path / "a", rows, ";", decimal=",")), "es.price")
    assert found == hours_from(start, [10 * cent for cent in cents], step)


@pytest.mark.parametrize(
    "labels",
    [
        [1, 2, "2A", *range(3, 25)],
        [1, 2, "3A", "3B", *range(4, 25)],
        [0, 1, "2a", "2b", *range(3, 24)],
        ["00:00", "01:00", "2A:00", "2B:00", *(f"{hour}:00" for hour in range(3, 24))],
    ],
)
def test_the_repeated_autumn_hour_by_its_label(tmp_path, labels):
    values = [300.5 + hour for hour in range(25)]
    rows = [[date(2023, 10, 29), *pair] for pair in zip(labels, values, strict=True)]
    path = write_csv(tmp_path / "a", [["Date", "Hour", "Price"], *rows])
    assert usable(read(path, **MADRID)) == hours_from("2023-10-28 22:00", values)


def test_a_column_for_the_repeated_hour_is_blank_on_other_days(tmp_path):
    values = [300.5 + hour for hour in range(49)]
    rows = [
        ["Date", 1, 2, "2A", *range(3, 25)],
        [date(2023, 10, 28), *values[:2], "", *values[2:24]],
        [date(2023, 10, 29), *values[24:]],
    ]
    path = write_csv(tmp_path / "a", rows)
    assert usable(read(path, **MADRID)) == hours_from("2023-10-27 22:00", values)
    with pytest.raises(InputError, match="did not go back"):
        read(path, **OWN, timezone="UTC")


@pytest.mark.parametrize("skipped", [2, 3])
def test_the_spring_hour_may_be_left_out_by_its_start_or_its_end(tmp_path, skipped):
    hours = [hour for hour in range(1, 25) if hour != skipped]
    rows = [["Date", "Hour", "Price"], *([date(2024, 3, 31), h, h + 0.5] for h in hours)]
    found = usable(read(write_csv(tmp_path / "a", rows), **MADRID))
    assert found == hours_from("2024-03-30 23:00", [hour + 0.5 for hour in hours])


@pytest.mark.parametrize("series", ["fi.price", "my.price"])
def test_nord_pool_keeps_its_clock_whatever_zone_is_given(tmp_path, series):
    sample = SAMPLES["nord_pool"]
    path = write_csv(tmp_path / "a", sample.rows)
    payload = read(path, series=series, column="FI", timezone="Europe/Helsinki")
    assert usable(payload) == sample.expected
    assert payload.batches[0].series.timezone == "Europe/Helsinki"


def test_an_assumed_clock_that_is_not_the_exchanges_is_told(tmp_path):
    rows = [["time", "EUR/MWh"], ["2024-01-15 00:00", 50.5], ["2024-01-15 01:00", 60.5]]
    path = write_csv(tmp_path / "a", rows)
    assert "Central European" in read(path, series="fi.price").batches[0].warnings[0]
    assert not read(path, series="de.price").batches[0].warnings


def test_a_saved_predispatch_is_dated_by_its_folder_or_by_the_year_given(tmp_path):
    line = '"Costo Marginal",' + ", ".join(f"{500_000 + 1000 * hour}.00" for hour in range(24))
    expected = hours_from("2024-11-20 05:00", [500.0 + hour for hour in range(24)])
    (tmp_path / "2024-11").mkdir()
    for folder in (tmp_path, tmp_path / "2024-11"):
        (folder / "iMAR1120.txt").write_text(line)
    assert usable(read(tmp_path / "2024-11/iMAR1120.txt"), "co.predispatch") == expected
    assert usable(read(tmp_path / "iMAR1120.txt", year=2024, unit="COP/MWh")) == expected
    with pytest.raises(InputError, match="--year"):
        read(tmp_path / "iMAR1120.txt")
