"""Known models to simulate from, shared by the engine's tests and its benchmarks."""

from caudal import Lags, Mean, Specification, Variance

_GARCH = {"omega": 0.05, "alpha1": 0.10, "beta1": 0.85}

SYSTEMS = {
    "SARFIMA-GARCH": (
        Specification(
            Mean(ar=(Lags(1),), ma=(Lags(1, 7, True),), fractional=True, fractional_season=7),
            Variance(1, 1),
            "nig",
        ),
        {"d": 0.2, "d_seasonal": 0.15, "ar1": -0.3, "sma1": -0.5}
        | _GARCH
        | {"skew": 0.3, "shape": 2.0},
    ),
    "GIGARCH": (
        Specification(Mean(ar=(Lags(1, 24),), gegenbauer=(168, 24, 12)), Variance(1, 1), "t"),
        {"d_168": 0.2, "d_24": 0.15, "d_12": 0.1, "ar24": 0.4} | _GARCH | {"shape": 7.0},
    ),
}

# Whittle's fit of the squares is asymptotically normal only with a finite eighth moment. These two
# have one, and the systems above do not.
_CYCLES = SYSTEMS["GIGARCH"][0].mean
_MEMORY = {"d_168": 0.2, "d_24": 0.15, "d_12": 0.1, "ar24": 0.4}
LIGHT_TAILED = {
    "GIGARCH, normal": (
        Specification(_CYCLES, Variance(1, 1)),
        _MEMORY | {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8},
    ),
    "GIGARCH, normal ARCH": (
        Specification(_CYCLES, Variance(1, 0)),
        _MEMORY | {"omega": 0.7, "alpha1": 0.25},
    ),
}
