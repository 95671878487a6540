"""Ganczarek's specification, and the figures that the paper prints for Poland in 2002-2004."""

from collections.abc import Callable

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate, Fit

_COEFFICIENTS = {
    "ARCH(1)": {"mu": -0.001709, "omega": 0.005092, "alpha1": 0.314082},
    "GARCH(1,1)": {"mu": 0.000441, "omega": 0.000005, "alpha1": 0.015065, "beta1": 0.984006},
    "GARCH(2,1)": {
        "mu": 0.0003025,
        "omega": 0.0000109,
        "alpha1": 0.0319818,
        "beta1": 0.194275,
        "beta2": 0.771826,
    },
}
_OF_GARCH_2_1 = {
    ("variance", "long_run_variance"): 0.0057,
    ("residuals", "std"): 1.0003,
    ("residuals", "skewness"): 0.54,
}


def _candidate(estimate: Estimate, order: str) -> Fit:
    return next(fit for fit in estimate.fits if fit.variant == f"{order}-normal")


def _parameter(order: str, name: str) -> Callable[[Estimate], float]:
    return lambda estimate: _candidate(estimate, order).parameter(name)


def _diagnostic(subject: str, test: str) -> Callable[[Estimate], float]:
    return lambda estimate: _candidate(estimate, "GARCH(2,1)").diagnostic(subject, test)


# The paper's prices are not at hand, so the preset keeps its window's length and not its dates.
PRESET = Preset(
    {
        "orders": ((0, 1), (1, 1), (2, 1)),
        "distributions": ("normal",),
        "window_days": 731,
        "profile": False,
        "flat_share": 1.0,
    },
    other_series="pl.price_pln",
    published=(
        Published("Chosen model", "GARCH(2,1)-normal", lambda estimate: estimate.selected.variant),
        *(
            Published(f"{order} {name}", value, _parameter(order, name))
            for order, values in _COEFFICIENTS.items()
            for name, value in values.items()
        ),
        *(
            Published(f"GARCH(2,1) {subject}: {test}", value, _diagnostic(subject, test))
            for (subject, test), value in _OF_GARCH_2_1.items()
        ),
    ),
)
