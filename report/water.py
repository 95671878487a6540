"""The state of the water: inflows and reservoirs against earlier years, and El Niño."""

import pandas as pd

from caudal import enso
from caudal.language import BLANK, Language
from report.blocks import Answer, Chart, Section
from report.charts import BLUE, GREY, RED, Trace, band, bars, chart, line
from report.queries import Tables

_YEARS_COMPARED = 10
_FEWEST_YEARS = 3
_RECENT_DAYS = 30


def section(tables: Tables, t: Language) -> Section | None:
    """Inflows, reservoirs and El Niño. None for a market without water."""
    if not {"inflow", "reservoir"} & tables.market.roles.keys():
        return None
    climate = chart(
        t("El Niño and La Niña"),
        enso_bars(tables.enso, tables.today - pd.DateOffset(years=_YEARS_COMPARED), t),
        "°C",
        note=t("An episode is five overlapping seasons in a row at 0.5 °C from zero, or beyond."),
        xaxis={"hoverformat": "%b %Y"},
    )
    blocks = [
        _against_normal(tables, "inflow", t("Inflows"), t),
        _against_normal(tables, "reservoir", t("Reservoirs"), t),
        climate,
    ]
    lead = (
        t("Normal is the mean for the same date over as many as ten earlier years.")
        if any(blocks)
        else t("No inflows or reservoir levels are stored.")
    )
    return Section("water", t("Water"), [lead], blocks, answer=_answer(tables, t))


def phase_names(t: Language) -> dict[str, str]:
    """The display name of each ENSO phase."""
    return {"el_nino": "El Niño", "neutral": t("Neutral"), "la_nina": "La Niña"}


def enso_bars(index: pd.Series, since: pd.Timestamp, t: Language) -> list[Trace]:
    """The monthly ENSO index as bars, coloured by phase."""
    if index.empty:
        return []
    phases, shown = enso.phases(index).loc[since:], index.loc[since:]
    return [
        bars(shown[phases == phase], name, colour) | {"width": 25 * 86_400_000}
        for (phase, name), colour in zip(phase_names(t).items(), (RED, GREY, BLUE), strict=True)
    ]


def _earlier_years(values: pd.Series, days: int) -> pd.DataFrame:
    """A row for each of the last days, with its date's value in each earlier year."""
    shown = values.index[-days:]
    years = pd.DataFrame(
        {
            back: values.reindex(shown - pd.DateOffset(years=back)).to_numpy()
            for back in range(1, _YEARS_COMPARED + 1)
        },
        shown,
    )
    return years[years.count(axis=1) >= _FEWEST_YEARS].reindex(shown)


def _share_of_normal(values: pd.Series, days: int) -> float:
    pairs = pd.concat([values.tail(days), _earlier_years(values, days).mean(axis=1)], axis=1)
    now, normal = pairs.dropna().sum()
    return now / normal if normal else float("nan")


def _against_normal(tables: Tables, role: str, title: str, t: Language) -> Chart | None:
    values = tables.daily(role)
    years = _earlier_years(values, 365)
    traces = [
        *band(years.min(axis=1), years.max(axis=1), t("Lowest to highest"), GREY),
        line(years.mean(axis=1), t("Normal"), GREY, dash="dot", width=1.4),
        line(values.tail(365), t("Last 12 months")),
    ]
    return chart(title, traces, tables.unit(role))


def _answer(tables: Tables, t: Language) -> Answer:
    inflow, reservoir, lines = tables.daily("inflow"), tables.daily("reservoir"), []
    share = _share_of_normal(inflow, _RECENT_DAYS)
    if len(inflow):
        lines.append(
            t(
                "Inflows averaged {mean} {unit} in the 30 days to {day}.",
                mean=t.number(inflow.tail(_RECENT_DAYS).mean(), 0),
                unit=tables.unit("inflow"),
                day=t.day(inflow.index[-1]),
            )
        )
    if len(reservoir):
        level = f"{t.number(reservoir.iloc[-1], 0)} {tables.unit('reservoir')}"
        if pd.notna(full := _share_of_normal(reservoir, 1)):
            level += ", " + t("{share} of normal", share=t.percent(full))
        lines.append(t("Reservoirs: {level}.", level=level))
    if len(tables.enso):
        lines.append(_climate(tables.enso, t))
    if pd.isna(share):
        return Answer(t("Water"), BLANK, "", lines or [t("No data is stored.")])
    return Answer(t("Water"), t.percent(share), t("of normal inflows"), lines)


def _climate(index: pd.Series, t: Language) -> str:
    phase, value = enso.phases(index).iloc[-1], index.iloc[-1]
    names = phase_names(t)
    name = names[phase]
    if phase == "neutral" and abs(value) >= enso.THRESHOLD_CELSIUS:
        name = t("Leaning to {phase}", phase=names["el_nino" if value > 0 else "la_nina"])
    return f"{name}: {t.number(value)} °C, {t.month(index.index[-1])}."
