"""Short names of specifications."""

from caudal.estimation.specification import Lags, Mean, Specification, Variance


def label(specification: Specification) -> str:
    """The conventional name, such as `SARFIMA(1,d,3)(0,D,2)[7]-GARCH(1,1)-nig`."""
    parts = _mean_label(specification.mean), _variance_label(specification.variance)
    return "-".join([*filter(None, parts), specification.distribution])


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
