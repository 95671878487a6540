"""The engine beside arch, statsmodels and statsforecast: time, and the quality of each optimum."""

import tracemalloc
import warnings
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from arch import arch_model
from statsforecast.models import ARIMA as FAST_ARIMA
from statsforecast.models import AutoARIMA
from statsmodels.tsa.arima.model import ARIMA

from benchmarks.harness import Figure, publish, timed
from caudal import Fitted, Lags, Mean, Specification, Variance, fit, search_arma, simulate
from caudal.arrays import Floats
from caudal.estimation.transform import Transform
from tests import reference

T = TypeVar("T")
U = TypeVar("U")

HOURS = 20_856


def race(ours: Callable[[], T], peer: Callable[[], U]) -> tuple[float, T, float, U]:
    """Each side's best time and its result, taking turns so that both meet the same load."""
    rounds = [(*timed(ours, 10), *timed(peer, 1)) for _ in range(8)]
    return min(r[0] for r in rounds), rounds[0][1], min(r[2] for r in rounds), rounds[0][3]


def ratio(ours: float, peer: float) -> str:
    return f"{1000 * ours:,.1f} ms against {1000 * peer:,.0f} ms: {peer / ours:,.1f}x"


def faster(what: str, ours: float, peer: float, times: int) -> Figure:
    return Figure(what, ratio(ours, peer), f"{times}x", peer / ours >= times)


def garch() -> list[Figure]:
    """Both sides leave out standard errors, which arch computes only when asked."""
    prices = reference.german_clock_hours().iloc[-17_501:]
    returns = 10 * np.diff(Transform.choose(prices).forward(prices))  # The size that arch likes.
    specification = Specification(variance=Variance(1, 1))
    presample = float(np.mean(fit(returns, specification).residuals ** 2))
    ours, fitted, peer, theirs = race(
        lambda: fit(returns, specification, standard_errors=False),
        lambda: arch_model(returns).fit(disp="off", backcast=presample),
    )
    return [
        faster("GARCH(1,1) on 17,500 German hourly returns, against arch", ours, peer, 8),
        Figure(
            "Its log-likelihood, from the same pre-sample variance",
            f"{fitted.log_likelihood:.3f} against {theirs.loglikelihood:.3f}",
            "within 0.01",
            bool(abs(fitted.log_likelihood - theirs.loglikelihood) < 0.01),
        ),
    ]


def arima(inflow: Floats) -> list[Figure]:
    """Conditional least squares on both sides. statsmodels has none, so it only judges optima."""
    specification = Specification(Mean.arima(7, 1, 2, constant=False))
    ours, fitted, fast, theirs = race(
        lambda: fit(inflow, specification, standard_errors=False),
        lambda: FAST_ARIMA((7, 1, 2), method="CSS").fit(inflow),
    )
    exact = ARIMA(inflow, order=(7, 1, 2)).fit(cov_type="none")
    mine = exact_likelihood(inflow, fitted.parameters.to_dict())
    what = f"ARIMA(7,1,2) on {len(inflow):,} inflow days, against"
    return [
        faster(f"{what} statsforecast's CSS", ours, fast, 15),
        Figure(
            "Its exact log-likelihood",
            f"{mine:.2f}; statsmodels {exact.llf:.2f}; "
            f"statsforecast {exact_likelihood(inflow, theirs.model_['coef']):.2f}",
            "at most 1 below statsmodels",
            mine >= exact.llf - 1,
        ),
    ]


def order_search(inflow: Floats) -> list[Figure]:
    """Both sides search the same orders by conditional least squares, with no drift."""
    specification = Specification(Mean.arima(0, 1, 0, constant=False))
    ours, search = timed(lambda: search_arma(inflow, specification, 5, 5, standard_errors=False), 5)
    grid = {"max_p": 5, "max_q": 5, "max_order": 10, "d": 1, "seasonal": False, "ic": "aic"}
    grid |= {"allowdrift": False, "method": "CSS", "approximation": True}
    peer, theirs = timed(lambda: AutoARIMA(**grid, stepwise=False).fit(inflow))
    shortcut, _ = timed(lambda: AutoARIMA(**grid).fit(inflow))
    both = search.best.parameters.drop("omega").to_dict(), theirs.model_["coef"]
    mine, other = (2 * (len(each) + 1) - 2 * exact_likelihood(inflow, each) for each in both)
    ar, ma = theirs.model_["arma"][:2]
    what = "All 36 orders to p, q = 5 on those days, against statsforecast's AutoARIMA by CSS"
    return [
        faster(what, ours, peer, 20),
        Figure("The same, against its stepwise search of fewer orders", ratio(ours, shortcut)),
        Figure(
            "The winner's exact AIC",
            f"{mine:.2f} for {search.best.label} against {other:.2f} for ARIMA({ar},1,{ma})",
            "no higher",
            mine <= other,
        ),
    ]


def exact_likelihood(values: Floats, coefficients: dict[str, float]) -> float:
    ar, ma = ([v for k, v in coefficients.items() if k.startswith(kind)] for kind in ("ar", "ma"))
    changes = np.diff(values) - coefficients.get("drift", 0.0)
    model = ARIMA(changes, order=(len(ar), 0, len(ma)), trend="n", concentrate_scale=True)
    return float(model.loglike(np.array(ar + ma)))


def scaling() -> list[Figure]:
    """The longer series is simulated from the German fit, and the shorter is its first tenth."""
    seasonal = (Lags(1, 24), Lags(1, 168))
    mean = Mean(seasonal, seasonal, gegenbauer=(168, 24, 12))
    specification = Specification(mean, Variance(1, 1), "t")
    prices = reference.german_clock_hours()[:"2016-01-03"].iloc[-HOURS:]
    truth = fit(Transform.choose(prices).forward(prices), specification).parameters.to_dict()
    values = simulate(specification, truth, 10 * HOURS, np.random.default_rng(0), burn_in=0)

    def above_truth(fitted: Fitted) -> str:
        at_truth = Specification(mean, specification.variance, "t", truth)
        return f"{fitted.log_likelihood - fit(fitted.values, at_truth).log_likelihood:.1f}"

    # Ten short fits are timed as one, or they alone could slip between two bursts of other load.
    rounds = [
        (
            *timed(lambda: [fit(values[:HOURS], specification) for _ in range(10)], 1),
            *timed(lambda: fit(values, specification), 1),
        )
        for _ in range(5)
    ]
    short, first = min(r[0] for r in rounds) / 10, rounds[0][1][0]
    long, second = min(r[2] for r in rounds), rounds[0][3]
    tracemalloc.start()
    fit(values, specification)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [
        Figure(
            f"Three-factor GIGARCH-t with standard errors, {10 * HOURS:,} simulated hours "
            f"against {HOURS:,}",
            f"{long:.2f} s against {short:.2f} s: {long / short:.1f}x the time",
            "at most 18x",
            long <= 18 * short,
        ),
        Figure("Its peak allocation", f"{peak / 1e6:.0f} MB", "under 1 GB", peak < 1e9),
        Figure(
            "Their log-likelihoods above those of the true parameters",
            f"{above_truth(second)} and {above_truth(first)}",
            "both converge",
            first.converged and second.converged,
        ),
    ]


if __name__ == "__main__":
    days = reference.inflow().values["2000-01-01":"2013-05-31"].to_numpy()
    with warnings.catch_warnings(action="ignore"):  # The peers complain of their starting values.
        figures = [*garch(), *arima(days), *order_search(days), *scaling()]
    publish("engine", "The estimation engine", figures)
