"""A paper's printed figures, beside those of its preset's fit."""

from collections.abc import Collection

from caudal.markets import Market
from caudal.models.context import Job
from caudal.models.registry import MODULES, find_model
from caudal.models.results import Outcome


def paper_jobs(markets: Collection[Market], stored: Collection[str]) -> list[Job]:
    """Each model on the series of its paper: its usual one, and any other of that market."""
    jobs = []
    for name in MODULES:
        model = find_model(name)
        usual = model.default_series()
        around = [model.daily_series(market) for market in markets if market.price == usual]
        for series_id in around[0] if around and usual in around[0] else (usual,):
            if (preset := model.paper_preset(series_id)) and preset.published:
                other = preset.other_series
                instead = other if series_id not in stored and other in stored else None
                jobs.append(Job(name, instead or series_id))
    return jobs


def beside_paper(outcome: Outcome) -> list[tuple[str, float | str, float | str]]:
    """Each published quantity, with the paper's figure and the fit's."""
    preset = find_model(outcome.model).paper_preset(outcome.series_id)
    rows = []
    for figure in preset.published if preset else ():
        try:
            ours = figure.read(outcome.estimate)
        except (LookupError, ValueError, StopIteration):
            # Options or a window other than the paper's may leave a figure with no counterpart.
            ours = "not in this fit"
        rows.append((figure.quantity, figure.paper, ours))
    return rows
