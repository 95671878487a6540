"""Transfer identification: its speed, its false claims, and its recovery of known systems."""

import warnings

import numpy as np
from scipy import stats
from statsforecast.models import ARIMA

from benchmarks.harness import Figure, publish, timed
from caudal.arrays import Floats
from caudal.estimation.transfer.fitting import Coefficients, Pair, fit_transfer
from caudal.estimation.transfer.identification import identify
from caudal.estimation.transfer.prewhitening import any_transfer, autoregression, lag_matrix, whiten
from caudal.estimation.transfer.shapes import Shape
from tests import reference, transfer_systems
from tests.builders import run

LEVEL = 0.05
NULL_TRIALS = 2000
RECOVERY_TRIALS = 25
LENGTH = 2000


def speed() -> list[Figure]:
    """One and the same model on both sides, by conditional least squares."""
    outcome = run("volatility-transfer", reference.colombia(), "co.price", paper=True)
    both = outcome.estimate.selected.tables["components"].groupby("component")["value"]
    source, target = (both.get_group(name).to_numpy() for name in ("input", "output"))

    def transfer() -> Floats:
        start = Coefficients(np.zeros(5), np.zeros(2), np.zeros(1))
        found = fit_transfer(Pair.centred(source, target, 6), Shape.free(4), start)
        return found.coefficients.transfer

    def regression() -> Floats:
        with warnings.catch_warnings(action="ignore"):  # Its weights are checked below.
            found = ARIMA((2, 0, 1), method="CSS").fit(target[4:], lag_matrix(source, 4))
        return np.array(list(found.model_["coef"].values())[-5:])

    (ours, weights), (peer, peers_weights) = timed(transfer), timed(regression)
    whole, _ = timed(lambda: identify(source, target, np.random.default_rng(0)))
    gap = np.abs(weights - peers_weights).max()
    return [
        Figure(
            f"Five lags with ARMA(2,1) noise on the paper's {len(target):,} days, "
            "against statsforecast's CSS",
            f"{peer / ours:.1f}x ({ours:.3f} s against {peer:.3f} s)",
            "faster",
            ours < peer,
        ),
        Figure(
            "Largest difference between their weights",
            f"{gap:.1e}",
            "under 0.001",
            bool(gap < 1e-3),
        ),
        Figure("The whole identification, over lags 0-14 and four shapes", f"{whole:.2f} s"),
    ]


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
    publish("transfer", "Volatility transfer", [*speed(), *false_claims(), *recoveries])
