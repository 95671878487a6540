"""The series that Caudal knows by name, and what each one is."""

from dataclasses import dataclass, replace
from typing import Literal

Step = Literal["intraday", "day", "week", "month"]
Kind = Literal["price", "inflow", "reservoir", "demand", "index", "climate", "other"]

BOGOTA = "America/Bogota"


@dataclass(frozen=True)
class SeriesSpec:
    """What a series measures, in which unit and time zone, and how often.

    `intraday` is any step of an hour or less that divides the hour. A week runs from Sunday to
    Saturday. A value becomes public `publication_lag_days` after the last day of its period; -1
    means the day before.
    """

    series_id: str
    unit: str
    timezone: str
    step: Step
    kind: Kind = "other"
    publication_lag_days: int = 0
    description: str = ""


def _colombian(name: str, unit: str, step: Step, kind: Kind, lag: int, about: str) -> SeriesSpec:
    return SeriesSpec(f"co.{name}", unit, BOGOTA, step, kind, lag, about)


def _german_forecast(name: str, kind: Kind, subject: str) -> SeriesSpec:
    about = f"Day-ahead forecast of {subject}"
    return SeriesSpec(f"de.{name}_forecast", "MW", "Europe/Berlin", "intraday", kind, -1, about)


def day_ahead_price(zone: str, timezone: str) -> SeriesSpec:
    """A European bidding zone's auction price, public the day before delivery."""
    about = f"Day-ahead auction price, {zone.upper()}"
    return SeriesSpec(f"{zone}.price", "EUR/MWh", timezone, "intraday", "price", -1, about)


# A three-month season is filed under its middle month, and comes out after its last has ended.
_ONI = SeriesSpec("enso.oni", "°C", "UTC", "month", "climate", 41, "Oceanic Niño Index (NOAA)")

CATALOG: dict[str, SeriesSpec] = {
    spec.series_id: spec
    for spec in (
        _colombian("price", "COP/kWh", "intraday", "price", 3, "National spot price"),
        _colombian("price_tx1", "COP/kWh", "intraday", "price", 3, "Spot price, first version"),
        _colombian("price_weighted", "COP/kWh", "day", "price", 3, "Weighted daily spot price"),
        # It has no first settlement version, and the second comes about two days after the first.
        _colombian("price_transactions", "COP/kWh", "intraday", "price", 5, "Spot trades' price"),
        _colombian("predispatch", "COP/kWh", "intraday", "price", -1, "Pre-dispatch marginal cost"),
        _colombian("inflow", "GWh", "day", "inflow", 1, "Inflows to reservoirs, as energy"),
        _colombian("reservoir", "GWh", "day", "reservoir", 1, "Useful volume, as energy"),
        _colombian("demand", "GWh", "day", "demand", 3, "National demand"),
        _colombian("scarcity", "COP/kWh", "day", "price", 3, "Scarcity price"),
        _colombian("scarcity_lower", "COP/kWh", "day", "price", 3, "Lower scarcity price"),
        _colombian("scarcity_upper", "COP/kWh", "day", "price", 3, "Upper scarcity price"),
        _colombian("scarcity_weighted", "COP/kWh", "day", "price", 3, "Weighted scarcity price"),
        _colombian("ipp", "index", "month", "index", 10, "Producer price index, domestic supply"),
        _colombian(
            "ipp_production", "index", "month", "index", 10, "Producer price index, domestic output"
        ),
        _ONI,
        replace(_ONI, series_id="enso.roni", description="Relative Oceanic Niño Index (NOAA)"),
        SeriesSpec("enso.nino34", "°C", "UTC", "week", "climate", 2, "Niño 3.4 anomaly (NOAA)"),
        day_ahead_price("de", "Europe/Berlin"),
        _german_forecast("load", "demand", "the load"),
        _german_forecast("renewables", "other", "wind plus solar generation"),
        day_ahead_price("pl", "Europe/Warsaw"),
    )
}
