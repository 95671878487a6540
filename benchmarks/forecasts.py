"""The ensemble out of sample: against its members, two automatic models, and published forecasts.

Both backtests begin with an empty track record, as on a new warehouse.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, publish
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
from caudal.models.ensemble.panel import LEVELS, is_hourly, realised
from caudal.models.registry import BASELINE, HEADLINE
from caudal.models.results import QUANTILES
from caudal.models.targets import daily_targets, with_distribution
from caudal.settings import Settings
from tests import reference

HORIZON = 30
MOST_RELATIVE_MAE = {1: 0.86, 7: 0.90, 30: 0.84}
COVERAGE = {1: (0.87, 0.93), 7: (0.87, 0.93), 30: (0.84, 0.96)}
MOST_GERMAN_RELATIVE_MAE = 0.55
RIVAL_WINDOW_DAYS, RIVAL_REFIT_DAYS = 1826, 91


def backtest(dataset: Dataset, series_id: str, start: date, end: date, horizon: int) -> Record:
    """What `caudal backtest` stores for the ensemble and its members, on one core."""
    market = market_of(dataset[series_id].spec, Settings())
    setting = Backtest(series_id, market, start, end, horizon)
    steps = plan(backtest_jobs(series_id, market, [HEADLINE]), market, {})
    record: Record = {}
    for group in [*independent_groups(steps), *([s] for s in steps if s.model.record_days)]:
        started, known = time.process_time(), bool(group[0].model.record_days)
        for origins in setting.blocks(dataset, steps):
            rolled = roll(setting, group, dataset, origins, record if known else None)
            record = extend(record, rolled, series_id)
        print(f"{series_id}, {group[-1].job.model}: {time.process_time() - started:.0f} CPU s")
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


def daily_losses(forecasts: pd.DataFrame, dataset: Dataset, series_id: str) -> pd.DataFrame:
    """By horizon and origin, for the daily targets that have come to pass."""
    rows = forecasts[~is_hourly(forecasts)]
    rows = rows.assign(actual=realised(rows, dataset[series_id])).dropna(subset="actual")
    actual = rows["actual"].to_numpy()
    losses = rows[["horizon", "origin"]].assign(
        error=np.abs(actual - rows["median"]),
        crps=crps(actual, rows[list(QUANTILES)].to_numpy(), LEVELS),
        covered=rows["actual"].between(rows["q05"], rows["q95"]),
    )
    return losses.set_index(["horizon", "origin"]).sort_index()


def with_january_2022(price: SeriesData) -> SeriesData:
    """The settled daily prices that the last origins forecast. No model is fitted on them."""
    path = reference.ROOT / "xm" / "other" / "Precio_Bolsa_Nacional_($kwh)_2022 (1).xlsx"
    rows = pd.read_excel(path, header=None, index_col=0, engine="openpyxl")
    january = rows[rows.index.astype(str).str.startswith("2022-01")].iloc[:, :24].astype(float)
    days = january.mean(axis=1).set_axis(pd.DatetimeIndex(january.index, name="day").as_unit("us"))
    return replace(price, values=pd.concat([price.values, days.sort_index()]))


def colombia() -> list[Figure]:
    dataset = reference.colombia() | {"co.price": with_january_2022(reference.price())}
    record = dict(backtest(dataset, "co.price", date(2019, 1, 1), date(2021, 12, 31), HORIZON))
    origins = record[HEADLINE]["origin"].dt.date.unique()
    for model in (AutoARIMA(season_length=7), AutoETS(season_length=7)):
        record[str(model)] = rival(model, dataset["co.price"].values, origins)
    losses = {name: daily_losses(rows, dataset, "co.price") for name, rows in record.items()}
    figures = []
    for horizon, most in MOST_RELATIVE_MAE.items():
        means = pd.DataFrame({name: rows.loc[horizon].mean() for name, rows in losses.items()}).T
        counts = {name: len(rows.loc[horizon]) for name, rows in losses.items()}
        if set(counts.values()) != {len(origins)}:
            raise SystemExit(f"Not every model forecast from every origin: {counts}")
        means["relative"] = means["error"] / means.loc[BASELINE, "error"]
        own, others = means.loc[HEADLINE], means.drop(HEADLINE).sort_values("crps")
        where, (low, high) = f"Colombia, day {horizon}", COVERAGE[horizon]
        figures += [
            Figure(
                f"{where}: ensemble, MAE relative to naive",
                f"{own['relative']:.3f}",
                f"at most {most:.2f}",
                own["relative"] <= most,
            ),
            Figure(
                f"{where}: ensemble, coverage of the 90% interval",
                f"{own['covered']:.1%}",
                f"{low:.0%} to {high:.0%}",
                low <= own["covered"] <= high,
            ),
            Figure(
                f"{where}: ensemble, CRPS in COP/kWh",
                f"{own['crps']:.2f}",
                "below every other",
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


def germany() -> list[Figure]:
    """Scored as Lago, Marcjasz, De Schutter and Weron (2021) do: on 24 clock hours a day."""
    dataset = {"de.price": reference.german_price()}
    record = backtest(dataset, "de.price", date(2016, 1, 3), date(2017, 12, 30), 1)
    path = reference.ROOT / "europe" / "Forecasts_DE_DNN_LEAR_ensembles.csv"
    published = pd.read_csv(path, index_col=0, parse_dates=True)
    medians = {}
    for name, rows in record.items():
        if len(hours := rows[is_hourly(rows)]):
            clock = hours["day"] + pd.to_timedelta(hours["hour"], unit="h")
            medians[name] = hours["median"].groupby(clock).mean()
    for name in ("LEAR", "DNN"):
        label = f"published {name} ensemble, which also sees load and wind forecasts"
        medians[label] = published[f"{name} Ensemble"]
    actual = reference.german_clock_hours()
    table = pd.DataFrame(medians).assign(weekly=actual.shift(168)).dropna()
    errors = table.sub(actual[table.index], axis=0).abs().mean()
    weekly = errors.pop("weekly")
    figures = [Figure("Germany, day ahead: hours scored", f"{len(table):,} of {len(published):,}")]
    for name, error in errors.sort_values().items():
        what = f"Germany: {name}, MAE in EUR/MWh; relative to the weekly naive"
        met = error / weekly <= MOST_GERMAN_RELATIVE_MAE
        target = (f"at most {MOST_GERMAN_RELATIVE_MAE}", met) if name == HEADLINE else ()
        figures.append(Figure(what, f"{error:.2f}; {error / weekly:.3f}", *target))
    return figures


if __name__ == "__main__":
    with threadpool_limits(1):
        publish("forecasts", "Forecasts out of sample", colombia() + germany())
