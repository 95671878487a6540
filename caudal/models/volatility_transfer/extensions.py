"""The three extensions that Galeano proposes. Each is one more fit, never the selected one.

They model other quantities than the transfer does, so they carry no AIC or BIC to compare.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from caudal.diagnostics.battery import diagnostic_rows
from caudal.diagnostics.verdict import Verdict
from caudal.errors import CaudalError, UnsuitableDataError
from caudal.estimation import engine
from caudal.estimation.specification import Mean, Specification
from caudal.estimation.transfer.identification import identify
from caudal.estimation.transform import Transform
from caudal.models.common import engine_fit
from caudal.models.common.calendar import SUNDAY, annual_harmonics, is_holiday, weekday_dummies
from caudal.models.common.parameters import Parameter, parameter_rows
from caudal.models.context import Context
from caudal.models.results import Fit
from caudal.models.volatility_transfer import transfer_rows
from caudal.models.volatility_transfer.alignment import levels
from caudal.models.volatility_transfer.options import TransferOptions

_HARMONICS = 3  # Colombia has two rainy seasons, of unequal size.
_FEWEST_DAYS = 365  # One turn of the yearly cycle.
_NEWEY_WEST_LAGS = 14  # Two turns of the weekly one.


@dataclass(frozen=True)
class Extensions:
    """The input in the variance equation, a transfer in levels, and demand's weekly cycle.

    `output` is the output's volatility model, and `lag` the delay or else the strongest lag.
    """

    context: Context
    options: TransferOptions
    output: engine.Fitted
    input_log_variance: pd.Series
    lag: int

    def fits(self) -> list[Fit]:
        """One Fit for each extension. One that cannot be fitted says why."""
        # The level is the paper's proposal. It moves too slowly to show a brief effect.
        level, change = self.input_log_variance, self.input_log_variance.diff().iloc[1:]
        extensions = {
            "input in the variance equation": lambda: self._variance_equation(level),
            "input's change in the variance equation": lambda: self._variance_equation(change),
            "deseasonalised levels": self._deseasonalised_levels,
        }
        if "demand" in self.context.market.roles:
            extensions["demand and the weekly cycle"] = self._weekly_cycle
        return [_attempt(variant, fit) for variant, fit in extensions.items()]

    def _variance_equation(self, measure: pd.Series) -> Fit:
        """Does this measure of the input, scaling the GARCH intercept, raise the likelihood?"""
        # An input shock first shows in the next day's variance, so that variance is one lag less.
        lag = max(self.lag - 1, 0)
        regressor = measure.shift(lag, freq="D")
        both = pd.concat([self.output.residuals, regressor], axis=1, join="inner")
        shocks, column = both.iloc[:, 0], both.iloc[:, 1]
        whole = self.output.specification
        if whole.variance.process != "garch":
            raise UnsuitableDataError(f"it needs a GARCH variance, not {whole.variance.process}")
        specification = Specification(Mean(constant=False), whole.variance, whole.distribution)
        plain = engine.fit(
            shocks, specification, start=self.output.parameters.to_dict(), standard_errors=False
        )
        extended = engine.fit(
            shocks,
            specification,
            variance_regressors=(column - column.mean()).to_frame("input"),
            start=plain.parameters.to_dict(),
        )
        ratio = max(2 * (extended.log_likelihood - plain.log_likelihood), 0.0)
        p_value = float(stats.chi2.sf(ratio, 1))
        # The lag was picked by looking at the same data, so Bonferroni pays for every lag tried.
        adjusted = min(p_value * (self.options.max_lag + 1), 1.0)
        results: dict[str, Verdict | float] = {
            "likelihood_ratio": Verdict(ratio, p_value),
            "likelihood_ratio_any_lag": Verdict(ratio, adjusted, adjusted <= self.options.level),
            "lag": lag,
        }
        fit = _over(engine_fit.describe(extended), shocks.index)
        fit.tables["diagnostics"] = diagnostic_rows("variance equation", results)
        return fit if plain.converged else replace(fit, status="not_converged")

    def _deseasonalised_levels(self) -> Fit:
        """Does a wetter day than is usual for the season move the output itself?"""
        both = self._transformed(self.options.input_id(self.context.market))
        annual = annual_harmonics(both.index, _HARMONICS).values()
        weekdays = weekday_dummies(both.index)[:, :SUNDAY]
        holiday = is_holiday(both.index, self.context.market.holidays)
        design = np.column_stack([np.ones(len(both)), *annual, weekdays, holiday])
        values = both.to_numpy()
        source, target = (values - design @ np.linalg.lstsq(design, values)[0]).T
        generator = self.context.generator(self.options.seed)
        found = identify(
            source, target, generator, max_lag=self.options.max_lag, families=["rational"]
        )
        fit = transfer_rows.describe(found.best_shape, "", both.index, detail=True)
        engine_fit.add_rows(
            fit, "diagnostics", transfer_rows.transfer_test(found, self.options.level)
        )
        finding = transfer_rows.conclusion(found, found.best_shape, self.options.level)
        return replace(fit, message="; ".join(filter(None, [finding, fit.message])))

    def _weekly_cycle(self) -> Fit:
        """How much of the weekday pattern is left once demand is allowed for?

        Holidays and other departures from the usual week tell demand from the weekday.
        """
        from statsmodels.regression.linear_model import OLS

        both = self._transformed(self.context.market.roles["demand"])
        demand, output = np.diff(both.to_numpy(), axis=0).T
        weekdays = weekday_dummies(both.index)[:, :SUNDAY]
        design = np.column_stack([np.diff(weekdays, axis=0), np.ones(len(output))])
        extended = np.column_stack([design, demand])
        if np.linalg.matrix_rank(extended) < extended.shape[1]:
            raise UnsuitableDataError("demand repeats exactly every week")
        before, after = (
            OLS(output, columns).fit(cov_type="HAC", cov_kwds={"maxlags": _NEWEY_WEST_LAGS})
            for columns in (design, extended)
        )
        results: dict[str, Verdict | float] = {}
        cycles = []
        for name, regression in (("weekdays", before), ("weekdays_given_demand", after)):
            effects = regression.params[:6]
            wald = float(effects @ np.linalg.solve(regression.cov_params()[:6, :6], effects))
            results[name] = Verdict(wald, float(stats.chi2.sf(wald, 6)))
            cycles.append(np.append(effects, 0.0))
        results["share_explained"] = float(1 - np.var(cycles[1]) / np.var(cycles[0]))
        tables = {
            "parameters": parameter_rows(
                {"elasticity": Parameter(after.params[-1], after.bse[-1])}
            ),
            "diagnostics": diagnostic_rows("weekly cycle", results),
        }
        return _over(Fit("", n_obs=len(output), tables=tables), both.index)

    def _transformed(self, series_id: str) -> pd.DataFrame:
        """That series and the output, each as its log or asinh, over the output model's days."""
        context = replace(self.context, start=self.output.values.index[0].date())
        both = levels(context, series_id).frame
        if len(both) < _FEWEST_DAYS:
            raise UnsuitableDataError(f"it needs {_FEWEST_DAYS} days and has {len(both)}")
        return both.apply(lambda values: Transform.choose(values).forward(values))


def _attempt(variant: str, extension: Callable[[], Fit]) -> Fit:
    started = time.perf_counter()
    try:
        fit = extension()
    except CaudalError as error:
        return Fit(
            variant, "skipped" if isinstance(error, UnsuitableDataError) else "failed", str(error)
        )
    seconds = time.perf_counter() - started
    return replace(fit, variant=variant, seconds=seconds, log_likelihood=None, aic=None, bic=None)


def _over(fit: Fit, days: pd.DatetimeIndex) -> Fit:
    return replace(fit, sample_start=days[0].date(), sample_end=days[-1].date())
