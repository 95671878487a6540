import json
from datetime import date

import pandas as pd
import pytest

from caudal.catalog import CATALOG
from caudal.errors import InputError, SourceError
from caudal.sources import banrep, noaa
from expectations.validate import validate
from tests.standins.fetching import fetch, values_of
from tests.standins.indices import Banrep, Noaa, weekly_text

TODAY = date(2025, 11, 10)


def ipp_reply(points, title="Índice de precios del productor", number=351):
    data = [[int(pd.Timestamp(time).timestamp() * 1000), value] for time, value in points.items()]
    return json.dumps(
        [{"id": number, "nombre": title, "descripcionPeriodicidad": "", "data": data}]
    ).encode()


@pytest.mark.parametrize(
    "text",
    [
        "SEAS YR ANOM\nNDJ 1950 -0.25\nDJF 1951 1.50\n",
        "Relative index\r\n\r\nseas;yr;anom\r\nndj;1950;-0,25\r\n;;\r\nDJF;1951;1,5",
        '"SEAS","YR","ANOM"\n"NDJ","1950","-0.25"\n"DJF","1951","1.5"\n',
    ],
)
def test_a_season_is_filed_under_its_middle_month(text):
    (batch,) = noaa.read_saved(text.encode(), "", None)
    assert batch.series.series_id == "enso.roni"
    expected = {pd.Timestamp("1950-12-01"): -0.25, pd.Timestamp("1951-01-01"): 1.5}
    assert values_of([batch]).to_dict() == expected


def test_a_short_line_never_gives_the_temperature_as_the_index():
    (batch,) = noaa.read_saved(b"SEAS YR TOTAL ANOM\nDJF 1951 26.10\n", "", None)
    assert batch.rows["problem"].tolist() == ["not a season, a year and a value"]


def test_oni_and_roni_are_never_spliced():
    with pytest.raises(InputError, match=r"enso\.roni, not enso\.oni"):
        noaa.read_saved(b"SEAS YR ANOM\nDJF 1951 0.1\n", "oni.txt", CATALOG["enso.oni"])


def test_a_restated_history_arrives_whole_and_a_placeholder_is_missing():
    with Noaa(TODAY) as server:
        before = values_of(fetch(server, "enso.oni", TODAY))
        server.restated_by, server.blank_months = 0.21, {date(1997, 3, 1)}
        change = values_of(fetch(server, "enso.oni", TODAY)) - before
    assert change.index[change.isna()].tolist() == [pd.Timestamp("1997-03-01")]
    assert change.dropna().to_numpy() == pytest.approx(0.21)
    assert change.index[[0, -1]].tolist() == [pd.Timestamp("1950-01"), pd.Timestamp("2025-09")]


def test_the_real_oni_file(reference):
    values = values_of(noaa.read_saved((reference.ROOT / "climate/oni.txt").read_bytes(), "", None))
    assert values.to_dict() == reference.oni().values.to_dict()


@pytest.mark.parametrize(
    "stamp",
    ["2020-03-31 05:00", "2020-03-31", "2020-03-01", "2020-03-01 05:00", "2020-04-01 04:59"],
)
def test_an_ipp_stamp_names_its_month_in_either_clock(stamp):
    (batch,) = banrep.read_saved(ipp_reply({stamp: 123.4}), "", None)
    assert values_of([batch]).to_dict() == {pd.Timestamp("2020-03-01 05:00"): 123.4}
    assert batch.series.series_id == "co.ipp"


@pytest.mark.parametrize("title", ["Índice de precios al consumidor", "IPP, Producción Nacional"])
def test_another_index_never_lands_in_the_ipp(title):
    with Banrep(TODAY) as server, pytest.raises(SourceError, match=title):
        server.title = title
        fetch(server, "co.ipp", TODAY)


def test_a_rebased_ipp_is_refused():
    with pytest.raises(InputError, match="another base"):
        banrep.read_saved(ipp_reply({"2014-12-31": 61.2}), "", None)


def test_a_null_month_is_missing():
    with Banrep(TODAY) as server:
        server.blank_months = {date(2020, 2, 1)}
        values = values_of(fetch(server, "co.ipp", TODAY))
    assert values.index[values.isna()].tolist() == [pd.Timestamp("2020-02-01 05:00")]


def test_the_ipp_is_series_351_and_a_reply_with_another_number_is_refused():
    with Banrep(TODAY) as server:
        fetch(server, "co.ipp", TODAY)
        assert server.requests[0].query == {"idSerie": "351"}
        server.title = "Índice de Precios del Productor (IPP)"
        for server.number, cause in ((3, "domestic output"), (352, "numbered 352")):
            with pytest.raises(SourceError, match=cause):
                fetch(server, "co.ipp", TODAY)


def test_a_reply_without_a_number_needs_a_title_that_names_its_index():
    points = {"2020-03-31": 123.4}
    with pytest.raises(InputError, match="numbered nothing"):
        banrep.read_saved(ipp_reply(points, number=None), "", None)
    (batch,) = banrep.read_saved(ipp_reply(points, "IPP, Oferta interna", None), "", None)
    assert batch.series.series_id == "co.ipp"


def test_the_real_reply_of_series_3_is_domestic_output(reference):
    content = (reference.ROOT / "banrep/series_3.json").read_bytes()
    (batch,) = banrep.read_saved(content, "ipp.json", None)
    assert (batch.series.series_id, batch.rows["value"][0]) == ("co.ipp_production", 43.87)
    with pytest.raises(InputError, match="series 351"):
        banrep.read_saved(content, "ipp.json", CATALOG["co.ipp"])


def test_the_real_weekly_file_is_whole_and_its_weeks_start_on_sunday(reference):
    content = (reference.ROOT / "climate/wksst9120.for").read_bytes()
    (result,) = validate(noaa.read_saved(content, "wksst9120.for", None))
    lines = content.decode().splitlines()[4:]
    sundays = pd.to_datetime([line[1:10] for line in lines], format="%d%b%Y") - pd.Timedelta("3D")
    assert result.checks["success"].all()
    assert result.accepted["start_utc"].tolist() == sundays.tolist()
    assert result.accepted["value"].tolist() == [float(line[45:49]) for line in lines]


def test_a_short_weekly_line_is_quarantined_and_leaves_a_gap():
    anomalies = pd.Series([-0.4, 0.2, 1.1], pd.date_range("2024-01-07", periods=3, freq="7D"))
    lines = weekly_text(anomalies).splitlines()
    lines[-2] = lines[-2][:10] + lines[-2][23:]
    (result,) = validate(noaa.read_saved("\n".join(lines).encode(), "", None))
    assert result.accepted["value"].tolist() == [-0.4, 1.1]
    assert result.rejected["reason"].tolist() == ["not a date and eight numbers"]
    assert result.notes == ("Gaps, ending before: 2024-01-21",)


def test_anomalies_against_the_older_base_period_are_not_spliced_in():
    text = weekly_text(pd.Series([0.1], pd.DatetimeIndex(["2020-01-05"])))
    with pytest.raises(InputError, match="1981-2010"):
        noaa.read_saved(text.encode(), "wksst8110.for", None)
