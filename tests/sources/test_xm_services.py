import json
from datetime import date, timedelta

import pandas as pd
import pytest

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError, SourceError
from caudal.sources import simem, sinergox
from expectations.validate import validate
from tests.standins import Response
from tests.standins.fetching import fetch, values_of
from tests.standins.xm import ABSENT, Simem, Sinergox

TODAY, DAY = date(2025, 11, 10), date(2025, 10, 6)
HOURS = {f"Hour{hour:02}": f"{100 + hour}.50000" for hour in range(1, 25)}


@pytest.fixture
def xm():
    with Sinergox(TODAY) as server:
        yield server


@pytest.fixture
def versions():
    with Simem(TODAY) as server:
        yield server


def hourly_reply(metric="PrecBolsNaci", entity="Sistema", values=HOURS):
    item = {"Date": "2025-10-06", "HourlyEntities": [{"Id": entity, "Values": values}]}
    return json.dumps({"Metric": {"Id": metric}, "Items": [item]}).encode()


def record(**changes):
    return {
        "CodigoVariable": "PB_Nal",
        "FechaHora": "2025-10-06 23:00:00",
        "CodigoDuracion": "PT1H",
        "UnidadMedida": "COP/kWh",
        "Version": "TX2",
        "Valor": 250.5,
    } | changes


def test_hour01_starts_at_midnight_in_bogota():
    values = values_of(sinergox.read_saved(hourly_reply(), "", None))
    assert values["2025-10-06 05:00"] == 101.5
    assert values["2025-10-07 04:00"] == 124.5


def test_a_missing_hour_is_never_zero_however_it_is_spelled(xm):
    spellings = {3: "", 7: None, 23: ABSENT, 9: "1.234,5"}
    xm.missing_hours = {("co.price", DAY, hour): cell for hour, cell in spellings.items()}
    (verdict,) = validate(fetch(xm, "co.price", DAY))
    truth = xm.truth("co.price", DAY, DAY)
    assert verdict.accepted["value"].tolist() == truth.drop(truth.index[[*spellings]]).tolist()
    assert verdict.rejected["reason"].tolist() == [
        *["blank value"] * 2,
        "not a number",
        "blank value",
    ]
    assert verdict.rejected["received"][2] == "2025-10-06 Hour10 1.234,5"
    assert verdict.notes == ("Incomplete days: 2025-10-06",)


def test_omitted_and_blank_days_are_gaps(xm):
    xm.omitted_days = {("co.inflow", date(2025, 10, 7))}
    xm.blank_days = {("co.inflow", date(2025, 10, 8))}
    (batch,) = fetch(xm, "co.inflow", DAY, date(2025, 10, 9))
    assert batch.rows["start_utc"].dt.day.tolist() == [6, 9]
    assert batch.notes == ("Days listed with no values: 1",)


def test_the_unflagged_partial_day_of_demand_is_quarantined(xm):
    (verdict,) = validate(fetch(xm, "co.demand", TODAY - timedelta(days=9), TODAY))
    assert verdict.accepted["start_utc"].max() == xm.truth("co.demand", DAY).index[-1]
    (reason,) = verdict.rejected["reason"]
    assert reason.startswith("partial day")


def test_no_data_may_also_be_a_400(xm):
    xm.empty_as_400 = True
    assert fetch(xm, "co.price", TODAY) == []


def test_a_window_that_starts_before_2000_keeps_its_valid_days(xm):
    assert len(values_of(fetch(xm, "co.inflow", date(1999, 12, 20), date(2000, 1, 3)))) == 3


def test_days_beyond_the_window_are_left_to_their_own(xm):
    xm.reply_next(Response(200, hourly_reply()))
    assert values_of(fetch(xm, "co.price", DAY + timedelta(days=1))).empty


def test_a_blocked_address_gets_the_likely_cause(xm):
    xm.fail_next(403)
    with pytest.raises(SourceError, match="outside Colombia"):
        fetch(xm, "co.price", DAY)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (hourly_reply(metric="PrecBolsInt"), "PrecBolsInt, not PrecBolsNaci"),
        (hourly_reply(entity="Agente"), "not for the whole system"),
        (hourly_reply(values=HOURS | {"Hour00": "1"}), "Hour00 is not one of"),
        (hourly_reply(values={"H1": "1"}), "H1 is not one of"),
        (hourly_reply()[:-20], "not valid JSON"),
    ],
    ids=["metric", "entity", "hours from zero", "renamed hours", "cut short"],
)
def test_another_reply_is_never_read_as_the_price(xm, reply, cause):
    xm.reply_next(Response(200, reply))
    with pytest.raises(SourceError, match=cause):
        fetch(xm, "co.price", DAY)


def test_another_metric_needs_a_series_of_the_users_own():
    reply = hourly_reply(metric="DemaCome")
    for series in (None, CATALOG["co.demand"]):
        with pytest.raises(InputError, match=r"DemaCome.*--series and --unit"):
            sinergox.read_saved(reply, "", series)
    (batch,) = sinergox.read_saved(reply, "", SeriesSpec("my.load", "kWh", "", "day"))
    assert (batch.series.step, batch.rows["value"][0]) == ("intraday", 101.5)


def test_a_real_sinergox_reply(reference):
    content = (reference.ROOT / "xm/api/AporEner_Sistema_2024-09.json").read_bytes()
    kwh = [float(item["DailyEntities"][0]["Value"]) for item in json.loads(content)["Items"]]
    values = values_of(sinergox.read_saved(content, "", None))
    assert values.index.equals(pd.date_range("2024-09-01 05:00", periods=30))
    assert values.tolist() == [value / 1e6 for value in kwh]


def test_simem_keeps_every_version_of_the_national_price_alone(versions):
    old = date(2024, 5, 1)
    (batch,) = fetch(versions, "co.price", old)
    table = batch.rows.pivot(index="start_utc", columns="version", values="value")
    assert set(table) == {"TX1", "TX2", "TXR", "TXF", "TX3", "TX10"}
    assert table["TX10"].tolist() == versions.truth("co.price", old, old).tolist()
    assert batch.notes == ("Other variables passed over: PB_Int, PB_Tie",)


def test_simem_blanks_are_missing(versions):
    versions.blank_hours = {(DAY, 4)}
    values = values_of(fetch(versions, "co.price_tx1", DAY))
    assert values.index[values.isna()].tolist() == [pd.Timestamp("2025-10-06 09:00")]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [("success", "Error en la consulta"), ("status", "no existe"), ("errors", "It is required")],
)
def test_each_simem_failure_gives_its_reason(versions, shape, cause):
    versions.failure = shape
    with pytest.raises(SourceError, match=cause):
        fetch(versions, "co.price", DAY)


def test_simem_moves_to_its_newer_route_if_the_old_one_goes(versions):
    before = values_of(fetch(versions, "co.price", DAY))
    versions.route_withdrawn = True
    assert values_of(fetch(versions, "co.price", DAY)).equals(before)
    assert versions.requests[-1].path == "/datos-publicos"


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"UnidadMedida": "USD/MWh"}, "the unit is not COP/kWh"),
        ({"CodigoDuracion": "P1D"}, "the duration is not one hour"),
        ({"CodigoVariable": None}, "the variable is not named"),
        ({"Valor": True}, "not a number"),
    ],
)
def test_a_doubtful_simem_record_carries_its_problem(change, problem):
    (batch,) = simem.batches_from_records([record(), record(**change)], name="EC6945.csv")
    assert batch.rows["problem"].dropna().tolist() == [problem]
    assert set(batch.rows["start_utc"]) == {pd.Timestamp("2025-10-07 04:00")}


def test_simem_records_without_the_national_price_are_refused():
    with pytest.raises(InputError, match="PB_Int, not the national price"):
        simem.batches_from_records([record(CodigoVariable="PB_Int")])


def test_a_real_simem_reply(reference):
    content = (reference.ROOT / "xm/api/EC6945_request.json").read_bytes()
    expected = {
        (pd.Timestamp(row["FechaHora"]) + pd.Timedelta(hours=5), row["Version"]): row["Valor"]
        for row in json.loads(content)["result"]["records"]
        if row["CodigoVariable"] == "PB_Nal"
    }
    price, first = simem.read_saved(content, "", None)
    assert price.rows.set_index(["start_utc", "version"])["value"].to_dict() == expected
    assert (first.series.series_id, set(first.rows["version"])) == ("co.price_tx1", {"TX1"})


def envelope(records, **fields):
    return json.dumps({"success": True, "result": fields | {"records": records}}).encode()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (envelope([record(Version="TX1")], idDataset="709B84"), "EC6945.json"),
        (envelope([record()], name="Precio de transacciones en bolsa"), "reply.json"),
        (envelope([record()], name="Precio de bolsa horario"), "709b84.json"),
        (json.dumps([record()]).encode(), "downloads/PTB_2025.json"),
    ],
)
def test_transaction_prices_never_enter_the_spot_price(content, name):
    (batch,) = simem.read_saved(content, name, None)
    assert batch.series.series_id == "co.price_transactions"
    for spot in ("co.price", "co.price_tx1"):
        with pytest.raises(InputError, match=rf"co.price_transactions, not {spot}"):
            simem.read_saved(content, name, CATALOG[spot])


def test_records_that_could_be_either_price_need_the_users_word():
    with pytest.raises(InputError, match=r"--series co\.price or co\.price_transactions"):
        simem.batches_from_records([record()], name="transacciones/datos.csv")
    for series_id in ("co.price", "co.price_transactions"):
        (batch,) = simem.batches_from_records([record()], CATALOG[series_id])
        assert batch.series.series_id == series_id
    for only_spot in (record(Version="TX1"), record(FechaHora="2024-08-31 00:00:00")):
        assert simem.batches_from_records([only_spot])[0].series.series_id == "co.price"


@pytest.mark.parametrize(
    ("asked", "sent", "cause"),
    [
        ("co.price", "709b84", "co.price_transactions, not co.price"),
        ("co.price_transactions", "ec6945", "co.price, not co.price_transactions"),
        ("co.price", "96D56E", "dataset 96d56e"),
    ],
)
def test_a_reply_of_another_dataset_is_refused(versions, asked, sent, cause):
    versions.reply_next(Response(200, envelope([record()], idDataset=sent)))
    with pytest.raises(SourceError, match=cause):
        fetch(versions, asked, DAY)
