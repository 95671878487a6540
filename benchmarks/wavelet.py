"""Wavelets: the ARIMA grid and the change search against peers, false changes, and forecasts."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import ruptures
from statsmodels.tsa.arima.model import ARIMA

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
_HORIZONS = [1, 7, 30]


def _ratio(what: str, ours: float, theirs: float, target: int) -> Figure:
    measured = f"{theirs / ours:.0f}x ({ours:.3f} s against {theirs:.1f} s)"
    return Figure(what, measured, f"at least {target}x", theirs / ours >= target)


def _grid(price: SeriesData) -> list[Figure]:
    values = price.values["2000"].to_numpy()

    def with_statsmodels() -> dict[tuple[int, int], float]:
        with warnings.catch_warnings(action="ignore"):
            return {
                (ar, ma): ARIMA(values, order=(ar, 1, ma), trend="t").fit(cov_type="none").aic
                for ar, ma in product(range(1, 10), repeat=2)
            }

    ours, model = timed(lambda: fit_arma("A0", values, WaveletOptions(method="paper")))
    theirs, grid = timed(with_statsmodels, 1, warm_up=False)
    gap = np.median([model.grid[orders] - aic for orders, aic in grid.items()])
    return [
        _ratio("The 9x9 ARIMA grid on 2000, against statsmodels", ours, theirs, 50),
        Figure("Median AIC over that grid, conditional less statsmodels' exact", f"{gap:+.1f}"),
    ]


def _search(price: SeriesData) -> list[Figure]:
    logs = np.log(price.values.to_numpy())
    detail = clipped_locally(first_detail(logs, "db4", shift_invariant=True), 2.5)
    penalty = calibrated_penalty(detail, 3.0)

    def with_ruptures() -> list[int]:
        with warnings.catch_warnings(action="ignore"):
            search = ruptures.Pelt("normal", min_size=30, jump=1)
            return search.fit(detail / detail.std()).predict(pen=penalty)

    ours, ends = timed(lambda: segment(detail, penalty, 30).tolist())
    theirs, their_ends = timed(with_ruptures, 1, warm_up=False)
    shared = f"{len(set(ends) & set(their_ends)) - 1} of {len(their_ends) - 1}"
    return [
        _ratio(f"Change points in {len(logs):,} days, against ruptures' PELT", ours, theirs, 20),
        Figure("Its changes that Caudal finds on the same day", shared, "all", ends == their_ends),
    ]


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
    measured = [*_grid(colombian), *_search(colombian), *_false_changes()]
    publish("wavelet", "Wavelets and change points", [*measured, *_out_of_sample(colombian)])
