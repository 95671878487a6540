"""Plotly figures as plain JSON. Their common look is in assets/page.js."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd

from caudal.language import Language
from caudal.models.registry import HEADLINE, MODULES
from report.blocks import Chart

INK, BLUE, ORANGE, GREEN, RED, GREY = (
    "#1c2733", "#0b6fa4", "#d97706", "#2f855a", "#c53030", "#8795a5",
)  # fmt: skip
PALETTE = (
    BLUE, ORANGE, GREEN, "#805ad5", RED, "#00a3b4", "#b83280", "#8c6d31", GREY, "#553c9a",
    "#65a30d", "#e11d48", "#ca8a04", "#0f766e",
)  # fmt: skip

Trace = dict[str, Any]


def model_colour(name: str) -> str:
    """A model's colour, which is the same on every chart."""
    order = [HEADLINE, *(model for model in MODULES if model != HEADLINE)]
    return PALETTE[order.index(name) % len(PALETTE)] if name in order else GREY


def line(values: pd.Series, name: str = "", colour: str = BLUE, **style: Any) -> Trace:
    """A line trace. `style` is that of a Plotly line, such as `dash`."""
    look = {"color": colour, "width": 1 if len(values) > 500 else 1.8} | style
    return _trace(values, name) | {"mode": "lines" if len(values) > 1 else "markers", "line": look}


def dots(values: pd.Series, name: str = "", colour: str = BLUE, size: int = 5) -> Trace:
    """A trace of unconnected points."""
    return _trace(values, name) | {"mode": "markers", "marker": {"color": colour, "size": size}}


def bars(values: pd.Series, name: str = "", colour: str = BLUE) -> Trace:
    """A trace of vertical bars."""
    return _trace(values, name) | {"type": "bar", "marker": {"color": colour}}


def band(
    lower: pd.Series, upper: pd.Series, name: str, colour: str = BLUE, opacity: float = 0.17
) -> list[Trace]:
    """The two traces that shade the area between `lower` and `upper`."""
    fill = f"{colour}{round(255 * opacity):02x}"
    edge = {"mode": "lines", "line": {"width": 0, "color": colour}, "legendgroup": name}
    return [
        _trace(lower, name) | edge | {"showlegend": False},
        _trace(upper, name) | edge | {"fill": "tonexty", "fillcolor": fill},
    ]


def fan(rows: pd.DataFrame, t: Language) -> list[Trace]:
    """A forecast's median inside its 50% and 90% intervals."""
    return [
        *band(rows["q05"], rows["q95"], t("90% interval")),
        *band(rows["q25"], rows["q75"], t("50% interval"), opacity=0.3),
        line(rows["median"], t("Median"), width=2.2),
    ]


def chart(
    title: str,
    traces: list[Trace],
    y: str,
    x: str = "",
    *,
    note: str = "",
    wide: bool = False,
    **layout: Any,
) -> Chart | None:
    """A chart of these traces, or None if none has a value.

    `y` and `x` are the axes' titles; without one, the x axis is time. `layout` is Plotly's.
    """
    drawn = [trace for trace in traces if any(value is not None for value in trace["y"])]
    if not drawn:
        return None
    axes = {
        "xaxis": {"title": {"text": _plain(x)}} if x else {"type": "date"},
        "yaxis": {"title": {"text": _plain(y)}},
    }
    settings = layout | {name: axis | layout.get(name, {}) for name, axis in axes.items()}
    return Chart(title, {"data": drawn, "layout": settings}, note, wide)


def _trace(values: pd.Series, name: str) -> Trace:
    named = {"name": _plain(name), "showlegend": bool(name)}
    return _positions(values.index) | {"y": _rounded(values)} | named


def _positions(index: pd.Index) -> Trace:
    if not isinstance(index, pd.DatetimeIndex):
        numeric = pd.api.types.is_numeric_dtype(index)
        return {"x": _rounded(index) if numeric else [_plain(label) for label in index]}
    steps = np.unique(np.diff(index) / np.timedelta64(1, "ms"))
    if len(steps) == 1:  # A start and a step keep the page small.
        return {"x0": f"{index[0]:%Y-%m-%d %H:%M}", "dx": steps[0]}
    return {"x": index.strftime("%Y-%m-%d" if index.is_normalized else "%Y-%m-%d %H:%M").tolist()}


def _rounded(values: pd.Series | pd.Index) -> list[float | None]:
    numbers = values.to_numpy(dtype=float)
    pairs = zip(numbers.tolist(), np.isfinite(numbers).tolist(), strict=True)
    return [float(f"{number:.5g}") if finite else None for number, finite in pairs]


def _plain(text: str) -> str:
    """Plotly reads tags, links included, in any label."""
    return escape(text, quote=False)
