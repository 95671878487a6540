"""The paper's window and grids, and its two tables of in-sample errors."""

from datetime import date

from caudal.models.protocol import Preset, Published
from caudal.models.results import Estimate
from caudal.models.wavelet.comparison import (
    ARIMA,
    ARIMA_GARCH,
    WAVELET_ARIMA,
    level_name,
    observed_name,
    variant,
)
from caudal.models.wavelet.options import LEVELS

_FORMATS = {
    "rmse": ".3f", "mape": ".2f", "mae": ".3f", "theil": ".3f",
    "bias_proportion": ".5f", "variance_proportion": ".3f",
}  # fmt: skip
# By whether the gate is on: the paper's Tables 2 and 3.
_TABLES = {
    False: {
        ARIMA: (5.994, 10.16, 4.489, 0.066, 0.00017, 0.121),
        ARIMA_GARCH: (6.059, 10.08, 4.522, 0.067, 0.00003, 0.156),
        WAVELET_ARIMA: (5.883, 10.25, 4.490, 0.065, 0.00061, 0.120),
        "level 1": (4.629, 8.42, 3.680, 0.051, 0.00100, 0.101),
        "level 2": (4.409, 8.38, 3.618, 0.048, 0.00770, 0.051),
        "level 3": (4.536, 8.05, 3.527, 0.050, 0.00730, 0.149),
    },
    True: {
        ARIMA: (5.994, 10.16, 4.489, 0.066, 0.00017, 0.121),
        ARIMA_GARCH: (6.185, 10.21, 4.545, 0.068, 0.00001, 0.081),
        WAVELET_ARIMA: (6.129, 10.61, 4.686, 0.067, 0.00057, 0.132),
        "level 1": (4.629, 8.42, 3.680, 0.051, 0.00100, 0.101),
        "level 2": (5.551, 10.33, 4.504, 0.061, 0.00490, 0.074),
        "level 3": (6.192, 11.08, 4.849, 0.068, 0.00380, 0.183),
    },
}


def preset(series_id: str) -> Preset:
    """The paper's window, grids and gate."""
    options = {"method": "paper", "transform": "identity", "gate": True, "max_garch_order": 7}
    rows = [
        _row(variant(name, gated), figures)
        for gated, table in _TABLES.items()
        for name, figures in table.items()
    ]
    rows += [_row(observed_name(level), _TABLES[False][level_name(level)]) for level in LEVELS]
    aic = Published("AIC of ARIMA(1,1,1) with drift", 2441.1, _smallest_arima_aic)
    published = (*rows, aic) if series_id == "co.price" else ()
    return Preset(options, date(2000, 1, 1), date(2000, 12, 31), published)


def _row(label: str, figures: tuple[float, ...]) -> Published:
    def read(estimate: Estimate) -> str:
        fit = next(fit for fit in estimate.fits if fit.variant == label)
        return _line(*(fit.diagnostic("in sample", indicator) for indicator in _FORMATS))

    quantity = f"{label}: RMSE, MAPE, MAE, Theil, bias, variance"
    return Published(quantity, _line(*figures), read)


def _line(*figures: float) -> str:
    return ", ".join(map(format, figures, _FORMATS.values()))


def _smallest_arima_aic(estimate: Estimate) -> float:
    grid = estimate.selected.tables["curves"].set_index(["subject", "curve", "x"])["value"]
    return float(grid.to_dict()["A0 arma", "aic_1", 1])
