"""Wavelets: the ARIMA grid and the change search against peers, false changes, and forecasts."""

import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import ruptures
from statsforecast.models import ARIMA

from benchmarks.harness import Figure, publish, timed
from caudal.dataset import SeriesData
from caudal.diagnostics.comparison import diebold_mariano
from caudal.markets import market_of
from caudal.models.change_points.detail import clipped_locally, first_detail
from caudal.models.change_points.penalty import calibrated_penalty
from caudal.models.change_points.search import segment
from caudal.models.context import Context
from caudal.models.wavelet import MODEL
from caudal.models.wavelet.bands import fit_arma
from caudal.models.wavelet.options import WaveletOptions
from caudal.settings import Settings
from tests import reference
from tests.builders import daily_data, run

_TRIALS = 500
_PERTURBATIONS = 3
_CHECKED_DAYS = 1500
_HORIZONS = [1, 7, 30]


def _ratio(what: str, ours: float, theirs: float) -> Figure:
    measured = f"{theirs / ours:.1f}x ({ours:.3f} s against {theirs:.3f} s)"
    return Figure(what, measured, "faster", ours < theirs)


def _grid(price: SeriesData) -> list[Figure]:
    """Both sides minimise a conditional sum of squares, in compiled code."""
    values = price.values["2000"].to_numpy()

    def with_statsforecast() -> list[dict[str, Any]]:
        with warnings.catch_warnings(action="ignore"):
            return [
                ARIMA((ar, 0, ma), method="CSS").fit(np.diff(values)).model_
                for ar, ma in product(range(1, 10), repeat=2)
            ]

    ours, model = timed(lambda: fit_arma("A0", values, WaveletOptions(method="paper")))
    theirs, fits = timed(with_statsforecast, 2)
    # Each library drops or keeps the first days in its own way, so both are scored from day 10.
    best = min(np.mean(fit["residuals"][9:] ** 2) for fit in fits)
    errors = f"{np.sqrt(np.mean(model.fitted.residuals[9:] ** 2)):.3f} against {np.sqrt(best):.3f}"
    return [
        _ratio("The 9x9 ARIMA grid on 2000, against statsforecast's CSS", ours, theirs),
        Figure(
            "In-sample RMSE of the order that Caudal picks, against the lowest of that grid", errors
        ),
    ]


def _search(price: SeriesData) -> list[Figure]:
    """ruptures compiles only kernel costs, so it is timed on changes in the mean of the squares.

    That is its nearest compiled equivalent. Its Gaussian cost, in Python, checks the answer.
    """
    logs = np.log(price.values.to_numpy())
    detail = clipped_locally(first_detail(logs, "db4", shift_invariant=True), 2.5)
    detail /= detail.std()
    penalty = calibrated_penalty(detail, 3.0)
    ours, ends = timed(lambda: segment(detail, penalty, 30).tolist())

    def compiled(penalty: float) -> list[int]:
        return ruptures.KernelCPD("linear", min_size=30).fit(detail**2).predict(pen=penalty)

    # Pruning is quicker the more changes there are, so both must find about as many.
    trials = np.geomspace(10, 1000, 25)
    matched = min(trials, key=lambda trial: abs(len(compiled(trial)) - len(ends)))
    theirs, their_ends = timed(lambda: compiled(matched))

    recent = detail[-_CHECKED_DAYS:]
    with warnings.catch_warnings(action="ignore"):
        exact = ruptures.Pelt("normal", min_size=30, jump=1).fit(recent).predict(pen=penalty)
    found = segment(recent, penalty, 30).tolist()
    return [
        Figure(
            f"Change points in {len(logs):,} days, against ruptures' compiled PELT on the squares",
            f"{theirs / ours:.1f}x ({ours:.3f} s for {len(ends) - 1} changes, "
            f"against {theirs:.3f} s for {len(their_ends) - 1})",
        ),
        Figure(
            f"ruptures' Gaussian changes in the last {_CHECKED_DAYS:,} days, found on the same day",
            f"{len(set(found) & set(exact)) - 1} of {len(exact) - 1}",
            "all",
            found == exact,
        ),
    ]


def _stable_level(price: SeriesData) -> Figure:
    market, generator = market_of(price.spec, Settings()), np.random.default_rng(0)

    def level(values: pd.Series, origin: pd.Timestamp) -> str:
        dataset = {"co.price": daily_data(values, "co.price")}
        context = Context("co.price", origin.date(), market, dataset, detail=False)
        return MODEL.fit(context, WaveletOptions()).selected.variant

    origins, changed = pd.date_range("2019-01-01", "2021-12-31", freq=f"{MODEL.refit_days}D"), 0
    for origin in origins:
        towards = generator.choice([-np.inf, np.inf], (_PERTURBATIONS, len(price.values)))
        versions = [price.values, *(np.nextafter(price.values, each) for each in towards)]
        changed += len({level(values, origin) for values in versions}) > 1
    return Figure(
        f"Refits of 2019-2021 whose level turns on the prices' last bit ({_PERTURBATIONS} tries)",
        f"{changed} of {len(origins)}",
        "none",
        not changed,
    )


def _false_changes() -> list[Figure]:
    generator, figures = np.random.default_rng(0), []
    draws = {
        "normal noise": lambda days: generator.standard_normal(days),
        "Student t(4) noise": lambda days: generator.standard_t(4, days),
        "a random walk": lambda days: np.cumsum(generator.standard_normal(days)),
    }
    for (name, draw), days in product(draws.items(), (365, 3650)):
        datasets = ({"test.price": daily_data(np.exp(0.01 * draw(days)))} for _ in range(_TRIALS))
        fits = (run("change-points", each, "test.price").estimate.selected for each in datasets)
        share = np.mean([fit.parameter("changes") > 0 for fit in fits])
        what = f"Simulated: trials with a false change, {days} days of {name}"
        figures.append(Figure(what, f"{share:.1%} of {_TRIALS}", "under 5%", share < 0.05))
    return figures


def _forecasts(price: SeriesData, options: WaveletOptions) -> pd.DataFrame:
    market, rows = market_of(price.spec, Settings()), []
    for count, origin in enumerate(pd.date_range("2019-01-01", "2021-12-30")):
        context = Context("co.price", origin.date(), market, {"co.price": price}, detail=False)
        if count % MODEL.refit_days == 0:
            state = MODEL.fit(context, options).state
        levels = MODEL.forecast(state, context, options).levels
        rows.append(levels[levels["horizon"].isin(_HORIZONS)])
    table = pd.concat(rows, ignore_index=True).join(price.values.rename("actual"), on="day")
    return table.assign(error=table["median"] - table["actual"]).dropna()


def _out_of_sample(price: SeriesData) -> list[Figure]:
    both = [_forecasts(price, WaveletOptions(level=level)) for level in ("auto", 0)]
    figures = []
    for horizon in _HORIZONS:
        wavelet, arima = (table[table["horizon"] == horizon] for table in both)
        ours, theirs = wavelet["error"].abs().to_numpy(), arima["error"].abs().to_numpy()
        covered = wavelet["actual"].between(wavelet["q05"], wavelet["q95"]).mean()
        figures.append(
            Figure(
                f"Out of sample, 2019-2021, day {horizon}: wavelet against ARIMA, COP/kWh",
                f"MAE {ours.mean():.2f} against {theirs.mean():.2f} "
                f"(Diebold-Mariano p = {diebold_mariano(ours - theirs, horizon)[1]:.2f}); "
                f"RMSE {np.sqrt(np.mean(ours**2)):.2f} against {np.sqrt(np.mean(theirs**2)):.2f}; "
                f"the 90% interval covers {covered:.0%}",
            )
        )
    return figures


if __name__ == "__main__":
    colombian = reference.price()
    measured = [*_grid(colombian), *_search(colombian), *_false_changes(), _stable_level(colombian)]
    publish("wavelet", "Wavelets and change points", [*measured, *_out_of_sample(colombian)])
