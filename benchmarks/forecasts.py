"""The Colombian ensemble out of sample: against its members, two automatic models and the release.

One backtest covers the origins of 2019-2024, from an empty track record, as on a new warehouse.
Only 2024 has a pre-dispatch.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, publish
from caudal.catalog import CATALOG
from caudal.dataset import Dataset, SeriesData
from caudal.diagnostics.scoring import crps
from caudal.forecasting.backtest import (
    Backtest,
    Record,
    backtest_jobs,
    extend,
    independent_groups,
    roll,
)
from caudal.forecasting.runner import plan
from caudal.markets import market_of
from caudal.models.ensemble.panel import is_hourly, realised
from caudal.models.registry import HEADLINE
from caudal.models.results import LEVELS, QUANTILES
from caudal.models.targets import daily_targets, with_distribution
from caudal.settings import Settings
from tests import reference
from tests.builders import hourly_data

PRICE, HORIZON, TOMORROW = "co.price", 30, 4
FIRST_ORIGIN, LAST_ORIGIN = date(2019, 1, 1), date(2024, 12, 30)

# Targets from February to December 2024, with a pre-dispatch.
FIRST_TARGET = pd.Timestamp("2024-02-01")
MOST_HOURLY_MAE = 48
MOST_RELATIVE_MAE_2024 = {4: 0.23, 5: 0.55, 7: 0.78, 10: 0.82}
COVERAGE_2024 = (0.85, 0.95)

# Origins of 2019-2021, without one. The release's scores are from its own run of this benchmark.
LAST_EARLY_ORIGIN = "2021-12-31"
MOST_RELATIVE_MAE = {1: 0.86, 7: 0.90, 30: 0.84}
RELEASE_RELATIVE_MAE = {1: 0.829, 7: 0.905, 30: 0.826}
RELEASE_CRPS = {1: 10.04, 7: 26.94, 30: 42.31}
COVERAGE = {1: (0.87, 0.93), 7: (0.87, 0.93), 30: (0.84, 0.96)}
RIVAL_WINDOW_DAYS, RIVAL_REFIT_DAYS = 1826, 91

# All origins.
MEMBER_HORIZONS, MEMBER_COVERAGE = (4, 7, 30), (0.82, 0.96)
TURBULENT_YEAR = 2023


def colombia() -> Dataset:
    """The real files up to 2021, continued to 2024, and the pre-dispatch of 2024."""

    def recent(name: str) -> pd.Series:
        path = reference.ROOT / "xm" / "recent" / f"{name}.csv"
        values = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
        return values.set_axis(values.index.as_unit("us").rename("day"))

    dataset = reference.colombia()
    for name in ("inflow", "reservoir", "demand"):
        data = dataset[f"co.{name}"]
        dataset[f"co.{name}"] = replace(data, values=pd.concat([data.values, recent(name)]))
    hours = {name: recent(name).shift(5, freq="h") for name in ("price", "predispatch")}  # To UTC.
    hours["price"] = pd.concat([reference.price().hourly["value"], hours["price"]])
    return dataset | {f"co.{n}": hourly_data(CATALOG[f"co.{n}"], x) for n, x in hours.items()}


def backtest(dataset: Dataset, start: date, members: Record | None = None) -> Record:
    """What `caudal backtest` stores for the ensemble and all that it needs, on one core.

    Given the `members`' forecasts, only the ensemble is rolled, with no record before `start`.
    """
    market = market_of(dataset[PRICE].spec, Settings())
    setting = Backtest(PRICE, market, start, LAST_ORIGIN, HORIZON)
    steps = plan(backtest_jobs(PRICE, market, [HEADLINE]), market, {})
    record: Record = {
        model: rows[rows["origin"] >= str(start)]
        for model, rows in (members or {}).items()
        if model != HEADLINE
    }
    groups = [] if members else independent_groups(steps)
    for group in [*groups, *([s] for s in steps if s.model.record_days)]:
        started, known = time.process_time(), bool(group[0].model.record_days)
        for origins in setting.blocks(dataset, steps):
            rolled = roll(setting, group, dataset, origins, record if known else None)
            record = extend(record, rolled, PRICE)
        print(f"{group[-1].job.model}: {time.process_time() - started:.0f} CPU s", flush=True)
    return record


def rival(model: AutoARIMA | AutoETS, prices: pd.Series, origins: Sequence[date]) -> pd.DataFrame:
    """On log prices, with its own normal intervals, refitted as often as the members are."""
    widths = [round(100 * (2 * level - 1)) for level in LEVELS if level > 0.5]
    names = [*(f"lo-{w}" for w in reversed(widths)), "mean", *(f"hi-{w}" for w in widths)]
    frames = []
    for count, origin in enumerate(origins):
        known = np.log(prices.loc[: str(origin)].to_numpy()[-RIVAL_WINDOW_DAYS:])
        if count % RIVAL_REFIT_DAYS == 0:
            model.fit(known)
        forecast = model.forward(known, HORIZON, level=widths)
        quantiles = np.exp([forecast[name] for name in names])
        levels = with_distribution(
            daily_targets(origin, HORIZON), np.exp(forecast["mean"]), quantiles
        )
        frames.append(levels.assign(origin=pd.Timestamp(origin)))
    return pd.concat(frames, ignore_index=True)


def losses(forecasts: pd.DataFrame, price: SeriesData, *, hours: bool = False) -> pd.DataFrame:
    """By horizon, for the targets that have come to pass. Naive repeats the origin's day."""
    rows = forecasts[is_hourly(forecasts) == hours]
    rows = rows.assign(actual=realised(rows, price)).dropna(subset="actual")
    actual, at_origin = rows["actual"].to_numpy(), rows.assign(day=rows["origin"])
    if hours:
        at_origin["start_utc"] -= rows["day"] - rows["origin"]
    scored = rows[["horizon", "origin", "day"]].assign(
        error=np.abs(actual - rows["median"]),
        naive=np.abs(actual - realised(at_origin, price)),
        crps=crps(actual, rows[list(QUANTILES)].to_numpy(), LEVELS),
        covered=rows["actual"].between(rows["q05"], rows["q95"]),
    )
    return scored.set_index("horizon")


def mean_scores(rows: pd.DataFrame) -> pd.Series:
    """Mean losses, and the MAE relative to naive's."""
    means = rows[["error", "naive", "crps", "covered"]].mean()
    means["relative"] = means["error"] / means["naive"]
    return means


def _at_most(what: str, value: float, most: float, places: int = 3) -> Figure:
    return Figure(what, f"{value:.{places}f}", f"at most {most:g}", value <= most)


def _coverage(what: str, shares: Sequence[float], band: tuple[float, float]) -> Figure:
    measured, (low, high) = "; ".join(f"{share:.1%}" for share in shares), band
    return Figure(what, measured, f"{low:.0%} to {high:.0%}", all(low <= s <= high for s in shares))


def with_predispatch(forecasts: pd.DataFrame, price: SeriesData, label: str) -> list[Figure]:
    """The ensemble for tomorrow and the week after it, in 2024."""
    rows = forecasts[forecasts["day"] >= FIRST_TARGET]
    hours = mean_scores(losses(rows, price, hours=True).loc[TOMORROW])
    days = {h: mean_scores(losses(rows, price).loc[h]) for h in MOST_RELATIVE_MAE_2024}
    what = f"{label}: tomorrow's hours, MAE in COP/kWh (naive {hours['naive']:.1f})"
    figures = [_at_most(what, hours["error"], MOST_HOURLY_MAE, 1)]
    for horizon, own in days.items():
        what = f"{label}: horizon {horizon}, relative MAE ({own['error']:.1f} COP/kWh)"
        figures.append(_at_most(what, own["relative"], MOST_RELATIVE_MAE_2024[horizon]))
    shares = [own["covered"] for own in (hours, *days.values())]
    return [*figures, _coverage(f"{label}: 90% coverage of those five", shares, COVERAGE_2024)]


def without_predispatch(record: Record, price: SeriesData) -> list[Figure]:
    """The ensemble against the release, its members and two automatic models, in 2019-2021."""
    early = {name: rows[rows["origin"] <= LAST_EARLY_ORIGIN] for name, rows in record.items()}
    scored = {name: losses(rows, price) for name, rows in early.items() if len(rows)}
    if len({len(rows) for rows in scored.values()}) > 1:
        raise SystemExit("Not every model forecast from every origin")
    figures = []
    for horizon, most in MOST_RELATIVE_MAE.items():
        means = pd.DataFrame({n: mean_scores(rows.loc[horizon]) for n, rows in scored.items()}).T
        own, others = means.loc[HEADLINE], means.drop(HEADLINE).sort_values("crps")
        where = f"2019-2021, horizon {horizon}"
        most, released = min(most, RELEASE_RELATIVE_MAE[horizon]), RELEASE_CRPS[horizon]
        figures += [
            _at_most(f"{where}: ensemble, relative MAE", own["relative"], most),
            _coverage(f"{where}: ensemble, 90% coverage", [own["covered"]], COVERAGE[horizon]),
            _at_most(f"{where}: ensemble, CRPS in COP/kWh", own["crps"], released, 2),
            Figure(
                f"{where}: ensemble's CRPS over the best other's",
                f"{own['crps'] / others['crps'].min():.3f}",
                "below 1",
                own["crps"] < others["crps"].min(),
            ),
        ]
        figures += [
            Figure(
                f"{where}: {name}, CRPS; relative MAE; coverage",
                f"{row['crps']:.2f}; {row['relative']:.3f}; {row['covered']:.1%}",
            )
            for name, row in others.iterrows()
        ]
    return figures


def all_years(record: Record, price: SeriesData) -> list[Figure]:
    """Every model's intervals, and the ensemble's error in the years between the two above."""
    figures = []
    for name, rows in record.items():
        scored = losses(rows, price)
        covered = scored.groupby("horizon")["covered"].mean()
        horizons = [horizon for horizon in MEMBER_HORIZONS if horizon in covered]
        what = f"{name}, 90% coverage at horizons {', '.join(map(str, horizons))}"
        figures.append(_coverage(f"2019-2024: {what}", list(covered[horizons]), MEMBER_COVERAGE))
        if name != "predispatch":  # It has only the last four days of that year.
            year = scored[scored["origin"].dt.year == TURBULENT_YEAR]
            shares = year.groupby("horizon")["covered"].mean()[horizons]
            figures.append(
                Figure(f"{TURBULENT_YEAR}: {what}", "; ".join(f"{s:.0%}" for s in shares))
            )
    rows = losses(record[HEADLINE], price)
    rows = rows[rows["origin"].between("2022-01-01", "2023-12-27")]  # Then the pre-dispatch begins.
    measured = "; ".join(f"{mean_scores(rows.loc[h])['relative']:.3f}" for h in MEMBER_HORIZONS)
    return [*figures, Figure("2022-2023: ensemble, relative MAE at horizons 4, 7, 30", measured)]


def measure(dataset: Dataset, record: Record) -> list[Figure]:
    """All the figures, from the backtest's forecasts."""
    price = dataset[PRICE]
    new = backtest(dataset, FIRST_TARGET.date() - timedelta(max(MOST_RELATIVE_MAE_2024)), record)
    origins = pd.date_range(FIRST_ORIGIN, LAST_EARLY_ORIGIN).date
    rivals = {
        str(model): rival(model, price.values, origins)
        for model in (AutoARIMA(season_length=7), AutoETS(season_length=7))
    }
    return [
        *with_predispatch(record[HEADLINE], price, "2024"),
        *with_predispatch(new[HEADLINE], price, "2024, no track record"),
        *all_years(record, price),
        *without_predispatch({**record, **rivals}, price),
    ]


if __name__ == "__main__":
    with threadpool_limits(1):
        data = colombia()
        publish("forecasts", "Forecasts out of sample", measure(data, backtest(data, FIRST_ORIGIN)))
