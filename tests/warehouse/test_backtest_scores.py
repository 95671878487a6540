"""Scores cover every stored origin that is still valid, and ranks rest on shared ones."""

import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import CATALOG
from caudal.forecasting.backtest import Backtest, roll
from caudal.forecasting.fingerprints import Fingerprints
from caudal.forecasting.runner import plan
from caudal.forecasting.scorecard import shared_losses
from caudal.markets import market_of
from caudal.models.context import Job
from tasks.backtest import Block, RolledBlock, score_backtest, store_rolled
from tasks.fitting import dataset_for
from tasks.scoring import score_forecasts
from tests.stores import accept, days, opened, random_walk

SPEC = replace(CATALOG["co.price_weighted"], series_id="my.price")
PRICES = random_walk(730)
SPAN = """
SELECT n_forecasts, first_origin, last_origin FROM scores
WHERE model = 'naive' AND metric = 'mae' AND horizon = ?
"""
WHOLE = [(61, date(2021, 3, 1), date(2021, 4, 30))]


def backtest(writer, start, end, horizon=3):
    """The flow's steps for the naive model, without Prefect."""
    market = market_of(SPEC, writer.settings)
    steps = plan([Job("naive", "my.price")], market, writer.settings.models)
    dataset = dataset_for(writer.connection, steps, market)
    setting = Backtest("my.price", market, *map(date.fromisoformat, (start, end)), horizon)
    for origins in setting.blocks(dataset, steps):
        block = Block(setting, steps, dataset, origins)
        rolled = RolledBlock(roll(setting, steps, block.dataset, origins))
        store_rolled(writer, block, rolled, Fingerprints("my.price", market, steps, dataset))
    score_backtest.fn(writer, setting, dataset)
    return dataset["my.price"]


@pytest.fixture(scope="module")
def backtested(tmp_path_factory):
    root = tmp_path_factory.mktemp("backtested")
    with opened(root) as writer:
        accept(writer, days(PRICES, "2020-01-01", spec=SPEC))
        backtest(writer, "2021-03-01", "2021-04-30")
    return root


@pytest.fixture
def writer(backtested, tmp_path):
    with opened(shutil.copytree(backtested, tmp_path / "home")) as writer:
        yield writer


def span(writer, horizon=1):
    return writer.execute(SPAN, horizon).fetchall()


def test_a_short_backtest_keeps_the_scores_of_a_long_one_at_every_horizon(writer):
    backtest(writer, "2021-04-01", "2021-04-10", horizon=1)
    assert span(writer, 1) == span(writer, 3) == WHOLE
    backtest(writer, "2021-06-01", "2021-06-10")
    assert span(writer) == [(71, date(2021, 3, 1), date(2021, 6, 10))]


def test_newer_days_and_older_history_leave_origins_valid(writer):
    accept(writer, days([150.0], "2019-12-31", spec=SPEC))
    accept(writer, days([150.0], "2021-12-31", spec=SPEC))
    backtest(writer, "2021-03-01", "2021-03-02")
    assert span(writer) == WHOLE


def test_a_revision_takes_out_exactly_the_origins_that_knew_the_old_value(writer, caplog):
    accept(writer, days([150.0], "2021-04-11", spec=SPEC))
    backtest(writer, "2021-03-01", "2021-03-02")
    assert span(writer) == [(41, date(2021, 3, 1), date(2021, 4, 10))]
    assert "20 origin(s) of naive, 2021-04-11 to 2021-04-30" in caplog.text


def test_forecasts_made_with_other_options_are_not_mixed_in(writer):
    writer.settings = writer.settings.model_copy(update={"models": {"naive": {"window_days": 99}}})
    backtest(writer, "2021-03-01", "2021-03-02", horizon=1)
    assert (span(writer, 1), span(writer, 3)) == ([(2, date(2021, 3, 1), date(2021, 3, 2))], [])


def test_models_are_ranked_only_on_origins_that_they_share(writer):
    data = backtest(writer, "2021-03-01", "2021-03-02")
    writer.execute("""
        INSERT INTO backtest_forecasts
        SELECT backtest_forecasts.* REPLACE (name AS model) FROM backtest_forecasts,
            (VALUES ('all', 0), ('most', 21), ('few', 51)) AS models(name, skipped)
        WHERE origin >= DATE '2021-03-01' + skipped
    """)
    score_forecasts(writer, data, None, "backtest", date.min, date.max)
    board = "SELECT model, rank, n_forecasts, first_origin, mae FROM leaderboard WHERE horizon = 1"
    errors = data.values.diff().abs()
    shared = (1, 40, date(2021, 3, 22), pytest.approx(errors["2021-03-23":"2021-05-01"].mean()))
    alone = (None, 10, date(2021, 4, 21), pytest.approx(errors["2021-04-22":"2021-05-01"].mean()))
    expected = [("all", *shared), ("most", *shared), ("naive", *shared), ("few", *alone)]
    assert writer.execute(board).fetchall() == expected
    assert span(writer) == WHOLE


def test_a_model_is_ranked_against_the_baseline_however_long_the_baselines_record():
    losses = pd.DataFrame({"naive": pd.Series(np.ones(100)), "hydro": pd.Series(np.ones(10))})
    assert shared_losses(losses).shape == (10, 2)
