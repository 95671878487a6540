"""Germany's forecasts of load and of wind plus solar output, from both European services."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import CATALOG, SeriesSpec
from caudal.errors import InputError, SourceError
from caudal.sources import energy_charts, entsoe
from expectations.validate import validate
from tests.standins import Response
from tests.standins.europe import (
    GERMANY,
    LOAD,
    RENEWABLES,
    EnergyCharts,
    Entsoe,
    forecast_document,
)
from tests.standins.fetching import fetch, values_of

TODAY, AUTUMN_CHANGE = date(2026, 4, 10), date(2024, 10, 27)
QUARTERS = pd.date_range("2024-06-03 10:00", periods=3, freq="15min")


def reply(part, values, kind="day-ahead"):
    stamps = QUARTERS.as_unit("s").asi8.tolist()[: len(values)]
    labels = {"production_type": part, "forecast_type": kind, "deprecated": False}
    return {"unix_seconds": stamps, "forecast_values": values} | labels


def saved(replies, spec):
    return energy_charts.read_saved(json.dumps(replies).encode(), "", spec)


def document(**parts):
    return forecast_document({code: pd.Series(x, QUARTERS[: len(x)]) for code, x in parts.items()})


@pytest.mark.parametrize("series_id", [LOAD, RENEWABLES])
@pytest.mark.parametrize("service", [EnergyCharts, Entsoe])
def test_a_long_day_arrives_whole_and_the_day_after_tomorrow_is_no_data(service, series_id):
    with service(TODAY) as server:
        (batch,) = fetch(server, series_id, AUTUMN_CHANGE)
        assert values_of([batch]).equals(server.truth(series_id, AUTUMN_CHANGE, AUTUMN_CHANGE))
        assert batch.rows["minutes"].tolist() == [15] * 100
        assert len(validate([batch], {})[0].accepted) == 100
        assert fetch(server, series_id, date(2026, 4, 14)) == []


def test_a_sum_is_blank_where_a_part_is_null_or_has_ended():
    parts = [reply("solar", [1, None, 1]), reply("wind_onshore", [20, 20, 20])]
    (batch,) = saved([*parts, reply("wind_offshore", [300, 300])], CATALOG[RENEWABLES])
    np.testing.assert_equal(batch.rows["value"].to_numpy(), [321, np.nan, np.nan])
    assert batch.notes[0].startswith("2 intervals are blank")


def test_an_unreadable_part_is_kept_for_quarantine():
    parts = [
        reply("solar", [1, "x"]),
        reply("wind_onshore", [2, 2]),
        reply("wind_offshore", [3, 3]),
    ]
    (verdict,) = validate(saved(parts, CATALOG[RENEWABLES]), {})
    assert verdict.accepted["value"].tolist() == [6]
    assert "not a number" in verdict.batch.rows["problem"].tolist()


def test_a_part_that_is_not_out_yet_or_is_refused_gives_no_partial_sum():
    with EnergyCharts(TODAY) as server:
        server.reply_next(None)
        server.reply_next(Response(404, "no content available"))
        assert fetch(server, RENEWABLES, AUTUMN_CHANGE) == []
        server.reply_next(None)
        server.reply_next(Response(422, "invalid parameters"))
        with pytest.raises(SourceError, match=r"422.*invalid parameters"):
            fetch(server, RENEWABLES, AUTUMN_CHANGE)


@pytest.mark.parametrize(
    ("content", "series_id", "cause"),
    [
        (reply("solar", [1]), RENEWABLES, "lacks wind_offshore, wind_onshore"),
        (reply("solar", [1]), LOAD, "holds solar, not de.load_forecast"),
        (reply("load", [1], "current"), LOAD, "current forecast, not the day-ahead"),
        (reply("load", [1]), "de.price", "not de.price"),
        (reply("load", [1]), None, "--series"),
    ],
)
def test_a_saved_reply_of_something_else_is_refused(content, series_id, cause):
    with pytest.raises(InputError, match=cause):
        saved(content, CATALOG.get(series_id))


def test_one_part_can_go_to_a_series_of_the_users_own():
    (batch,) = saved(reply("solar", [4, 5]), SeriesSpec("my.solar", "", "UTC", "intraday"))
    assert (batch.series.unit, batch.rows["value"].tolist()) == ("MW", [4, 5])


def test_a_saved_document_is_summed_with_its_omitted_points_repeated():
    content = document(B16=[0, 0, 0], B18=[1, 1, 2], B19=[10, 20])
    (batch,) = entsoe.read_saved(content.encode(), "", None)
    assert batch.series.series_id == RENEWABLES
    np.testing.assert_equal(batch.rows["value"].to_numpy(), [11, 21, np.nan])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (">A01</process", ">A18</process", "not the day-ahead one"),
        (GERMANY, "10YFR-RTE------C", "area 10YFR"),
        (">MAW<", ">KWT<", "KWT, not MW"),
        (">B16<", ">B14<", "holds B14"),
        (">A69<", ">A75<", "neither prices nor"),
    ],
)
def test_a_document_of_something_else_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        entsoe.read_saved(document(B16=[1]).replace(old, new).encode(), "", None)
