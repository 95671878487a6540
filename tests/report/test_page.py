import re
from xml.etree import ElementTree

import pytest

from caudal.markets import Market
from caudal.models.registry import BASELINE, MODULES
from report.picture import forecast_svg
from tests.report.pages import (
    COLOMBIA,
    ENSEMBLE,
    MARKUP,
    assert_reads_well,
    body,
    one,
    plant_markup,
    section,
    traces,
    words,
)

FIT_TABLES = ("curves", "components", "fitted", "parameters", "diagnostics", "regimes", "spikes")


def test_the_water_is_set_against_earlier_years(warehouse):
    inflow = one(
        warehouse,
        "SELECT avg(value) FILTER (year(day) = 2021) / avg(value) FILTER (year(day) < 2021) "
        "FROM daily WHERE series_id = 'co.inflow' AND day >= '2011-01-01' "
        "AND month(day) = 12 AND day(day) > 1",
    )
    assert f"Water {inflow:.0%} of normal inflows" in words(body(warehouse))


def test_every_model_has_its_pictures_and_all_say_what_they_are(warehouse):
    page = body(warehouse)
    assert_reads_well(page)
    assert "Simulated data." in words(page)
    assert page.count('class="tag simulated"') == page.count('class="chart"')
    for model in MODULES.keys() - {BASELINE, "lear", "chronos"}:
        assert 'class="chart"' in section(page, model), model
        assert model == "ensemble" or '<span class="tag">in sample' in section(page, model)


def test_real_data_is_not_called_simulated(warehouse):
    warehouse.execute("UPDATE series SET simulated = false, credit = NULL")
    assert 'simulated"' not in body(warehouse)
    assert "SIMULATED" not in forecast_svg(warehouse, COLOMBIA)


def test_a_replay_shows_nothing_after_its_day(warehouse):
    warehouse.execute("UPDATE runs SET as_of = '2021-06-30'; DELETE FROM forecasts")
    page = body(warehouse)
    price = one(
        warehouse, "SELECT value FROM daily WHERE (series_id, day) = ('co.price', '2021-06-30')"
    )
    assert traces(page, "The daily price")["Published"][-1] == pytest.approx(price, rel=5e-5)
    assert "°C, Apr 2021" in words(page)  # May's season comes out in July.


def test_failures_lead_the_page_and_another_model_stands_in(warehouse):
    warehouse.execute(
        "DELETE FROM forecasts WHERE model = 'ensemble';"
        "UPDATE fits SET status = 'failed', message = 'no members' WHERE model = 'ensemble';"
        "UPDATE fits SET status = 'skipped', message = 'too short' WHERE model = 'wavelet';"
        "UPDATE fits SET status = 'not_converged' WHERE model = 'gigarch';"
        "UPDATE runs SET as_of = NULL, started_at = '2022-01-03', status = 'partial';"
        "INSERT INTO alerts VALUES "
        "(0, 1, '2022-01-03', 'stale_data', 'co.inflow', '2022-01-02', 'error', '', NULL, NULL)"
    )
    page = body(warehouse)
    top = words(page[: page.index("<figure")])
    for told in (
        "Part of the last daily run failed",
        "over two days old",
        "ensemble failed on co.price. no members",
        "gigarch did not converge",
        "Stale data: co.inflow",
        "this is that of sarfima-garch",
    ):
        assert told in top
    assert "Needs a look" in words(page)
    assert "too short" in words(section(page, "wavelet"))
    assert 'class="chart"' not in section(page, "wavelet")


def test_the_track_record_and_the_leaderboard(warehouse):
    warehouse.execute("DELETE FROM score_details")
    assert "There is no backtest yet" in words(body(warehouse))
    scores = {"mae": 12.5, "relative_mae": 0.8, "coverage_90": 0.88, "crps": 9, "mcs_p_value": 1}
    for model, share in (("naive", 1), ("ensemble", 0.7)):
        for metric, value in (scores | {"relative_crps": share}).items():
            warehouse.execute(
                "INSERT INTO score_details VALUES (?, 'co.price', 1, ?, ?, 'backtest', 'day', "
                "'all', 365, '2020-01-01', '2020-12-30', 1)",
                [model, metric, value],
            )
    page = body(warehouse)
    assert "Backtest 1 12.5 0.80 88% 365" in words(section(page, "record"))
    assert re.findall('"text">(\\w+)</td>', section(page, "leaderboard")) == ["ensemble", "naive"]
    assert_reads_well(page)


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_page_still_reads_as_its_tables_are_emptied(warehouse, language):
    for tables in (
        FIT_TABLES,
        ("valuations", "volatility_forecasts", "forecasts", "score_details", "month_forecasts"),
        ("fits", "runs", "observations", "series", "book_risk"),
    ):
        warehouse.execute(";".join(f"DELETE FROM {table}" for table in tables))
        assert_reads_well(body(warehouse, language))
    assert forecast_svg(warehouse, COLOMBIA) is None


def test_a_market_without_water_has_no_such_section(warehouse):
    dry = Market(code="co", name="Dry", timezone="UTC", roles={"price": "co.price"})
    page = body(warehouse, market=dry)
    assert 'id="water"' not in page
    assert list(traces(page, "Volatility of the regime")) == ["Volatility of the regime"]
    assert_reads_well(page)


def test_spanish_writes_its_own_numbers(warehouse):
    tomorrow = one(warehouse, f"SELECT median {ENSEMBLE} AND lead = 1")
    shown = words(body(warehouse, "es"))
    assert f"Mañana, mar 4 ene 2022 {tomorrow:.1f} COP/kWh".replace(".", ",") in shown
    assert "Datos simulados." in shown


def test_the_picture_is_labelled_and_keeps_text_as_text(warehouse):
    plant_markup(warehouse)
    picture = ElementTree.fromstring(forecast_svg(warehouse, COLOMBIA))
    assert picture.findtext("{*}text") == f"co.price, {MARKUP}, SIMULATED DATA"
    median = picture.findall("{*}polyline")[-1].get("points").split()
    heights = [-float(point.split(",")[1]) for point in median]
    medians = one(warehouse, f"SELECT list(median ORDER BY day) {ENSEMBLE}")
    assert heights[medians.index(max(medians))] == max(heights) > min(heights)
