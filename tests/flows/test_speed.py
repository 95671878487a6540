"""Fitting side by side, and keeping fits when nothing has changed."""

import multiprocessing
import shutil
from datetime import date

import pandas as pd
import pytest
from prefect.states import Completed, Failed

from caudal.forecasting.runner import plan
from caudal.markets import find_market
from caudal.models.context import Job
from caudal.settings import Settings
from tasks import models, workers
from tasks.fitting import Fitter, dataset_for
from tests.stores import accept, hours, opened
from warehouse.undo import undo_load

COLOMBIA, ORIGIN = find_market("co", Settings()), date(2021, 12, 31)
NAIVE = Job("naive", "co.price")


@pytest.fixture
def writer(demo_home, tmp_path):
    shutil.copy(demo_home / "caudal.duckdb", tmp_path)
    with opened(tmp_path, "daily", market="co") as writer:
        writer.execute("UPDATE series SET simulated = false")
        yield writer


def fitter_for(writer, steps, issue_day=None):
    dataset = dataset_for(writer.connection, steps, COLOMBIA)
    return Fitter(writer, COLOMBIA, dataset, "daily", origin=ORIGIN, issue_day=issue_day)


@pytest.mark.parametrize("killed", [False, True])
def test_a_slow_fit_gives_the_same_numbers_in_another_process(writer, monkeypatch, killed):
    (step,) = steps = plan([NAIVE], COLOMBIA, {})
    here = fitter_for(writer, steps).fit(step)
    writer.execute("UPDATE fits SET seconds = 60")
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    fitter, others = fitter_for(writer, steps), set(multiprocessing.active_children())
    with workers.fitting_side_by_side(fitter, steps):
        (worker,) = set(multiprocessing.active_children()) - others
        if killed:
            worker.kill()
        else:
            monkeypatch.setattr("tasks.fitting.Fitter._context", None)  # So it cannot fit here.
        aside = fitter.fit(step)
    pd.testing.assert_frame_equal(aside.forecast.levels, here.forecast.levels, check_exact=True)


def test_fits_are_kept_only_while_nothing_has_changed(writer, monkeypatch):
    def refits(state=Completed, issue_day=None, **options):
        fitted = []

        def fit(fitter, step, return_state):
            fitted.append(fitter.fit(step))
            return state()

        monkeypatch.setattr(models, "fit", fit)
        writer.run_id += 1
        writer.execute(
            "INSERT INTO runs BY NAME SELECT * REPLACE (? AS run_id) FROM runs LIMIT 1",
            writer.run_id,
        )
        steps = plan([NAIVE], COLOMBIA, {"naive": options})
        models.fit_unless_unchanged(fitter_for(writer, steps, issue_day), steps)
        return bool(fitted)

    assert refits(Failed)
    assert refits()
    assert not refits()
    load = accept(writer, hours([999.0], "2021-12-30 05:00"))
    assert refits()
    accept(writer, hours([999.0], "2021-12-30 05:00"))
    assert not refits()
    undo_load(writer, load.load_id)
    assert refits()
    assert refits(window_days=90)
    assert refits(window_days=90, issue_day=date(2022, 1, 4))
