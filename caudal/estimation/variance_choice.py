"""GARCH or FIGARCH: does volatility forget at a geometric or at a hyperbolic rate?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from caudal.errors import UsageError
from caudal.estimation.engine import Fitted, refit
from caudal.estimation.specification import Variance

_STRONG_EVIDENCE = 6.0
"""A difference in BIC from which Kass and Raftery call the evidence strong."""

_CRITICAL = 1.96
"""Standard errors to each side of a 95% interval."""


@dataclass(frozen=True)
class VarianceChoice:
    """The result of `choose_variance`: both fits, and a sentence that says why one was chosen."""

    chosen: Fitted
    rejected: Fitted
    reason: str


def choose_variance(garch: Fitted, *, start: Mapping[str, float] | None = None) -> VarianceChoice:
    """Fit FIGARCH(1,d,1) with the same mean and law, and keep GARCH unless it is clearly beaten.

    FIGARCH must lower BIC by 6, and the 95% interval of its memory must lie inside (0, 1):
    at either end it is a GARCH. `start` holds parameters of an earlier FIGARCH fit.
    """
    given = garch.specification
    if given.variance.process != "garch":
        raise UsageError(f"The choice starts from a GARCH fit, not {garch.label}")
    fixed = {k: v for k, v in given.fixed.items() if not k.startswith(("omega", "alpha", "beta"))}
    rival = replace(given, variance=Variance(1, 1, "figarch"), fixed=fixed)
    figarch = refit(garch, rival, start=start)
    memory, error = figarch.parameters["d_variance"], figarch.std_errors["d_variance"]
    gain = garch.bic - figarch.bic
    comparison = f"{'lowers' if gain > 0 else 'raises'} BIC by {abs(gain):.1f}"
    if not figarch.converged:
        return VarianceChoice(garch, figarch, "GARCH, as FIGARCH did not converge")
    if gain < _STRONG_EVIDENCE:
        return VarianceChoice(garch, figarch, f"GARCH, as FIGARCH {comparison}")
    if not _CRITICAL * error < min(memory, 1 - memory):
        reason = f"GARCH, as FIGARCH's memory of {memory:.2f} is not clearly between 0 and 1"
        return VarianceChoice(garch, figarch, reason)
    reason = f"FIGARCH, as it {comparison} with memory {memory:.2f} (s.e. {error:.2f})"
    return VarianceChoice(figarch, garch, reason)
