import json
import re
from datetime import date

import pandas as pd
import pytest

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError, SourceError
from caudal.sources import energy_charts, entsoe, entsoe_document
from caudal.sources.zones import zone_by_name
from tests.standins import Response
from tests.standins.europe import SEQUENCE, EnergyCharts, Entsoe, document, time_series
from tests.standins.fetching import fetch, values_of

TODAY, DAY = date(2026, 4, 10), date(2024, 6, 3)


@pytest.fixture(params=[EnergyCharts, Entsoe])
def either(request):
    with request.param(TODAY) as server:
        yield server


@pytest.fixture
def charts():
    with EnergyCharts(TODAY) as server:
        yield server


@pytest.fixture
def platform():
    with Entsoe(TODAY) as server:
        yield server


def curve(prices, zone="FR", start="2024-06-02 22:00", step="h", sequence=1):
    values = pd.Series(prices, pd.date_range(start, periods=len(prices), freq=step))
    return time_series(zone_by_name(zone), values, values.index[0].date(), sequence)


def read_xml(*curves, series=None):
    return entsoe.read_saved(document(curves).encode(), "", series)


def read_charts(times):
    stamps = [int(pd.Timestamp(time).timestamp()) for time in times]
    content = json.dumps({"unix_seconds": stamps, "price": [1] * len(stamps)}).encode()
    return energy_charts.read_saved(content, "", CATALOG["de.price"])[0].rows


@pytest.mark.parametrize(
    ("day", "count", "minutes"),
    [
        (date(2025, 3, 30), 23, 60),
        (date(2024, 10, 27), 25, 60),
        (date(2025, 9, 30), 24, 60),
        (date(2025, 10, 1), 96, 15),
        (date(2025, 10, 26), 100, 15),
        (date(2026, 3, 29), 92, 15),
    ],
)
def test_clock_changes_and_the_move_to_quarter_hours(either, day, count, minutes):
    (batch,) = fetch(either, "de.price", day)
    assert batch.rows["minutes"].tolist() == [minutes] * count
    assert batch.rows["start_utc"].is_unique


def test_negative_prices_arrive(either):
    values = values_of(fetch(either, "de.price", DAY, date(2024, 6, 23)))
    assert values.min() == either.truth("de.price", DAY, date(2024, 6, 23)).min() < 0


def test_germany_runs_through_the_split_of_its_zone(either):
    span = date(2018, 9, 29), date(2018, 10, 2)
    assert values_of(fetch(either, "de.price", *span)).equals(either.truth("de.price", *span))
    assert len(either.requests) == 2


@pytest.mark.parametrize(
    ("start", "end", "in_euros"),
    [
        (date(2017, 3, 1), date(2017, 3, 3), date(2017, 3, 1)),
        (date(2019, 11, 18), date(2019, 11, 20), date(2019, 11, 20)),
    ],
)
def test_no_zloty_lands_in_the_polish_price(either, start, end, in_euros):
    (batch,) = fetch(either, "pl.price", start, end)
    assert values_of([batch]).equals(either.truth("pl.price", in_euros, in_euros))
    assert re.search("Passed over .*(złoty|PLN)", batch.notes[0])


def test_a_null_price_is_missing_and_the_credit_is_kept(charts):
    charts.null_prices = {pd.Timestamp("2024-06-03 10:00")}
    charts.unit, charts.deprecated = "No Unit", True
    (batch,) = fetch(charts, "pl.price", DAY)
    assert set(batch.rows["start_utc"][batch.rows["value"].isna()]) == charts.null_prices
    assert batch.credit.startswith("Energy-Charts.info, CC BY 4.0")
    assert "withdraw" in batch.notes[0]


def test_energy_charts_in_another_unit_is_refused(charts):
    charts.unit = "PLN / MWh"
    with pytest.raises(SourceError, match="PLN / MWh, not EUR/MWh"):
        fetch(charts, "pl.price", DAY)


def test_null_arrays_are_no_data_but_unequal_ones_are_an_error(charts):
    charts.reply_next(Response(200, {"unix_seconds": None, "price": None, "deprecated": False}))
    assert values_of(fetch(charts, "de.price", DAY)).empty
    charts.reply_next(Response(200, {"unix_seconds": [0, 3600], "price": [1]}))
    with pytest.raises(SourceError, match="2 times for 1 prices"):
        fetch(charts, "de.price", DAY)


def test_neither_a_gap_nor_a_stray_time_changes_the_step():
    gapped = read_charts(["2025-11-03 00:00", "2025-11-03 00:15", "2025-11-03 02:00"])
    assert gapped["minutes"].tolist() == [15, 15, 15]
    stray = read_charts(["2024-11-03 00:00", "2024-11-03 01:07", "2024-11-03 02:00"])
    assert stray["minutes"].tolist() == [60, 60, 60]
    assert read_charts(["2025-11-03 00:00"])["minutes"].tolist() == [15]


def test_a_saved_energy_charts_reply_needs_its_zone(reference):
    content = (reference.ROOT / "europe/elecpriceforecast_energycharts.json").read_bytes()
    with pytest.raises(InputError, match="--series"):
        energy_charts.read_saved(content, "", None)
    values = values_of(energy_charts.read_saved(content, "", CATALOG["de.price"]))
    reply = json.loads(content)
    assert values.tolist() == reply["price"]
    assert [time.timestamp() for time in values.index] == reply["unix_seconds"]


def test_omitted_points_repeat_to_the_end_of_their_period_only():
    first, later = curve([5, 5, -2, 7, 7]), curve([9, 8], start="2024-06-03 10:00")
    assert first.count("<Point>") == 3
    assert values_of(read_xml(first, later)).tolist() == [5, 5, -2, 7, 7, 9, 8]


def test_an_omitted_point_is_missing_where_the_curve_lists_them_all():
    values = values_of(read_xml(curve([5, 5, 6]).replace("A03", "A01")))
    assert values.isna().tolist() == [False, True, False]


def test_quarters_win_over_the_same_hour_given_whole():
    start = "2025-10-02 22:00"
    quarters = curve([1, 2, 3, 4], start=start, step="15min")
    hours = curve([2.5], start=start, step="15min").replace("PT15M", "PT60M")
    batches = read_xml(hours.replace("22:15Z", "23:00Z"), quarters)
    assert values_of(batches).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "other",
    [
        curve([1, 2], "DE-LU", sequence=2),
        curve([1, 2], "DE-LU").replace("Agreement.type>A01", "Agreement.type>A07"),
        re.sub(f"<{SEQUENCE}>1<[^>]+>", "", curve([1, 2], "DE-LU", "2025-10-02", "15min")),
    ],
    ids=["second auction", "intraday", "unlabelled quarters"],
)
def test_another_auction_never_fills_a_gap(other):
    with pytest.raises(InputError, match="another auction"):
        read_xml(other)


def test_zloty_can_go_to_a_series_of_the_users_own():
    zloty = curve([150, 160], "PL", "2018-05-01")
    with pytest.raises(InputError, match=r"in PLN/MWH.*--series and --unit"):
        read_xml(zloty)
    (batch,) = read_xml(zloty, series=SeriesSpec("pl.price_pln", "PLN/MWh", "", "intraday"))
    assert (batch.series.timezone, batch.rows["value"].tolist()) == ("Europe/Warsaw", [150, 160])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<position>2<", "<position>9<", "do not fit"),
        ("<position>2<", "<position>1<", "do not fit"),
        ("PT60M", "P1Y", "resolution"),
        ("<end>2024", "<end>9024", "limit of 500,000 intervals"),
        (">A44<", ">A65<", "not A44"),
        ("</Period>", "", "not valid XML"),
        ("?>", '?><!DOCTYPE d [<!ENTITY price "7">]>', "never expanded"),
    ],
)
def test_a_damaged_document_is_refused_with_the_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        entsoe.read_saved(document([curve([1, 2])]).replace(old, new).encode(), "", None)


def test_too_many_tags_are_refused_before_parsing(monkeypatch):
    monkeypatch.setattr(entsoe_document, "MAX_TAGS", 20)
    with pytest.raises(InputError, match="limit of 20 XML tags"):
        read_xml(curve([1, 2]))


def test_another_zone_is_refused(platform):
    platform.reply_next(Response(200, document([curve([1, 2])])))
    with pytest.raises(SourceError, match=r"10YFR.*not PL"):
        fetch(platform, "pl.price", DAY)
    with pytest.raises(InputError, match="one zone"):
        read_xml(curve([1, 2]), curve([1, 2], "BE"))


def test_pages_are_followed(platform):
    span = date(2024, 1, 1), date(2024, 2, 25)
    assert values_of(fetch(platform, "de.price", *span)).equals(platform.truth("de.price", *span))
    assert [request.query["offset"] for request in platform.requests] == ["0", "100"]


def test_no_data_may_come_with_an_error_status(platform):
    platform.empty_status = 400
    assert fetch(platform, "de.price", date(2027, 1, 1)) == []


def test_a_missing_or_wrong_token_is_named_but_not_shown(platform):
    with pytest.raises(SourceError, match="CAUDAL_ENTSOE_TOKEN"):
        fetch(platform, "de.price", DAY, token=None)
    assert platform.requests == []
    with pytest.raises(SourceError, match=r"\(401\): Unknown token \*\*\*$"):
        fetch(platform, "de.price", DAY, token="an-expired-token")


@pytest.mark.parametrize(
    ("name", "periods", "steps"),
    [("DE_60M_15M_overlap.xml", 2, {60: 48}), ("ES_day_ahead_price.xml", 4, {60: 48, 15: 192})],
)
def test_real_documents(reference, name, periods, steps):
    content = (reference.ROOT / "europe" / name).read_bytes()
    (batch,) = entsoe.read_saved(content, name, None)
    assert batch.rows["minutes"].value_counts().to_dict() == steps
    listed = {}
    for period in content.decode().split("<Period>")[1 : periods + 1]:
        start = pd.Timestamp(re.search("<start>(.*)Z<", period)[1])
        step = pd.Timedelta(re.search("<resolution>(.*)<", period)[1])
        for position, price in re.findall(r"<position>(\d+)\D+?amount>(.*)<", period):
            listed[start + (int(position) - 1) * step] = float(price)
    values = values_of([batch])
    assert values.tolist() == pd.Series(listed).reindex(values.index, method="ffill").tolist()
