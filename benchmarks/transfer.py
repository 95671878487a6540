"""Transfer identification: its speed, its false claims, and its recovery of known systems."""

import warnings

import numpy as np
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

from benchmarks.harness import Figure, publish, timed
from caudal.estimation.transfer.fitting import Pair
from caudal.estimation.transfer.identification import identify
from caudal.estimation.transfer.prewhitening import any_transfer, autoregression, lag_matrix, whiten
from tests import reference, transfer_systems
from tests.builders import run

LEVEL = 0.05
NULL_TRIALS = 2000
RECOVERY_TRIALS = 25
LENGTH = 2000


def speed() -> Figure:
    outcome = run("volatility-transfer", reference.colombia(), "co.price", paper=True)
    both = outcome.estimate.selected.tables["components"].groupby("component")["value"]
    source, target = (both.get_group(name).to_numpy() for name in ("input", "output"))

    def regression() -> None:
        with warnings.catch_warnings(action="ignore"):  # It complains of its own starting values.
            ARIMA(target[4:], lag_matrix(source, 4), order=(2, 0, 1)).fit()

    ours, _ = timed(lambda: identify(source, target, np.random.default_rng(0)))
    peer, _ = timed(regression, repeats=2, warm_up=False)
    return Figure(
        f"Identification over lags 0-14 and all four shapes, against one statsmodels regression "
        f"on five lags with ARMA(2,1) errors; the paper's {len(target):,} days",
        f"{ours:.2f} s against {peer:.2f} s: {peer / ours:.1f}x faster",
        "faster",
        ours < peer,
    )


def false_claims() -> list[Figure]:
    """A transfer is claimed exactly when this test rejects, so the shapes need not be fitted."""
    generator = np.random.default_rng(0)
    most = stats.binom.ppf(0.99, NULL_TRIALS, LEVEL)
    figures = []
    for draw in transfer_systems.UNRELATED:
        claims = 0
        for _ in range(NULL_TRIALS):
            pair = Pair.centred(draw(LENGTH, generator), draw(LENGTH, generator), 0)
            news, shocks = (whiten(one, autoregression(one)) for one in (pair.input, pair.output))
            claims += any_transfer(news, shocks, 14, generator).p_value <= LEVEL
        figures.append(
            Figure(
                f"Transfers claimed between independent series of {LENGTH:,} days: "
                + draw.__name__.replace("_", " "),
                f"{claims / NULL_TRIALS:.1%} of {NULL_TRIALS:,}",
                f"5%; chance allows {most / NULL_TRIALS:.1%}",
                bool(claims <= most),
            )
        )
    return figures


def recovery(family: str) -> Figure:
    generator = np.random.default_rng(0)
    delay, truth, _ = transfer_systems.SYSTEMS[family]
    weights = transfer_systems.true_weights(family)
    right_delay = right_shape = covered = 0
    for _ in range(RECOVERY_TRIALS):
        found = identify(*transfer_systems.system(weights, LENGTH, generator), generator)
        chosen = found.chosen(LEVEL).shape
        right_delay += bool(chosen.terms) and chosen.delay == delay
        right_shape += chosen.family == family
        table = found.fits[family].table().reindex(list(truth))
        misses = (table["estimate"] - list(truth.values())).abs()
        covered += int((misses <= stats.norm.ppf(0.975) * table["std_error"]).sum())
    return Figure(
        f"Simulated {family} lag, {RECOVERY_TRIALS} systems of {LENGTH:,} days",
        f"delay found in {right_delay}, shape in {right_shape}; "
        f"95% intervals cover {covered / (RECOVERY_TRIALS * len(truth)):.0%}",
        "delay in 90%",
        right_delay >= 0.9 * RECOVERY_TRIALS,
    )


if __name__ == "__main__":
    recoveries = [recovery(family) for family in transfer_systems.SYSTEMS]
    publish("transfer", "Volatility transfer", [speed(), *false_claims(), *recoveries])
