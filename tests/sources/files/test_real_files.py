"""Every real file, against a reading that shares no code with Caudal's."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

from caudal.errors import InputError
from expectations.validate import validate
from tests.sources.files.samples import read, usable

BOGOTA_TO_UTC = pd.Timedelta(hours=5)
SMARD = "europe/Gro_handelspreise_202401010000_202501010000_Stunde.csv"


def assert_same(found, expected):
    """Only the order of a sum or a change of unit may move the last digits."""
    found, expected = pd.Series(found).sort_index(), expected.dropna().sort_index()
    np.testing.assert_array_equal(found.index, expected.index)
    np.testing.assert_allclose(found, expected.astype(float), rtol=1e-12)


def by_bogota_time(values):
    return values.set_axis(pd.DatetimeIndex(values.index) + BOGOTA_TO_UTC)


def by_hour(days):
    """From a frame with a row per day and 24 columns."""
    hours = np.tile(np.arange(24), len(days)).astype("m8[h]")
    starts = pd.DatetimeIndex(days.index).repeat(24) + hours
    return by_bogota_time(pd.Series(days.to_numpy(dtype=float).ravel(), starts))


def dated_rows(rows):
    dated = [row for row in rows if re.match(r"\d{4}-\d\d-\d\d", str(row[0]))]
    return pd.DataFrame([row[1:] for row in dated], [str(row[0])[:10] for row in dated])


def with_openpyxl(path):
    return dated_rows(openpyxl.load_workbook(path, data_only=True).worksheets[0].values)


def accepted(paths):
    verdicts = validate([batch for path in paths for batch in read(path).batches])
    assert not any(verdict.refusal for verdict in verdicts)
    rows = pd.concat(verdict.accepted for verdict in verdicts)
    return rows.set_index("start_utc")["value"]


def test_the_price_workbooks(reference):
    found = accepted((reference.ROOT / "xm/price").iterdir())
    assert len(found) == 231_887
    assert_same(found, reference.price().hourly["value"])


@pytest.mark.parametrize("name", ["inflow", "demand"])
def test_the_daily_workbooks(reference, name):
    found = accepted((reference.ROOT / "xm" / name).iterdir())
    assert_same(found, by_bogota_time(getattr(reference, name)().values))


@pytest.mark.parametrize(
    ("file", "name"), [("xm/reservoir.csv", "reservoir"), ("dane/IPP_Indices.xlsx", "ipp")]
)
def test_the_reservoir_and_the_producer_prices(reference, file, name):
    found = usable(read(reference.ROOT / file), f"co.{name}")
    assert_same(found, by_bogota_time(getattr(reference, name)().values))


@pytest.mark.parametrize(
    "name",
    [
        "2011.xlsx",
        "2016.xls",
        "Precio_Bolsa_Nacional_($kwh)_2022.xlsx",
        "Precio_Bolsa_Nacional_($kwh)_2022 (1).xlsx",
    ],
)
def test_prices_as_users_saved_them(reference, name):
    path = reference.ROOT / "xm/other" / name
    days = dated_rows(reference.sheet(path)) if path.suffix == ".xls" else with_openpyxl(path)
    assert_same(usable(read(path), "co.price"), by_hour(days.iloc[:, :24]))


def test_the_partial_last_day_of_demand_is_quarantined(reference):
    path = reference.ROOT / "xm/other/Demanda_Energia_SIN_2022.xlsx"
    days = by_bogota_time(with_openpyxl(path)[0].dropna() / 1e6)
    assert days.iloc[-1] == pytest.approx(0.0461)
    assert_same(accepted([path]), days.iloc[:-1])


def test_the_weighted_price_is_a_series_apart(reference):
    (path,) = reference.ROOT.glob("xm/other/*Ponderado*")
    assert_same(usable(read(path), "co.price_weighted"), by_bogota_time(with_openpyxl(path)[0]))


def test_frames_saved_from_pydataxm(reference):
    prices, inflows = (
        reference.ROOT / f"xm/other/{name}.csv" for name in ("precio_bolsa", "aportes_energia")
    )
    hours = pd.read_csv(prices, index_col="Date").filter(like="Hour")
    assert_same(usable(read(prices), "co.price"), by_hour(hours))
    days = pd.read_csv(inflows, index_col="Date")["Value"] / 1e6
    assert_same(usable(read(inflows), "co.inflow"), by_bogota_time(days))


@pytest.mark.parametrize(
    ("series", "word"),
    [
        ("co.scarcity", "ctivaci"),
        ("co.scarcity_lower", "nferior"),
        ("co.scarcity_upper", "uperior"),
        ("co.scarcity_weighted", "onderado"),
    ],
)
def test_the_scarcity_prices(reference, series, word):
    path = reference.ROOT / "xm/other/scarcity.csv"
    column = pd.read_csv(path, index_col=0).filter(like=word).squeeze()
    assert_same(usable(read(path), series), by_bogota_time(column))


@pytest.mark.parametrize("name", ["EC6945.csv", "EC6945_request.json"])
def test_simem_gives_every_version_of_the_national_price_alone(reference, name):
    path = reference.ROOT / "xm/api" / name
    if path.suffix == ".csv":
        records = pd.read_csv(path)
    else:
        records = pd.DataFrame(json.loads(path.read_bytes())["result"]["records"])
    national = records[records["CodigoVariable"] == "PB_Nal"]
    assert len(national) < len(records)
    starts = pd.to_datetime(national["FechaHora"]) + BOGOTA_TO_UTC
    expected = set(zip(starts, national["Version"], national["Valor"], strict=True))
    found = {
        batch.series.series_id: set(batch.rows[["start_utc", "version", "value"]].itertuples(False))
        for batch in read(path).batches
    }
    first = {row for row in expected if row[1] == "TX1"}
    assert found == {"co.price": expected, "co.price_tx1": first}


@pytest.mark.parametrize("name", ["price", "predispatch", "inflow", "reservoir", "demand"])
def test_two_columns_under_xms_name_for_the_series(reference, name):
    path = reference.ROOT / f"xm/recent/{name}.csv"
    expected = by_bogota_time(pd.read_csv(path, index_col=0).squeeze())
    assert_same(usable(read(path), f"co.{name}"), expected)


def test_a_saved_sinergox_reply(reference):
    path = reference.ROOT / "xm/api/AporEner_Sistema_2024-09.json"
    items = json.loads(path.read_bytes())["Items"]
    days = pd.Series({i["Date"]: float(i["DailyEntities"][0]["Value"]) / 1e6 for i in items})
    assert_same(usable(read(path), "co.inflow"), by_bogota_time(days))


@pytest.mark.parametrize(
    ("name", "series"), [("oni", "enso.oni"), ("oni-may-2025", "enso.oni"), ("roni", "enso.roni")]
)
def test_the_climate_indices(reference, name, series):
    path = reference.ROOT / f"climate/{name}.txt"
    anomalies = pd.read_csv(path, sep=r"\s+")["ANOM"]
    months = pd.date_range("1950-01-01", periods=len(anomalies), freq="MS")
    assert_same(usable(read(path), series), anomalies.set_axis(months))


@pytest.mark.parametrize("name", ["DE.csv", "Forecasts_DE_DNN_LEAR_ensembles.csv"])
def test_german_hours_forced_to_24_a_day(reference, name):
    path = reference.ROOT / "europe" / name
    hours = pd.read_csv(path, index_col=0, parse_dates=True)
    summer = np.ones(len(hours), dtype=bool)
    starts = hours.index.tz_localize("Europe/Berlin", ambiguous=summer, nonexistent="NaT")
    expected = hours.set_axis(starts.tz_convert(None))[starts.notna()]
    payload = read(path)
    held = ["price", "load_forecast", "renewables_forecast"] if name == "DE.csv" else ["price"]
    assert len(payload.batches) == len(held)
    for column, series in enumerate(held):
        assert_same(usable(payload, f"de.{series}"), expected.iloc[:, column])


def test_the_polish_fixing_stays_in_zloty(reference):
    path = reference.ROOT / "europe/electricity_prices_day_ahead_hourly_all.csv"
    table = pd.read_csv(path)
    wall = pd.DatetimeIndex(pd.to_datetime(table["date"], format="%d.%m.%Y %H:%M"))
    starts = wall.floor("h").tz_localize("Europe/Warsaw", ambiguous=wall.minute == 0)
    payload = read(path)
    assert [batch.series.unit for batch in payload.batches] == ["PLN/MWh"]
    expected = table["fixing_i_price"].set_axis(starts.tz_convert(None))
    assert_same(usable(payload, "pl.price_pln"), expected)


def a_year_of_hours(values, year):
    """Rows in order from midnight in Central Europe need no reading of their times."""
    return values.set_axis(pd.date_range(f"{year - 1}-12-31 23:00", periods=len(values), freq="h"))


def test_smard(reference):
    path = reference.ROOT / SMARD
    table = pd.read_csv(path, sep=";", decimal=",", thousands=".", na_values="-")
    payload = read(path)
    german = usable(payload, "de.price")
    assert len(german) == 8784
    assert sum(value < 0 for value in german.values()) == 457
    assert_same(german, a_year_of_hours(table.iloc[:, 2], 2024))
    polish = table.filter(like="Polen").squeeze()
    assert_same(usable(payload, "pl.price"), a_year_of_hours(polish, 2024))


def test_entsoe_exports(reference):
    new, old = reference.ROOT / "europe/CZ_2023.csv", reference.ROOT / "europe/entsoe2018.csv"
    assert_same(usable(read(new), "cz.price"), a_year_of_hours(pd.read_csv(new).iloc[:, 3], 2023))
    table = pd.read_csv(old, na_values=["n/e", "-"])
    real = table[~table.iloc[:, 0].str.startswith("25.03.2018 02:00")]
    assert_same(usable(read(old, series="de.price")), a_year_of_hours(real.iloc[:, 1], 2018))


@pytest.mark.parametrize(
    ("name", "series"),
    [("DE_60M_15M_overlap.xml", "de.price"), ("ES_day_ahead_price.xml", "es.price")],
)
def test_entsoe_documents_give_the_coupled_auction(reference, name, series):
    path = reference.ROOT / "europe" / name
    expected = {}
    for auction in ElementTree.parse(path).findall("{*}TimeSeries"):
        if auction.findtext("{*}classificationSequence_AttributeInstanceComponent.position") == "2":
            continue
        for period in auction.findall("{*}Period"):
            start, end = (period.findtext(f".//{{*}}{edge}")[:-1] for edge in ("start", "end"))
            step = period.findtext("{*}resolution")[2:-1] + "min"
            points = {int(p[0].text): float(p[1].text) for p in period.findall("{*}Point")}
            for position, time in enumerate(pd.date_range(start, end, freq=step)[:-1], 1):
                expected[time] = points[max(given for given in points if given <= position)]
    assert_same(usable(read(path), series), pd.Series(expected))


def test_a_saved_energy_charts_reply(reference):
    path = reference.ROOT / "europe/elecpriceforecast_energycharts.json"
    reply = json.loads(path.read_bytes())
    expected = pd.Series(reply["price"], pd.to_datetime(reply["unix_seconds"], unit="s"))
    assert_same(usable(read(path, series="de.price")), expected)


@pytest.mark.parametrize(
    ("pattern", "options", "cause"),
    [
        ("xm/api/demacome*", {}, "DemaCome"),
        ("xm/api/demacome*", {"series": "co.demand"}, "DemaCome"),
        ("xm/api/EC6945.csv", {"series": "co.price", "column": "PB_Int"}, "another variable"),
        ("xm/other/*Ponderado*", {"series": "co.price"}, "not co.price"),
        ("climate/roni.txt", {"series": "enso.oni"}, "enso.roni"),
        ("europe/electricity*", {"series": "pl.price"}, "not pl.price"),
        ("europe/CZ*", {"series": "de.price"}, "not de.price"),
        ("europe/ES*", {"series": "de.price"}, "es.price|ES"),
        ("europe/Forecasts*", {"series": "de.price", "column": "DNN 1"}, "is not de.price"),
        ("europe/entsoe2018.csv", {}, "--series"),
    ],
)
def test_another_variable_never_lands_in_a_named_series(reference, pattern, options, cause):
    (path,) = reference.ROOT.glob(pattern)
    with pytest.raises(InputError, match=cause):
        read(path, **options)
