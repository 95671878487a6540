"""The first screen says what the tables say."""

import pytest

from tests.report.pages import ENSEMBLE, assert_reads_well, body, one, traces, words


def first_screen(warehouse, language="en"):
    page = body(warehouse, language)
    return page[page.index("<header>") : page.index("</header>")]


def test_today_and_tomorrow_with_their_ranges_and_dearest_hours(warehouse):
    shown = words(first_screen(warehouse)).replace("\N{WORD JOINER}", "")
    for lead, name in enumerate(("Today, Mon 3 Jan 2022", "Tomorrow, Tue 4 Jan 2022")):
        median, low, high = one(
            warehouse, f"SELECT [median, q05, q95] {ENSEMBLE} AND lead = {lead}"
        )
        hourly = ENSEMBLE.replace("IS NULL", "IS NOT NULL")
        hours = one(warehouse, f"SELECT list(median ORDER BY hour) {hourly} AND lead = {lead}")
        dearest, first = max((sum(hours[hour : hour + 3]) / 3, hour) for hour in range(22))
        assert (
            f"{name} {median:.1f} COP/kWh Forecast. 90% range: {low:.1f} to {high:.1f}. "
            f"Dearest hours: {first}:00\N{EN DASH}{first + 3}:00, at {dearest:.1f}."
        ) in shown


def test_published_estimated_and_forecast_days_are_apart(warehouse):
    drawn = traces(first_screen(warehouse), "The daily price")
    medians = one(warehouse, f"SELECT list(median ORDER BY day) {ENSEMBLE}")
    last = one(warehouse, "SELECT arg_max(value, day) FROM daily WHERE series_id = 'co.price'")
    # Charts keep five digits.
    assert drawn["Published"][-1] == pytest.approx(last, rel=5e-5)
    assert drawn["Past, estimated"] == pytest.approx(medians[:2], rel=5e-5)
    assert drawn["Forecast"] == pytest.approx(medians[2:], rel=5e-5)


def test_the_change_since_yesterdays_forecast(warehouse):
    warehouse.execute(f"""
        INSERT INTO forecasts SELECT * REPLACE (
            origin - 1 AS origin, lead + 1 AS lead, median + 12.5 - 20 * lead AS median,
            -1 AS fit_id
        ) {ENSEMBLE};
        INSERT INTO fits SELECT * REPLACE (-1 AS fit_id, origin - 1 AS origin) FROM fits
        WHERE fit_id IN (SELECT fit_id {ENSEMBLE})
    """)
    today, tomorrow = words(first_screen(warehouse)).split("Tomorrow, ")
    assert "Down 12.5 on yesterday's forecast" in today
    assert "Up 7.5 on yesterday's forecast" in tomorrow


def test_the_months_stand_beside_the_closes_and_the_scarcity_price(warehouse):
    warehouse.execute("""
        INSERT INTO futures_quotes BY NAME
        SELECT unnest([DATE '2021-12-20', DATE '2021-12-30']) AS day, 'ELM' AS contract,
            DATE '2022-02-01' AS month, 321 AS close, 1 AS load_id
    """)
    mean, low, high = one(
        warehouse,
        "SELECT [mean, q05, q95] FROM latest_month_forecasts "
        "WHERE model = 'outlook' AND month = '2022-02-01'",
    )
    scarcity = one(
        warehouse,
        "SELECT max(value) FROM daily WHERE series_id IN "
        "('co.scarcity', 'co.scarcity_upper') AND day = '2021-12-31'",
    )
    shown = words(first_screen(warehouse))
    assert f"Feb 2022 {mean:.0f} {low:.0f} to {high:.0f} 321 (11)" in shown
    assert f"Scarcity price: {scarcity:,.0f}." in shown


def test_each_book_has_its_cost_bad_case_and_hedge(warehouse):
    query = "SELECT measure, value / 1e6 FROM book_risk WHERE month IS NULL"
    whole = dict(warehouse.execute(query).fetchall())
    costs = (whole[n] for n in ("expected_cost", "expected_shortfall", "hedged_expected_shortfall"))
    bought = one(warehouse, "SELECT sum(value) FROM book_risk WHERE measure = 'hedge_contracts'")
    shown = words(first_screen(warehouse))
    assert f"retailer {' '.join(f'{cost:,.0f}' for cost in costs)}" in shown
    assert f"retailer, Jan 2022 to Dec 2022: buy {bought:.0f} ELM" in shown


def test_the_recent_error_is_that_of_tomorrows_forecast(warehouse):
    error = one(
        warehouse,
        "SELECT avg(abs(value - median)) FROM backtest_forecasts JOIN daily USING (series_id, day) "
        "WHERE model = 'ensemble' AND horizon = 4 AND hour IS NULL",
    )
    shown = words(first_screen(warehouse))
    assert f"off by {error:.1f} COP/kWh on average" in shown
    assert "In order Published prices reach Fri 31 Dec 2021. The pre-dispatch reaches Tue" in shown
    assert "That was a backtest. Issue 1 of 3 Jan 2022" in shown


def test_a_day_with_no_predispatch_no_quotes_and_no_book(warehouse):
    warehouse.execute(
        "DELETE FROM book_risk;"
        "UPDATE parameters SET estimate = 0 WHERE name = 'predispatch_horizon'"
    )
    page = first_screen(warehouse)
    for told in ("With care", "no pre-dispatch for tomorrow", "No close of", "No book is followed"):
        assert told in words(page)
    assert_reads_well(page)
    assert_reads_well(first_screen(warehouse, "es"))
