"""What a model's section holds, and the pictures and tables that several models share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import pandas as pd

from caudal.language import Language
from report.blocks import Chart, Table
from report.charts import BLUE, GREY, PALETTE, Trace, band, bars, chart, dots, line
from report.fits import Scale, StoredFit

_MOST_STEPS = 1500
"""Of a volatility chart. More points than this only make the page heavier."""


@dataclass(frozen=True)
class Content:
    """A model's opening sentences, pictures and tables.

    `in_sample` pictures are labelled as such. `others` say for themselves what they are.
    """

    lead: Sequence[str]
    in_sample: Sequence[Chart | None] = ()
    others: Sequence[Chart | Table | None] = ()


def scale_of(fit: StoredFit, t: Language) -> Scale:
    """The scale on which the fit's components and volatilities are stored."""
    return Scale.of(fit.row["transform"], fit.tables.unit(), t)


def about_zero(rows: pd.DataFrame, t: Language) -> list[Trace]:
    """Bars, within the band that chance alone would give."""
    return [*band(rows["lower"], rows["upper"], t("95% band"), GREY), bars(rows["value"])]


def acf(fit: StoredFit, subject: str, title: str, t: Language) -> Chart | None:
    """The stored autocorrelations of a subject, such as `residuals`."""
    lag = t("Lag, hours") if _is_hourly(fit) else t("Lag, days")
    traces = about_zero(fit.curve(subject, "acf"), t)
    return chart(title, traces, t("Autocorrelation"), lag, showlegend=False)


def periodogram(fit: StoredFit, subject: str, t: Language) -> Chart | None:
    """The stored periodogram of a subject, by period, on log axes."""
    hourly, power = _is_hourly(fit), fit.curve(subject, "periodogram")["value"]
    power = power[power.index > 0]
    periods = [2, 8, 24, 168, 720, 8760] if hourly else [2, 7, 30, 90, 365, 1825]
    ticks = {"tickvals": periods, "ticktext": list(map(str, periods))}
    return chart(
        t("Periodogram"),
        [line(power.set_axis(1 / power.index), width=1.3)],
        t("Power; white noise is 1"),
        t("Period, hours") if hourly else t("Period, days"),
        xaxis={"type": "log", "hoverformat": ".1f"} | ticks,
        yaxis={"type": "log", "dtick": 1},
    )


def qq(fit: StoredFit, subject: str, t: Language) -> Chart | None:
    """The subject's quantiles against those of the fitted distribution."""
    points = fit.curve(subject, "qq")["value"]
    return chart(
        t("QQ plot of the residuals"),
        [line(points.index.to_series(), "", GREY, width=1), dots(points, size=4)],
        t("Sample quantile"),
        t("Quantile of the fitted distribution"),
        hovermode="closest",
    )


def volatility(fit: StoredFit, title: str, t: Language) -> Chart | None:
    """The fitted volatility, over the size of each shock."""
    scale = scale_of(fit, t)
    rows = fit.fitted.tail(_MOST_STEPS)
    traces = [
        line(scale.factor * rows["residual"].abs(), t("Size of the shock"), "#c3ccd6"),
        line(scale.factor * rows["volatility"], t("Volatility"), BLUE),
    ]
    return chart(title, traces, scale.unit)


def influence(fit: StoredFit, groups: Mapping[str, str], across: str, t: Language) -> Chart | None:
    """The stored effect of each group of regressors. An input of the user's goes by its id."""
    stored = sorted(set(fit.rows("curves")["subject"]))
    names = {**groups, **{subject: subject for subject in stored if subject not in groups}}
    traces = [
        line(fit.curve(subject, "influence")["value"], name, colour)
        for (subject, name), colour in zip(names.items(), cycle(PALETTE))
    ]
    note = t("How far each group of inputs moves the regression, on the model's scale.")
    return chart(t("What moves the forecast"), traces, t("Mean absolute effect"), across, note=note)


def parameters(fit: StoredFit, t: Language) -> Table | None:
    """The estimates, with their standard errors and p-values."""
    rows = [
        [row.name, t.figure(row.estimate), t.figure(row.std_error), t.p_value(row.p_value), remark]
        for row in fit.rows("parameters").fillna({"fixed": False, "on_bound": False}).itertuples()
        for remark in [t("fixed") if row.fixed else t("on a bound") if row.on_bound else ""]
    ]
    header = [t("Parameter"), t("Estimate"), t("Standard error"), "p", ""]
    return Table(t("Parameters"), header, rows, folded=True) if rows else None


def residual_tests(fit: StoredFit, t: Language) -> Table | None:
    """The tests of the residuals for dependence and normality."""
    names = {
        "ljung_box": t("Ljung-Box: no autocorrelation"),
        "ljung_box_squares": t("Ljung-Box on squares: no volatility clustering"),
        "arch_lm": t("ARCH-LM: no ARCH effect"),
        "jarque_bera": t("Jarque-Bera: normality"),
    }
    rows = [
        [names[row.test], t.figure(row.statistic), t.p_value(row.p_value)]
        for row in fit.rows("diagnostics").itertuples()
        if row.subject == "residuals" and row.test in names
    ]
    header = [t("Test and hypothesis"), t("Statistic"), "p"]
    return Table(t("Tests of the residuals"), header, rows, folded=True) if rows else None


def _is_hourly(fit: StoredFit) -> bool:
    return not fit.rows("fitted")["day"].is_unique
