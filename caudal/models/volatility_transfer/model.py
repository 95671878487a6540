"""`volatility-transfer`: how one series' volatility reaches another's, after Galeano (2015)."""

from dataclasses import replace

import pandas as pd

from caudal.errors import UnsuitableDataError
from caudal.estimation.transfer.fitting import Orders, TransferFit
from caudal.estimation.transfer.identification import Identification, identify
from caudal.estimation.transfer.projection import Projection
from caudal.markets import Market
from caudal.models.common.engine_fit import add_rows
from caudal.models.common.parameters import parameter_rows
from caudal.models.context import Context, Job
from caudal.models.protocol import Model, Preset
from caudal.models.results import Estimate, Fit, Forecast
from caudal.models.targets import daily_targets
from caudal.models.volatility_transfer import alignment, transfer_rows
from caudal.models.volatility_transfer.extensions import Extensions
from caudal.models.volatility_transfer.forecaster import VolatilityForecaster
from caudal.models.volatility_transfer.options import TransferOptions
from caudal.models.volatility_transfer.paper import PAPER
from caudal.models.volatility_transfer.stability_rows import stability_tables


class VolatilityTransfer(Model[TransferOptions]):
    """A transfer function between two GARCH log variances (Galeano, 2015):

    log h_out[t] = c + v(B) log h_in[t] + ARMA noise,    v(B) = B^delay (w0 + w1 B + ...) tail(B)
    """

    name = "volatility-transfer"
    options_type = TransferOptions

    def daily_series(self, market: Market) -> tuple[str, ...]:
        return (market.price,) if "inflow" in market.roles else ()

    def paper_preset(self, series_id: str) -> Preset | None:
        return PAPER if series_id == "co.price" else None

    def needs(self, series_id: str, market: Market, options: TransferOptions) -> tuple[Job, ...]:
        source = options.input_id(market)
        if options.mode == "levels" or source in (series_id, "inflow"):
            return ()
        return Job(alignment.VARIANCE_MODEL, source), Job(alignment.VARIANCE_MODEL, series_id)

    def extra_series(self, options: TransferOptions) -> tuple[str, ...]:
        return (options.input,)

    def fit(self, context: Context, options: TransferOptions) -> Estimate:
        source = _input_id(context, options)
        volatility = options.mode == "volatility"
        aligned = (alignment.log_variances if volatility else alignment.levels)(context, source)
        found = identify(
            aligned.frame["input"],
            aligned.frame["output"],
            context.generator(options.seed),
            max_lag=options.max_lag,
            noise=Orders(*options.noise) if options.noise else None,
        )
        asked = options.shape
        chosen = found.chosen(options.level) if asked == "auto" else found.fits[asked]
        days = aligned.frame.index

        def describe(fit: TransferFit) -> Fit:
            shape = fit.shape.family if fit.shape.terms else "no transfer"
            described = transfer_rows.describe(fit, f"{shape} from {source}", days, context.detail)
            described.transform = "log variance" if volatility else "identity"
            if fit.n_obs != chosen.n_obs:  # Criteria compare only on the same rows.
                return replace(described, log_likelihood=None, aic=None, bic=None)
            return described

        selected = describe(chosen)
        selected.selected = True
        notes = [
            transfer_rows.conclusion(found, chosen, options.level),
            selected.message,
            aligned.note,
        ]
        selected.message = "; ".join(filter(None, notes))
        add_rows(selected, "diagnostics", transfer_rows.transfer_test(found, options.level))
        fits = [selected]
        if context.detail:
            _add_detail(selected, chosen, found, aligned.frame, context, options)
            fits += [describe(fit) for fit in found.fits.values() if fit is not chosen]
        if not volatility:
            return Estimate(fits)
        output = alignment.variance_state(context, context.series_id).fitted
        projection = Projection(chosen, found.whitening)
        state = VolatilityForecaster.calibrated(
            projection, output.standardized.loc[days], context.horizon
        )
        add_rows(selected, "parameters", parameter_rows(state.estimates))
        if context.detail and options.questions:
            lag = transfer_rows.delay(chosen) if chosen.shape.terms else found.test.strongest_lag
            fits += Extensions(context, options, output, aligned.frame["input"], lag).fits()
        return Estimate(fits, state)

    def forecast(
        self, state: VolatilityForecaster | None, context: Context, options: TransferOptions
    ) -> Forecast:
        if state is None:
            return Forecast()
        source, target = alignment.known_log_variances(context, options.input_id(context.market))
        volatility = daily_targets(context.origin, context.horizon).assign(
            transform=str(alignment.variance_state(context, context.series_id).transform),
            volatility=state.volatility(source, target, context.horizon),
        )
        return Forecast(volatility=volatility)


def _input_id(context: Context, options: TransferOptions) -> str:
    source = options.input_id(context.market)
    if context.target.spec.series_id == source:
        raise UnsuitableDataError(f"{source} is both input and output; choose --set input=SERIES")
    if context.find(source) is None:
        if source == "inflow":
            raise UnsuitableDataError(
                f"market {context.market.code} has no inflow; choose --set input=SERIES"
            )
        raise UnsuitableDataError(f"the input {source} has no data up to {context.origin}")
    return source


def _add_detail(
    selected: Fit,
    chosen: TransferFit,
    found: Identification,
    frame: pd.DataFrame,
    context: Context,
    options: TransferOptions,
) -> None:
    """The evidence behind the choice. With no transfer, the free weights stand in for a shape."""
    free = found.fits["free"]
    watched, lag = free, found.test.strongest_lag
    if chosen.shape.terms:
        watched, lag = chosen, transfer_rows.peak_lag(chosen)
    else:
        selected.tables["impulse_responses"] = free.impulse_response(free.shape.terms)
    tests = transfer_rows.series_tests(frame["input"].to_numpy(), frame["output"].to_numpy())
    add_rows(selected, "diagnostics", *tests, transfer_rows.classical_ratios(free))
    add_rows(selected, "curves", *transfer_rows.identification_curves(found, options.level))
    selected.tables |= transfer_rows.history(chosen, frame.index)
    for table, added in stability_tables(watched, lag, frame.index, context, options).items():
        add_rows(selected, table, added)
