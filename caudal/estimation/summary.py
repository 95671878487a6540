"""Specifications and fits in words."""

import math
from typing import TYPE_CHECKING

from caudal.estimation.specification import Lags, Mean, Specification, Variance

if TYPE_CHECKING:
    from caudal.estimation.fitted import Fitted


def label(specification: Specification) -> str:
    parts = _mean_label(specification.mean), _variance_label(specification.variance)
    return "-".join([*filter(None, parts), specification.distribution])


def summarise(fitted: "Fitted") -> str:
    width = max(map(len, fitted.parameters.index)) + 2
    lines = [
        f"{fitted.label}, {fitted.method} estimate on {fitted.n_obs:,} values",
        f"log-likelihood {fitted.log_likelihood:.2f}   AIC {fitted.aic:.2f}   BIC {fitted.bic:.2f}",
        "",
        f"{'':{width}}{'estimate':>13}{'robust s.e.':>13}{'p-value':>9}",
    ]
    columns = fitted.parameters.items(), fitted.std_errors, fitted.p_values
    for (name, estimate), error, p_value in zip(*columns, strict=True):
        spread = " " * 22 if math.isnan(error) else f"{error:13.4g}{p_value:9.4f}"
        remark = "fixed" if name in fitted.fixed else "on a bound" * (name in fitted.on_bound)
        lines.append(f"{name:{width}}{estimate:13.6g}{spread}  {remark}".rstrip())
    if _variance_label(fitted.specification.variance):
        long_run = f"long-run variance {fitted.long_run_variance:.6g}"
        lines += ["", f"persistence {fitted.persistence:.6g}   {long_run}"]
    return "\n".join(lines + (["", f"Note: {fitted.message}"] if fitted.message else []))


def _order(factors: tuple[Lags, ...], period: int) -> int:
    return sum(lags.order for lags in factors if lags.period == period)


def _mean_label(mean: Mean) -> str:
    periods = {lags.period for lags in (*mean.ar, *mean.ma) if lags.order} | set(mean.differences)
    fractional = {1: "d"} if mean.fractional else {}
    fractional |= {mean.fractional_season: "D"} if mean.fractional_season else {}
    periods |= set(fractional)
    poles = ",".join(f"{period:g}" for period in mean.gegenbauer)
    parts = [f"Gegenbauer[{poles}]"] if poles else []
    if periods:
        family = "S" * (periods != {1}) + ("ARFIMA" if fractional else "ARIMA")
        for period in sorted(periods | {1}):
            whole = mean.differences.count(period)
            order = f"{whole}+{fractional[period]}" if period in fractional else str(whole)
            orders = _order(mean.ar, period), order.removeprefix("0+"), _order(mean.ma, period)
            family += "({},{},{})".format(*orders) + (f"[{period}]" if period > 1 else "")
        parts.append(family)
    return "-".join(parts)


def _variance_label(variance: Variance) -> str:
    if variance.process == "figarch":
        return f"FIGARCH({variance.arch_order},d,{variance.garch_order})"
    if variance.process == "garch" and not variance.garch_order:
        return f"ARCH({variance.arch_order})" if variance.arch_order else ""
    return f"{variance.process.upper()}({variance.arch_order},{variance.garch_order})"
