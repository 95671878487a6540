"""Units however they are stated, and values of another step, auction or variable."""

import pandas as pd
import pytest

from caudal.catalog import SeriesSpec
from caudal.errors import InputError
from tests.sources.files.samples import DAYS, SAMPLES, problems, read, usable, write_csv


def daily(tmp_path, header, cells, titles=()):
    rows = [*([title] for title in titles), ["Fecha", header], *zip(DAYS, cells, strict=False)]
    return write_csv(tmp_path / "a.csv", rows, ";")


@pytest.mark.parametrize(
    ("header", "cell", "given", "unit"),
    [
        ("Price (EUR/MWhe)", 5, None, "EUR/MWh"),
        ("price_mwh_eur", 5, None, "EUR/MWh"),
        ("precio_kwh", 5, None, "per kWh"),
        ("precio_kwh", 5, "COP/kWh", "COP/kWh"),
        ("precio_kwh", 5, "COP/MWh", "COP/MWh"),
        ("valor_kwh", 5, "COP/kWh", "COP/kWh"),
        ("carga_mw", 5, "MWh", "MWh"),
        ("x", "5 €/MWh", None, "EUR/MWh"),
        ("x", "COP 5/kWh", None, "COP/kWh"),
        ("x", "5°C", None, "°C"),
        ("x", "5 m3/s", None, "m3/s"),
    ],
)
def test_the_unit_of_a_new_series(tmp_path, header, cell, given, unit):
    payload = read(daily(tmp_path, header, [cell] * 2), series="my.x", unit=given)
    assert payload.batches[0].series.unit == unit
    assert list(usable(payload).values()) == [5, 5]


def test_the_unit_option_settles_a_title_but_not_a_header(tmp_path):
    path = daily(tmp_path, "x", [150], ["Capacidad: 17.000 GWh"])
    assert list(usable(read(path, series="co.inflow", unit="MWh")).values()) == [0.15]
    with pytest.raises(InputError, match="omit it"):
        read(daily(tmp_path, "Precio (USD/MWh)", [50]), series="co.scarcity", unit="COP/kWh")


def test_a_header_and_a_row_of_units_that_disagree_need_the_option(tmp_path):
    path = write_csv(tmp_path / "a", [["Fecha", "Aportes Energía kWh"], ["", "GWh"], [DAYS[0], 90]])
    with pytest.raises(InputError, match=r"several units.*--unit"):
        read(path)
    assert list(usable(read(path, unit="GWh")).values()) == [90]


def test_cells_in_another_unit_are_converted_or_quarantined(tmp_path):
    path = daily(tmp_path, "x", ["150,5 GWh", "160 GWh", "170000 MWh", "80 m3/s"])
    payload = read(path, series="co.inflow")
    assert list(usable(payload).values()) == [150.5, 160, 170]
    assert problems(payload) == ["the value is in another unit than GWh"]


def test_a_price_per_mwh_of_no_currency_must_be_of_a_usual_size(tmp_path):
    found = usable(read(daily(tmp_path, "price_mwh", [850_000]), series="co.scarcity"))
    assert list(found.values()) == [850]
    with pytest.raises(InputError, match="--unit"):
        read(daily(tmp_path, "price_mwh", [210]), series="co.scarcity")


@pytest.mark.parametrize(("stored", "header"), [("EUR", "EUR/MWhe"), ("kWh", "precio_kwh")])
def test_a_series_stored_under_part_of_its_unit_takes_more_values(tmp_path, stored, header):
    known = {"my.x": SeriesSpec("my.x", stored, "UTC", "day")}
    found = usable(read(daily(tmp_path, header, [5]), series="my.x", known=known))
    assert list(found.values()) == [5]


@pytest.mark.parametrize(
    ("top", "step", "cause"),
    [
        ([["Fecha", "Aportes promedio mensual (GWh)"]], "MS", "monthly mean"),
        ([["Mes", "Aportes Energía GWh"]], "MS", "monthly values"),
        ([["Monthly inflows"], ["Date", "GWh"]], "ME", "monthly values"),
        ([["Fecha", "Promedio semanal GWh"]], "W", "weekly values"),
    ],
)
def test_means_over_longer_periods_do_not_enter_a_daily_series(tmp_path, top, step, cause):
    rows = [[day, 150.5] for day in pd.date_range("2023-01-01", periods=5, freq=step).date]
    path = write_csv(tmp_path / "a", [*top, *rows])
    with pytest.raises(InputError, match=f"{cause}.*--series"):
        read(path, series="co.inflow")
    assert len(usable(read(path, series="my.inflow"))) == 5


def test_first_days_of_months_are_days_if_nothing_says_otherwise(tmp_path):
    rows = [["Fecha", "Aportes Energía GWh"], ["2023-01-01", 150.5], ["2023-02-01", 160.5]]
    assert read(write_csv(tmp_path / "a", rows)).batches[0].rows["minutes"].tolist() == [1440] * 2


def test_weekly_anomalies_in_a_plain_table(tmp_path):
    rows = [["Week", "Nino34 SSTA"], ["2024-01-03", 1.9], ["2024-01-10", 1.8]]
    found = usable(read(write_csv(tmp_path / "a", rows), series="enso.nino34"))
    assert found == {pd.Timestamp("2023-12-31"): 1.9, pd.Timestamp("2024-01-07"): 1.8}


def auction(day, step, value, sequence):
    starts = pd.date_range(day, f"{day} 23:59", freq=step, tz="Europe/Berlin")
    return [[start, value, sequence] for start in starts]


def test_two_auctions_are_never_mixed(tmp_path):
    both = auction("2022-08-20", "h", 50.5, 1) + auction("2022-08-20", "15min", 60.5, 2)
    both.sort(key=lambda row: row[0])
    unmarked = [["", "price"], *(row[:2] for row in both)]
    with pytest.raises(InputError, match="two auctions"):
        read(write_csv(tmp_path / "a", unmarked), series="de.price")
    path = write_csv(tmp_path / "a", [["time", "price", "sequence"], *both])
    found = usable(read(path, series="de.price", column="price", rows=("sequence=1",)))
    assert list(found.values()) == [50.5] * 24
    later = [row[:2] for day in (21, 22) for row in auction(f"2022-08-{day}", "h", 70.5, 1)]
    found = usable(read(write_csv(tmp_path / "a", unmarked + later), series="de.price"))
    assert list(found.values()) == [70.5] * 48


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("a", "Precio de Transacciones en Bolsa"),
        ("a", "PTB"),
        ("709b84", "x"),
        ("a", "Predespacho"),
    ],
)
def test_a_neighbouring_price_never_enters_the_spot_price(tmp_path, name, header):
    path = write_csv(tmp_path / name, [["fecha", header], *SAMPLES["price"].rows[1:]])
    with pytest.raises(InputError, match=r"co\.price\b"):
        read(path, series="co.price")


def test_simem_transaction_prices_are_told_by_the_name(tmp_path):
    payload = read(write_csv(tmp_path / "709b84.csv", SAMPLES["simem"].rows))
    assert [batch.series.series_id for batch in payload.batches] == ["co.price_transactions"]


def test_a_series_of_ones_own_takes_the_german_price_and_not_its_inputs(tmp_path):
    sample = SAMPLES["epftoolbox"]
    assert usable(read(write_csv(tmp_path / "a", sample.rows), series="my.x")) == sample.expected
