"""A small static picture of the forecast, for places that run no script."""

from html import escape

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.markets import Market
from report.queries import Tables

_WIDTH, _HEIGHT = 720, 300
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 690, 54, 272
_DAYS_SHOWN = 60


def forecast_svg(connection: DuckDBPyConnection, market: Market) -> str | None:
    """The median and the 50% and 90% intervals after recent prices. None without a forecast."""
    tables = Tables(connection, market)
    if tables.forecast.empty:
        return None
    fan = tables.forecast
    prices = tables.daily("price", _DAYS_SHOWN).dropna()
    days = prices.index.union(fan.index)
    ticks = _round_ticks(np.concatenate([prices, fan["q05"], fan["q95"]]))

    def x(day: pd.Timestamp) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (day - days[0]).days / max((days[-1] - days[0]).days, 1)

    def y(value: float) -> float:
        return float(np.interp(value, ticks[[0, -1]], [_BOTTOM, _TOP]))

    def points(values: pd.Series) -> str:
        return " ".join(f"{x(day):.1f},{y(value):.1f}" for day, value in values.items())

    title = f"{market.price}, {tables.unit()}{', SIMULATED DATA' if tables.simulated else ''}"
    legend = (
        f"{fan['model'].iloc[0]} from {fan['origin'].iloc[0]:%Y-%m-%d}: "
        "median, 50% and 90% intervals"
    )
    shapes = [
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        f'<text x="{_LEFT}" y="20" font-size="15" font-weight="bold">{escape(title)}</text>',
        f'<text x="{_LEFT}" y="38">{escape(legend)}</text>',
        *(
            f'<path d="M{_LEFT} {y(tick):.1f}H{_RIGHT}" stroke="#e3e7ec"/>'
            f'<text x="{_LEFT - 6}" y="{y(tick) + 4:.1f}" text-anchor="end">{tick:,g}</text>'
            for tick in ticks
        ),
        *(
            f'<text x="{x(day):.1f}" y="{_BOTTOM + 18}" text-anchor="middle">{day:%d %b}</text>'
            for day in pd.date_range(days[0], days[-1], freq="14D")
        ),
        *(
            f'<polygon points="{points(fan[low])} {points(fan[high][::-1])}" '
            'fill="#0b6fa4" opacity="0.2"/>'
            for low, high in (("q05", "q95"), ("q25", "q75"))
        ),
        f'<polyline points="{points(prices)}" fill="none" stroke="#1c2733" stroke-width="1.5"/>',
        f'<polyline points="{points(fan["median"])}" fill="none" stroke="#0b6fa4" '
        'stroke-width="2"/>',
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="12" '
        f'fill="#1c2733">{"".join(shapes)}</svg>'
    )


def _round_ticks(values: np.ndarray) -> np.ndarray:
    """About six round numbers that enclose the values."""
    low, high = values.min(), values.max()
    rough = (high - low or 1) / 6
    power = 10 ** np.floor(np.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    return np.arange(np.floor(low / step), np.floor(high / step) + 2) * step
