"""German day-ahead hours of 2016-2017, against the forecasts published by Lago and others (2021).

Scored as they do: on 24 clock hours a day, relative to the same hour a week before. Name any of
`inputs`, `prices` and `speed` as arguments to run only those parts.
"""

import json
import sys
import tempfile
import warnings
from dataclasses import replace
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoLarsIC
from threadpoolctl import threadpool_limits

from benchmarks.harness import Figure, publish, timed
from benchmarks.processes import measured
from benchmarks.release import release_variables
from caudal.dataset import Dataset
from caudal.diagnostics.comparison import diebold_mariano
from caudal.estimation.transform import Transform
from caudal.forecasting.backtest import Backtest, Record, extend, roll
from caudal.forecasting.runner import plan
from caudal.home import Home
from caudal.markets import find_market
from caudal.models.common.calendar import weekday_dummies
from caudal.models.context import Context, Job
from caudal.models.ensemble.options import EnsembleOptions
from caudal.models.ensemble.panel import is_hourly
from caudal.models.lear import MODEL as LEAR
from caudal.models.registry import HEADLINE
from caudal.settings import Settings
from tasks.fitting import dataset_for
from tests import reference
from tests.commands import caudal
from warehouse.forecasts import as_record, read_forecasts
from warehouse.snapshot import open_snapshot

FIRST_ORIGIN, LAST_ORIGIN = date(2016, 1, 3), date(2017, 12, 30)
MOST_RELATIVE_MAE, MOST_WITH_CHRONOS, COVERAGE = 0.395, 0.373, (0.87, 0.93)
LEAST_SPEED_UP, MOST_GB = 5, 2
CHRONOS_EVERY = 5
PAPER_WINDOWS = (56, 84, 1092, 1456)

_DATA = reference.ROOT / "europe" / "DE.csv"
_GERMANY = find_market("de", Settings())
_SETTING = Backtest("de.price", _GERMANY, FIRST_ORIGIN, LAST_ORIGIN, horizon=1)
_BACKTEST = (
    "backtest", "--series", "de.price", "--start", str(FIRST_ORIGIN), "--end", str(LAST_ORIGIN),
    "--horizon", "1", "--models", HEADLINE,
)  # fmt: skip
_PUBLISHED = ("published LEAR", "published DNN")


def imported(folder: Path, settings: str = "") -> Path:
    """A home with the benchmark's file, whose ensemble does without the optional extra."""
    members = (
        f"{name} = {json.dumps(weights)}"
        for name, weights in EnsembleOptions().members.items()
        if name != "chronos"
    )
    caudal(folder, "import", _DATA)
    text = "\n".join([settings, "[models.ensemble.members]", *members])
    Home(folder).settings_file.write_text(text, encoding="utf-8")
    return folder


def stored(folder: Path) -> tuple[Dataset, Record]:
    """A home's German series, and its backtest's forecasts."""
    with open_snapshot(Home(folder)) as connection:
        span = "de.price", FIRST_ORIGIN, LAST_ORIGIN
        forecasts = read_forecasts(connection, "backtest_forecasts", *span)
        return dataset_for(connection, [], _GERMANY), as_record(forecasts)


def by_clock(levels: pd.DataFrame) -> pd.DataFrame:
    """Hourly forecasts by local time. The hour that repeats in autumn is averaged."""
    hours = levels[is_hourly(levels)]
    clock = hours["day"] + pd.to_timedelta(hours["hour"], unit="h")
    return hours[["q05", "median", "q95"]].groupby(clock).mean()


def absolute_errors(record: Record) -> pd.DataFrame:
    """A column for each model, the published forecasts and `weekly`, on the hours all have."""
    path = reference.ROOT / "europe" / "Forecasts_DE_DNN_LEAR_ensembles.csv"
    published = pd.read_csv(path, index_col=0, parse_dates=True)
    medians = {name: by_clock(rows)["median"] for name, rows in record.items()}
    medians |= {name: published[f"{name.split()[1]} Ensemble"] for name in _PUBLISHED}
    actual = reference.german_clock_hours()
    table = pd.DataFrame(medians).assign(weekly=actual.shift(168)).dropna()
    return table.sub(actual[table.index], axis=0).abs()


def relative(errors: pd.DataFrame) -> pd.Series:
    """Each column's mean absolute error, over the weekly naive's."""
    return errors.mean() / errors["weekly"].mean()


def scores(where: str, errors: pd.DataFrame, most: float) -> list[Figure]:
    """Every model's error, and the ensemble's tests against the published forecasts."""
    figures = [Figure(f"{where}: hours scored", f"{len(errors):,}")]
    for name, share in relative(errors).drop("weekly").sort_values().items():
        target = (f"at most {most}", share <= most) if name == HEADLINE else ()
        both = f"{errors[name].mean():.2f}; {share:.3f}"
        figures.append(Figure(f"{where}: {name}, MAE in EUR/MWh; relative", both, *target))
    days = errors.groupby(errors.index.date).mean()
    for name in _PUBLISHED:
        statistic, chance = diebold_mariano((days[HEADLINE] - days[name]).to_numpy(), 1)
        what = f"{where}: Diebold-Mariano against the {name}, statistic; p"
        figures.append(Figure(what, f"{statistic:.2f}; {chance:.2g}"))
    return figures


def coverage(where: str, levels: pd.DataFrame, *, has_target: bool = False) -> Figure:
    """The share of hours inside the 90% interval."""
    hours, (low, high) = by_clock(levels), COVERAGE
    share = reference.german_clock_hours()[hours.index].between(hours["q05"], hours["q95"]).mean()
    target = (f"{low:.0%} to {high:.0%}", low <= share <= high) if has_target else ()
    return Figure(f"{where}, coverage of the 90% interval", f"{share:.1%}", *target)


def with_inputs(folder: Path) -> list[Figure]:
    """The installed command's backtest, and then the same with the extra if that is installed."""
    usage = measured(imported(folder), *_BACKTEST)
    dataset, record = stored(folder)
    errors = absolute_errors({name: record[name] for name in (HEADLINE, "hydro", "lear")})
    figures = scores("No extra", errors, MOST_RELATIVE_MAE)
    for year, own in errors.groupby(errors.index.year):
        ours, theirs = relative(own)[[HEADLINE, _PUBLISHED[0]]]
        what = f"No extra, {year}: ensemble, relative MAE"
        figures.append(Figure(what, f"{ours:.3f}", f"LEAR's {theirs:.3f}", ours <= theirs))
    figures += [
        coverage("No extra: ensemble", record[HEADLINE], has_target=True),
        coverage("No extra: lear", record["lear"]),
        usage.memory("No extra: the backtest", MOST_GB),
        Figure("No extra: the backtest, CPU time", f"{usage.cpu:.0f} s"),
    ]
    if find_spec("chronos") is None:
        return [*figures, Figure("With the extra", "not measured: it is not installed")]
    return figures + with_chronos(dataset, {**record, **chronos_record(dataset)})


def chronos_record(dataset: Dataset) -> Record:
    """Forecasts from every fifth origin, since each takes seconds."""
    days = dataset["de.price"].values[str(FIRST_ORIGIN) : str(LAST_ORIGIN)].index.date
    origins = [day for day in days if (day - FIRST_ORIGIN).days % CHRONOS_EVERY == 0]
    steps = plan([Job("chronos", "de.price")], _GERMANY, {})
    return extend({}, roll(_SETTING, steps, dataset, origins), "de.price")


def with_chronos(dataset: Dataset, record: Record) -> list[Figure]:
    """The default ensemble on the origins of `chronos`, beside its other members' stored record."""
    members = {name: rows for name, rows in record.items() if name != HEADLINE}
    origins = record["chronos"]["origin"].dt.date.unique()
    step = plan([Job(HEADLINE, "de.price")], _GERMANY, {})[-1]
    rolled = extend({}, roll(_SETTING, [step], dataset, origins, members), "de.price")
    rivals = {"chronos": record["chronos"], "ensemble with no extra": record[HEADLINE]}
    where = "With the extra, every fifth day"
    figures = scores(where, absolute_errors({**rolled, **rivals}), MOST_WITH_CHRONOS)
    return [*figures, coverage(f"{where}: ensemble", rolled[HEADLINE])]


def from_prices_alone(folder: Path) -> list[Figure]:
    """The ensemble with its inputs turned off, against the release's."""
    ours, theirs = imported(folder / "ours", "[markets.de]\ninputs = []"), folder / "release"
    measured(ours, *_BACKTEST)
    caudal(theirs, "import", _DATA, **release_variables())
    measured(theirs, *_BACKTEST, **release_variables())
    record = {home.name: stored(home)[1][HEADLINE] for home in (ours, theirs)}
    now, before = relative(absolute_errors(record))[list(record)]
    what = "Prices alone: ensemble, relative MAE"
    return [Figure(what, f"{now:.3f}", f"the release's {before:.3f}", now <= before)]


def paper_refit(origin: date) -> None:
    """LEAR as the paper fits it: for each window and hour, LARS picks the penalty by AIC."""
    table = pd.read_csv(_DATA, index_col=0, parse_dates=True)[: str(origin)]
    price, *inputs = (table[name].to_numpy().reshape(-1, 24) for name in table)
    for window in PAPER_WINDOWS:
        days = np.arange(max(len(price) - window, 7), len(price))
        blocks = [price[days - back] for back in (1, 2, 3, 7)]
        blocks += [series[days - back] for series in inputs for back in (0, 1, 7)]
        x, y = (
            np.column_stack([Transform.choose(c, "asinh").forward(c) for c in block.T])
            for block in (np.hstack(blocks), price[days])
        )
        x = np.hstack([x, weekday_dummies(table.index[::24][days])])
        for target in y.T:
            # With fewer days than regressors, scikit-learn must be told the noise's variance.
            noise = target.var() if len(x) <= x.shape[1] + 1 else None
            lars = LassoLarsIC("aic", max_iter=2500, noise_variance=noise).fit(x, target)
            Lasso(lars.alpha_, max_iter=2500).fit(x, target)


def speed(folder: Path) -> list[Figure]:
    """A day's refit of `lear`, with its quantiles, from the day before's solution."""
    dataset, _ = stored(imported(folder))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        peer, _ = timed(lambda: paper_refit(LAST_ORIGIN), 1, warm_up=False)
    figures = [Figure("Daily refit: LassoLarsIC and Lasso, as in the paper", f"{peer:.1f} s")]
    cold = Context("de.price", LAST_ORIGIN, _GERMANY, dataset)
    before = replace(cold, origin=LAST_ORIGIN - timedelta(days=1))
    for label, chosen in (
        ("lear", {}),
        ("lear on the paper's windows", {"windows": PAPER_WINDOWS}),
    ):
        options = LEAR.options_type(**chosen)
        warm = replace(cold, memory=LEAR.fit(before, options).memory)
        seconds, anew = (timed(lambda c=c, o=options: LEAR.fit(c, o))[0] for c in (warm, cold))
        times = f"{seconds:.2f} s, {peer / seconds:.0f}x as fast; {anew:.2f} s from cold"
        target = f"at least {LEAST_SPEED_UP}x", peer / seconds >= LEAST_SPEED_UP
        figures.append(Figure(f"Daily refit: {label}", times, *target))
    return figures


PARTS = {"inputs": with_inputs, "prices": from_prices_alone, "speed": speed}

if __name__ == "__main__":
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        results = [PARTS[part](Path(scratch, part)) for part in sys.argv[1:] or PARTS]
    publish("germany", "Germany, 2016-2017", [figure for part in results for figure in part])
