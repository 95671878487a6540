"""The models that take the price apart: into seasons and jumps, wavelets, or regimes."""

import pandas as pd

from report.blocks import Chart, Table
from report.charts import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, RED, chart, dots, line
from report.fits import Fit, Scale
from report.language import BLANK, Language
from report.models.pictures import acf, qq
from report.models.story import Story
from report.water import enso_bars, phase_names


def jump_diffusion(fit: Fit, t: Language) -> Story:
    lead = [t("A seasonal price that reverts to a moving level, with jumps, after Aguiar.")]
    if (half_life := fit.parameter("half_life")) is not None:
        lead.append(t("Half of a deviation fades in {days} days.", days=t.number(half_life)))
    spikes = fit.rows("spikes").set_index("day").sort_index()
    up, down = (spikes.loc[spikes["direction"] == way, "price"] for way in ("up", "down"))
    prices = fit.tables.daily("price").loc[fit.row["sample_start"] : fit.row["sample_end"]]
    scale = _scale(fit, t).name
    seasons = [
        line(fit.component("deviation"), t("Deviation"), GREY),
        line(fit.component("weekly"), t("Weekly"), GREEN),
        line(fit.component("annual"), t("Annual"), ORANGE, width=2),
    ]
    pictures = [
        chart(
            t("The price and its spikes"),
            [
                line(prices, t("Price"), INK),
                dots(up, t("Spike up"), RED, 7),
                dots(down, t("Spike down"), BLUE, 7),
            ],
            fit.tables.unit(),
            wide=True,
            hovermode="closest",
        ),
        chart(t("Decomposition: the level"), [line(fit.component("level"))], scale),
        chart(t("Decomposition: seasons and deviation"), seasons, scale),
        acf(fit, "residuals", t("ACF of the residuals"), t),
        qq(fit, "residual_distribution", t),
    ]
    return Story(lead, pictures)


def wavelet(fit: Fit, t: Language) -> Story:
    about = t(
        "ARIMA and ARMA-GARCH on the price's wavelet components, after Arbeláez and Trespalacios."
    )
    names, scale = sorted(set(fit.rows("components")["component"])), _scale(fit, t).name
    pictures = [
        chart(
            t("Approximation {name}", name=name)
            if name.startswith("A")
            else t("Detail {name}", name=name),
            [line(fit.component(name), "", colour)],
            scale,
        )
        for name, colour in zip(names, PALETTE, strict=False)
    ]
    return Story([about], pictures, [_held_out(fit, t)])


def change_points(fit: Fit, t: Language) -> Story:
    about = t(
        "Stretches of constant variance in the first wavelet detail, after Arbeláez and "
        "Trespalacios, found by Lavielle's method. The newest change may move as days arrive."
    )
    regimes, scale = fit.rows("regimes").sort_values("regime"), _scale(fit, t)
    if regimes.empty:
        return Story([about])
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
    return Story([about], pictures, [_regimes(regimes, scale, fit.tables.unit(), t)])


def _scale(fit: Fit, t: Language) -> Scale:
    return Scale.of(fit.row["transform"], fit.tables.unit(), t)


def _held_out(fit: Fit, t: Language) -> Table | None:
    rows = fit.tables.frame(
        "SELECT variant, selected, max(statistic) FILTER (test = 'rmse') AS rmse, "
        "max(statistic) FILTER (test = 'mae') AS mae FROM diagnostics JOIN fits USING (fit_id) "
        "WHERE subject = 'held out' AND list_contains(?, fit_id) "
        "GROUP BY ALL ORDER BY rmse, variant",
        fit.candidates()["fit_id"].tolist(),
    )
    if rows.empty:
        return None
    return Table(
        t("The candidates, on days held out"),
        [t("Model"), "RMSE", "MAE"],
        [[row.variant, t.number(row.rmse, 2), t.number(row.mae, 2)] for row in rows.itertuples()],
        t("Errors one day ahead, in {unit}. The marked one is in use.", unit=fit.tables.unit()),
        marked=rows["selected"].tolist(),
        folded=True,
    )


def _against_climate(fit: Fit, regimes: pd.DataFrame, scale: Scale, t: Language) -> Chart | None:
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
