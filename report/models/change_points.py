"""The section of `change-points`."""

import pandas as pd

from caudal.language import BLANK, Language
from report.blocks import Chart, Table
from report.charts import INK, ORANGE, chart, line
from report.fits import Scale, StoredFit
from report.models.common import Content, scale_of
from report.water import enso_bars, phase_names


def content(fit: StoredFit, t: Language) -> Content:
    """The regimes, against the price and against ENSO."""
    about = t(
        "Stretches of constant variance in the first wavelet detail, after Arbeláez and "
        "Trespalacios, found by Lavielle's method. The newest change may move as days arrive."
    )
    regimes, scale = fit.rows("regimes").sort_values("regime"), scale_of(fit, t)
    if regimes.empty:
        return Content([about])
    start, end = regimes["first_day"].iloc[0], regimes["last_day"].iloc[-1]
    prices = fit.tables.daily("price").loc[start:end]
    changes = [
        {"type": "line", "x0": day, "x1": day, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
        | {"line": {"color": ORANGE, "width": 1}}
        for day in regimes["first_day"].iloc[1:].dt.strftime("%Y-%m-%d")
    ]
    pictures = [
        chart(
            t("The price, and each change of regime"),
            [line(prices, t("Price"), INK)],
            fit.tables.unit(),
            wide=True,
            shapes=changes,
            showlegend=False,
        ),
        _against_climate(fit, regimes, scale, t),
    ]
    return Content([about], pictures, [_regimes(regimes, scale, fit.tables.unit(), t)])


def _against_climate(
    fit: StoredFit, regimes: pd.DataFrame, scale: Scale, t: Language
) -> Chart | None:
    steps = scale.factor * regimes.set_index("first_day")["volatility"]
    steps.loc[regimes["last_day"].iloc[-1]] = steps.iloc[-1]
    climate = enso_bars(fit.tables.enso.loc[: steps.index[-1]], steps.index[0], t)
    volatility = line(steps, t("Volatility of the regime"), INK, shape="hv")
    if not climate:
        return chart(t("Volatility of the regime"), [volatility], scale.unit, wide=True)
    return chart(
        t("Regimes against El Niño and La Niña"),
        [volatility, *(trace | {"yaxis": "y2"} for trace in climate)],
        scale.unit,
        wide=True,
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.46, 1], "rangemode": "tozero"},
        yaxis2={"domain": [0, 0.4], "title": {"text": "°C"}},
    )


def _regimes(regimes: pd.DataFrame, scale: Scale, unit: str, t: Language) -> Table:
    phases = phase_names(t)
    return Table(
        t("The regimes, newest first"),
        [t("First day"), t("Days"), t("Volatility"), f"{t('Mean')}, {unit}", t("Phase")],
        [
            [
                t.day(row.first_day),
                t.number(row.days, 0),
                scale.figure(row.volatility, t),
                t.number(row.mean_value),
                phases.get(row.episode, BLANK),
            ]
            for row in regimes[::-1].itertuples()
        ],
        folded=True,
    )
