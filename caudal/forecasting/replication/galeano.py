"""Galeano's (2015) exhibits, in the thesis's order."""

from functools import partial

from caudal.forecasting.replication import galeano_series as series
from caudal.forecasting.replication import galeano_transfer as transfer
from caudal.forecasting.replication.exhibits import Exhibit, Study
from caudal.forecasting.replication.galeano_series import INFLOW, PRICE
from caudal.forecasting.replication.galeano_transfer import TRANSFER

_LATE_INFLOWS = "XM's files of inflows begin in 2000, and the thesis's series in July 1998."
_OTHER_LAGS = (
    " Its code also takes other lags than the 3 that its text states, which are used here."
)
_DEFLATED = (
    "The thesis's prices seem to be deflated, though it does not say so: deflated by the producer "
    "price index, XM's come closer on most tests."
)
_OTHER_PRICES = (
    "The thesis counts 5,571 prices where its dates hold 5,449, and its fractional filters are "
    "circular, so its residuals are not quite these."
)
_OTHER_LAG = (
    "XM's data put an effect of the same size at lag 2, not 4. The thesis's own file, whose 5,571 "
    "rows do not fit its dates, would be needed to tell why."
)
_OTHER_SERIES = (
    "The printed parameters give the price's log variance a positive mean where it is about -4.8, "
    "so they cannot belong to the series that the text names."
)
_OTHER_DRAWS = "Simulated data. The thesis gives no seed, so the draws differ."

STUDY = Study(
    "Galeano (2015)",
    "How the volatility of inflows reaches that of Colombia's price",
    [
        Exhibit("Table 3-1", "Typical impulse weights", None, transfer.typical_weights),
        Exhibit("Figure 4-1", "Inflows and price", PRICE, series.both, _LATE_INFLOWS),
        Exhibit(
            "Figure 4-2",
            "Inflows, their ACF and their periodogram",
            INFLOW,
            series.inflow_pictures,
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Table 4-1",
            "Unit-root tests of inflows",
            INFLOW,
            series.inflow_unit_roots,
            _LATE_INFLOWS + _OTHER_LAGS,
        ),
        Exhibit(
            "Table 4-2",
            "Lo's R/S test of inflows",
            INFLOW,
            series.inflow_rescaled_range,
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Table 4-3",
            "V/S test of inflows",
            INFLOW,
            series.inflow_rescaled_variance,
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Table 4-4",
            "ARIMA(7,1,2) estimates for inflows",
            INFLOW,
            partial(series.mean_estimates, INFLOW),
            _LATE_INFLOWS + " The AR and MA factors nearly cancel, so the estimates move easily.",
        ),
        Exhibit(
            "Table 4-5",
            "Ljung-Box test of its residuals",
            INFLOW,
            partial(series.ljung_box, INFLOW),
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Table 4-6",
            "Moments of its residuals",
            INFLOW,
            partial(series.residual_moments, INFLOW),
            _LATE_INFLOWS,
            headline=True,
        ),
        Exhibit(
            "Figure 4-3",
            "Observed and fitted inflows",
            INFLOW,
            partial(series.fitted, INFLOW),
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Figure 4-4",
            "The log price before and after fractional differences",
            PRICE,
            series.price_pictures,
            _DEFLATED,
        ),
        Exhibit(
            "Table 4-7",
            "Unit-root tests of the log price",
            PRICE,
            series.price_unit_roots,
            _DEFLATED + _OTHER_LAGS,
        ),
        Exhibit(
            "Table 4-8",
            "Long-memory tests of the log price",
            PRICE,
            series.price_long_memory,
            _DEFLATED,
        ),
        Exhibit(
            "Table 4-9",
            "SARFIMA estimates for the log price",
            PRICE,
            partial(series.mean_estimates, PRICE),
            _OTHER_PRICES,
            headline=True,
        ),
        Exhibit(
            "Table 4-10",
            "Ljung-Box test of its residuals",
            PRICE,
            partial(series.ljung_box, PRICE),
            _OTHER_PRICES,
        ),
        Exhibit(
            "Figure 4-5", "Observed and fitted log prices", PRICE, partial(series.fitted, PRICE)
        ),
        Exhibit(
            "Table 4-11",
            "Moments of its residuals",
            PRICE,
            partial(series.residual_moments, PRICE),
            _OTHER_PRICES,
            headline=True,
        ),
        Exhibit(
            "Table 4-12",
            "ARCH-LM tests of both residuals",
            PRICE,
            series.arch_tests,
            f"{_LATE_INFLOWS} {_OTHER_PRICES}",
        ),
        Exhibit(
            "Table 4-13",
            "GARCH(1,1)-NIG estimates for inflows",
            INFLOW,
            partial(series.variance_estimates, INFLOW),
            _LATE_INFLOWS,
            headline=True,
        ),
        Exhibit(
            "Table 4-14",
            "GARCH(2,2)-NIG estimates for the log price",
            PRICE,
            partial(series.variance_estimates, PRICE),
            _OTHER_PRICES,
            headline=True,
        ),
        Exhibit(
            "Table 4-15",
            "Moments of both volatilities",
            PRICE,
            series.volatility_moments,
            f"{_LATE_INFLOWS} {_OTHER_PRICES}",
        ),
        Exhibit(
            "Figure 4-6",
            "Both series with their volatilities",
            PRICE,
            series.volatilities,
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Figure 4-7",
            "Cointegration of the log variances",
            TRANSFER,
            transfer.cointegration,
            _LATE_INFLOWS,
        ),
        Exhibit(
            "Figure 4-8",
            "Their cross-correlations",
            TRANSFER,
            transfer.cross_correlations,
            _OTHER_LAG,
        ),
        Exhibit(
            "Table 4-16",
            "Transfer-function estimates",
            TRANSFER,
            transfer.estimates,
            _OTHER_LAG,
            headline=True,
        ),
        Exhibit(
            "Table 4-17",
            "Ljung-Box test of its residuals",
            TRANSFER,
            transfer.ljung_box,
            _OTHER_LAG,
        ),
        Exhibit(
            "Section 4.3.1",
            "Gamma-lag estimates",
            TRANSFER,
            transfer.gamma_estimates,
            _OTHER_SERIES,
        ),
        Exhibit("Figure 4-9", "The gamma lag's fit", TRANSFER, transfer.gamma_fit, _OTHER_SERIES),
        Exhibit(
            "Section 4.3.2",
            "Koyck-lag estimates",
            TRANSFER,
            transfer.koyck_estimates,
            _OTHER_SERIES,
        ),
        Exhibit(
            "Figure 4-10",
            "The Koyck lag's residuals",
            TRANSFER,
            transfer.koyck_residuals,
            _OTHER_SERIES,
        ),
        Exhibit(
            "Table 4-18",
            "Ljung-Box test of them",
            TRANSFER,
            transfer.koyck_ljung_box,
            _OTHER_SERIES,
        ),
        Exhibit(
            "Table 4-19",
            "ARIMA(3,1,2) estimates for them",
            TRANSFER,
            transfer.noise_estimates,
            _OTHER_SERIES,
        ),
        Exhibit(
            "Figure 4-11",
            "That ARIMA's residuals",
            TRANSFER,
            transfer.noise_residuals,
            _OTHER_SERIES,
        ),
        Exhibit(
            "Table 4-20",
            "Ljung-Box test of them, at 30 lags",
            TRANSFER,
            partial(transfer.noise_ljung_box, (30,)),
            _OTHER_SERIES,
        ),
        Exhibit(
            "Table 4-21",
            "The same at fewer lags",
            TRANSFER,
            partial(transfer.noise_ljung_box, (25, 20, 10, 5)),
            _OTHER_SERIES,
        ),
        Exhibit(
            "Figure 4-12",
            "The Koyck lag's fit, with that ARIMA",
            TRANSFER,
            transfer.koyck_fit,
            _OTHER_SERIES,
        ),
        Exhibit("Figure C-1", "A simulated gamma lag", None, transfer.simulation, _OTHER_DRAWS),
        Exhibit(
            "Appendix C",
            "Its parameters, recovered from simulated data",
            None,
            transfer.recovery,
            _OTHER_DRAWS + " The search here goes on from the thesis's grid.",
        ),
        Exhibit("Figure C-2", "Its fit", None, transfer.simulation_fit, _OTHER_DRAWS),
    ],
)
