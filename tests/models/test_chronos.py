"""`chronos` without its optional extra. tests/extras/real_chronos.py checks the real network."""

import sys
from datetime import date

import numpy as np
import pytest

from caudal.forecasting.runner import run_model
from caudal.models.chronos import MODEL, model, weights
from tests import led_price

DATA, ORIGIN = led_price.dataset(), date(2024, 3, 30)


def outcome_of(inputs=("my.wind",), **options):
    context = led_price.context_at(DATA, ORIGIN, inputs)
    return run_model(MODEL, context, MODEL.options_type(**options))


def test_without_the_extra_it_is_skipped_with_the_way_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "chronos", None)
    fit = outcome_of().estimate.selected
    assert fit.status == "skipped"
    assert "pip install '.[chronos]'" in fit.message


def test_a_folder_without_the_weights_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(weights, "find_spec", lambda name: True)
    monkeypatch.setenv("HF_HUB_DISABLE_TELEMETRY", "1")
    fit = outcome_of(weights=str(tmp_path)).estimate.selected
    assert fit.status == "failed"
    assert f"not in {tmp_path}: it has no config.json" in fit.message


@pytest.mark.parametrize("lag", [-1, 0])
def test_the_network_is_shown_an_input_up_to_its_publication_and_no_further(monkeypatch, lag):
    tasks = []

    class Recorder:
        def predict_quantiles(self, given, steps, levels):
            tasks.extend(given)
            return [np.tile(levels, (1, steps, 1))], None

    monkeypatch.setattr(model, "load_pipeline", lambda name: Recorder())
    levels = outcome_of([{"series": "my.wind", "lag_days": lag}]).forecast.levels
    assert len(levels) == 2 + 23
    days, hours = tasks
    price, wind = DATA["my.price"], DATA["my.wind"]
    assert days["target"][-1] == price.values[str(ORIGIN)]
    last_hour = "2024-03-30 22:00"
    assert hours["target"][-1] == price.hourly["value"][last_hour]
    assert hours["past_covariates"]["my.wind"][-1] == wind.hourly["value"][last_hour]
    if lag < 0:
        assert hours["future_covariates"]["my.wind"][0] == wind.hourly["value"]["2024-03-30 23:00"]
        assert np.isnan(days["future_covariates"]["my.wind"]).tolist() == [False, True]
    else:
        assert hours["future_covariates"] == days["future_covariates"] == {}
