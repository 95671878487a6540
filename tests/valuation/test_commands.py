"""From stored prices and closes to what `caudal value` prints and the month tables hold."""

import re
import shutil
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from caudal.catalog import CATALOG
from caudal.forecasting.runner import plan
from caudal.home import Home
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.settings import Settings
from cli.value import value
from tasks.fitting import Fitter, dataset_for
from tasks.month_backtest import roll_months
from tasks.scenarios import scenarios_for
from tests import commands
from tests.commands import rows
from tests.stores import accept, days, hours, opened, random_walk
from warehouse.months import month_table
from warehouse.snapshot import open_snapshot

COLOMBIA = find_market("co", Settings())
DAYS = pd.date_range("2022-07-01", "2024-11-20")
ORIGIN = DAYS[-1].date()
HOURS = np.outer(random_walk(len(DAYS)), np.where(np.arange(24) >= 17, 1.5, 1))
STRIKE = round(HOURS[-50:].mean())
CLOSES = {"2024-10-30": 300.0, "2024-10-31": 310.0, "2024-11-15": 310.0, "2024-12-20": 999.0}


def run_day(writer, origin):
    jobs = [Job(name, "co.price") for name in ("jump-diffusion", "outlook")]
    steps = plan(jobs, COLOMBIA, {"jump-diffusion": {"paths": 1000, "months": 2}})
    dataset = dataset_for(writer.connection, steps, COLOMBIA)
    for step in steps:
        assert Fitter(writer, COLOMBIA, dataset, "daily", origin=origin).fit(step).usable


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Simulated prices and closes, run for the day before the origin and twice for the origin."""
    folder = tmp_path_factory.mktemp("months")
    with opened(folder) as writer:
        accept(writer, hours(HOURS.ravel(), "2022-07-01 05:00"))
        for name, price in (("co.scarcity", STRIKE), ("co.scarcity_weighted", STRIKE - 10)):
            accept(writer, days(np.full(len(DAYS), 1.0 * price), DAYS[0], spec=CATALOG[name]))
        future = {"contract": "ELM", "month": date(2025, 1, 1), "load_id": 1}
        writer.insert(
            "futures_quotes", [future | {"day": d, "close": c} for d, c in CLOSES.items()]
        )
    for origin in (date(2024, 11, 19), ORIGIN, ORIGIN):
        with opened(folder, "daily") as writer:
            run_day(writer, origin)
    return folder


@pytest.fixture
def ask(stored, monkeypatch):
    monkeypatch.setenv("CAUDAL_HOME", str(stored))
    app = typer.Typer()
    app.command()(value)

    def answer(arguments):
        result = CliRunner().invoke(app, arguments.split())
        return result.stdout + str(result.exception or "")

    return answer


def figure(screen, measure):
    return float(re.search(rf"^{measure} .*?(\S+) +\S+ +\S+$", screen, re.MULTILINE)[1])


def test_both_models_keep_their_rows_and_outlook_is_the_headline(stored):
    counts = "SELECT model, count(*) FROM month_forecasts WHERE origin = ? GROUP BY 1 ORDER BY 1"
    assert rows(stored, counts, ORIGIN) == [("jump-diffusion", 3), ("outlook", 25)]
    valued = """
    SELECT model, count(DISTINCT fit_id) FROM valuations JOIN fits USING (fit_id, origin)
    WHERE origin = ? GROUP BY 1 ORDER BY 1
    """
    assert rows(stored, valued, ORIGIN) == [("jump-diffusion", 1), ("outlook", 1)]
    assert rows(stored, "SELECT DISTINCT model FROM latest_valuations") == [("outlook",)]
    assert commands.value(stored, "SELECT count(DISTINCT fit_id) FROM scenario_quantiles") == 1


def test_the_command_repeats_the_stored_valuations_of_either_model(stored, ask):
    query = """
    SELECT value FROM valuations JOIN fits USING (fit_id, origin)
    WHERE model = ? AND origin = ? AND month = '2025-01-01' AND contract = 'DTB'
        AND measure = 'expected_shortfall_long'
    """
    for model, extra in (
        ("outlook", ""),
        ("jump-diffusion", "--model jump-diffusion --paths 1000"),
    ):
        screen = ask(f"--month 2025-01 --contract DTB {extra}")
        assert f"\n{model}: " in screen
        wanted = commands.value(stored, query, model, ORIGIN)
        assert figure(screen, "expected_shortfall_long") == pytest.approx(wanted, abs=0.5)


def test_scenarios_that_are_no_longer_stored_are_made_again_the_same(stored):
    day, month = date(2024, 11, 19), pd.Timestamp("2025-01-01")
    with open_snapshot(Home(stored)) as connection:
        basis = scenarios_for(
            connection, Settings(), as_of=day, first_month=pd.Timestamp("2024-09")
        )
    query = "SELECT q95 FROM month_forecasts WHERE model = 'outlook' AND origin = ? AND month = ?"
    found = np.quantile(basis.scenarios.spot(month).mean(axis=(1, 2)), 0.95)
    assert found == pytest.approx(commands.value(stored, query, day, month), rel=1e-9)
    september = basis.scenarios.settled(pd.Timestamp("2024-09"))
    assert (september == HOURS[(DAYS.year == 2024) & (DAYS.month == 9)]).all()


def test_reading_stored_scenarios_loads_no_statistics(stored):
    script = (
        "import sys; from cli.value import value; value();"
        "assert not {'scipy', 'numba', 'prefect'} & sys.modules.keys()"
    )
    commands.caudal(stored, "-c", script, program=sys.executable)


def test_a_month_that_has_finished_settles_under_the_rule(ask):
    october = HOURS[(DAYS.year == 2024) & (DAYS.month == 10)][:, 17:]
    assert (october > STRIKE).any()
    settled = np.where(october > STRIKE, STRIKE - 10, october).mean()
    for as_of in ("--as-of 2024-10-31", "--as-of 2024-11-03", ""):
        screen = ask(f"--month 2024-10 --contract NTB --entry-price 100 {as_of}")
        assert figure(screen, "mark_to_model") == pytest.approx(105_000 * (settled - 100), abs=0.5)
        assert "0 of them from the first settlement version" in screen
    assert "has no data up to 2022-06-30" in ask("--month 2022-06")


def test_a_position_is_marked_to_the_close_that_was_known_with_its_age(stored, ask):
    terms = "--month 2025-01 --contract ELS --position -2 --entry-price 320 --mark market"
    screen = ask(f"{terms} --as-of 2024-11-20")
    assert figure(screen, "mark_to_market") == 2 * 10_000 * (320 - 310)
    assert re.search(r"ELM +2024-11-15 +310 +20 ", screen)
    assert "No close of NTB for 2025-01" in ask("--month 2025-01 --contract NTB --mark market")
    with open_snapshot(Home(stored)) as connection:
        columns, table = month_table(connection, COLOMBIA)
    months = pd.DataFrame(table, columns=columns).set_index("months_ahead")
    assert set(months["model"]) == {"outlook"}
    assert months["close"].dropna().to_dict() == {2: 310}


def test_a_short_history_is_valued_by_jump_diffusion_which_is_said(ask):
    assert "jump-diffusion: outlook does not apply, as co.price has 549" in ask(
        "--as-of 2023-12-31"
    )
    assert "at least 730" in ask("--as-of 2023-12-31 --model outlook")
    assert "naive cannot value a month" in ask("--model naive")
    assert "Bad option for outlook: confidence" in ask("--confidence 2")


def roll(home, start, end=ORIGIN):
    with opened(home, "backtest") as writer:
        roll_months.fn(writer, "co.price", COLOMBIA, start, end, alone=True)


def test_month_ends_add_up_and_one_that_knew_a_revised_price_is_not_scored(
    stored, tmp_path, caplog
):
    home = shutil.copytree(stored, tmp_path / "home")
    span = """
        SELECT DISTINCT n_forecasts, first_origin, last_origin FROM month_scores
        WHERE months_ahead = 1 AND model <> 'derivex'
    """
    august, september = date(2024, 8, 31), date(2024, 9, 30)
    roll(home, september, september)
    roll(home, august, august)
    assert rows(home, span) == [(2, august, september)]

    def revise(prices):
        with opened(home) as writer:
            accept(writer, hours(prices, "2024-09-10 05:00"))
        roll(home, august, august)

    original = HOURS[DAYS.get_loc("2024-09-10")]
    revise(1.05 * original)
    assert rows(home, span) == [(1, august, august)]
    assert f"Not scored: 1 origin(s) of outlook, {september}" in caplog.text
    revise(original)
    assert rows(home, span) == [(2, august, september)]


def test_the_backtest_scores_every_rival_on_finished_months(stored, tmp_path):
    home = shutil.copytree(stored, tmp_path / "home")
    for _ in range(2):
        roll(home, date(2024, 9, 1))
    first_run = rows(home, "SELECT min(run_id) FROM runs WHERE flow = 'backtest'")
    assert rows(home, "SELECT DISTINCT run_id FROM backtest_month_forecasts") == first_run
    query = "SELECT model, count(*), count(q05) FROM backtest_month_forecasts GROUP BY 1 ORDER BY 1"
    counts = [("derivex", 1, 0), ("jump-diffusion", 50, 50), ("naive", 48, 0), ("outlook", 50, 50)]
    assert rows(home, query) == counts
    prices = pd.Series(HOURS.mean(axis=1), DAYS)
    outcome, naive = prices["2024-10"].mean(), prices["2024-09-24":"2024-09-30"].mean()
    median = commands.value(
        home,
        "SELECT median FROM backtest_month_forecasts "
        "WHERE model = 'outlook' AND origin = '2024-09-30' AND months_ahead = 1",
    )
    scores = "SELECT n_forecasts, relative_mae FROM month_scores WHERE model = 'outlook'"
    assert rows(home, scores) == [(1, pytest.approx(abs((median - outcome) / (naive - outcome))))]
