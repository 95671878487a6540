"""The months ahead: outlook's skill beside its rivals, settlements, and `caudal value`'s speed."""

import os
import shutil
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, publish
from benchmarks.release import release_variables
from caudal.dataset import SeriesData
from caudal.forecasting.months import forecast_months
from caudal.forecasting.runner import plan
from caudal.home import Home
from caudal.markets import find_market
from caudal.models.context import Context, Job
from caudal.settings import Settings
from caudal.valuation.contracts import CONTRACTS
from tasks.scenarios import finished_month
from tests import reference
from tests.commands import CAUDAL, caudal, environment
from tests.valuation import real_market
from warehouse.snapshot import open_snapshot

_MOST_RELATIVE_ERROR = {1: 0.92, 3: 0.85, 6: 0.93, 12: 0.92}
_AHEAD = list(_MOST_RELATIVE_ERROR)
_XM = reference.ROOT / "xm"
_TO_2021 = [_XM / part for part in ("price", "inflow", "demand", "reservoir.csv")]
_LATER = [_XM / "recent" / f"{name}.csv" for name in ("price", "inflow", "demand", "reservoir")]
_SCARCITY, _IPP = _XM / "other" / "scarcity.csv", reference.ROOT / "dane"
_NINO = reference.ROOT / "climate" / "wksst9120.for"
_VALUE = ("value", "--as-of", "2021-12-31", "--contract", "ELM")
_KEY = ["origin", "month", "months_ahead"]


def _backtest(home: Path, first_year: int) -> pd.DataFrame:
    caudal(home, "backtest", "--models", "outlook", "--start", f"{first_year}-01-01")
    with open_snapshot(Home(home)) as connection:
        query = "FROM backtest_month_forecasts WHERE year(origin) >= ?"
        return connection.execute(query, [first_year]).df()


def _on_five_years(origins: pd.Series) -> pd.DataFrame:
    """As a new installation has them: each forecast sees only the last five years."""
    market, frames = find_market("co", Settings()), []
    (step,) = plan([Job("outlook", "co.price")], market, {})
    for origin in origins.drop_duplicates():
        dataset = {
            name: SeriesData(data.spec, data.values[origin - timedelta(days=1825) :])
            for name, data in real_market.dataset().items()
        }
        frames.append(forecast_months(step, Context("co.price", origin.date(), market, dataset)))
    return pd.concat(frames).assign(model="outlook on five years of history")


def _scores(rows: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """By model and months ahead, on the origins that every model has."""
    outcomes = real_market.dataset()["co.price"].values.resample("MS").mean()
    rows = rows[(rows["origin"].dt.year >= first_year) & rows["months_ahead"].isin(_AHEAD)]
    rows = rows[rows.groupby(_KEY)["model"].transform("size") == rows["model"].nunique()]
    rows = rows.assign(outcome=rows["month"].map(outcomes)).dropna(subset="outcome")
    rows["error"] = (rows["median"] - rows["outcome"]).abs()
    rows["covered"] = rows["outcome"].between(rows["q05"], rows["q95"]).where(rows["q05"].notna())
    groups = rows.astype({"covered": float}).groupby(["model", "months_ahead"])
    means = groups[["error", "covered", "mean", "outcome"]].mean()
    return means.assign(
        relative=means["error"].div(means.loc["naive", "error"], level="months_ahead"),
        ratio=means["mean"] / means["outcome"],
        count=groups.size(),
    )


def _listed(values: pd.Series, style: str = ".3f") -> str:
    return ", ".join(format(value, style) for value in values)


def _comparison(scores: pd.DataFrame, span: str) -> list[Figure]:
    figures = [Figure(f"{span}: origins", _listed(scores.loc["naive", "count"], "d"))]
    for model, own in scores.drop("naive", level="model").groupby("model"):
        parts = {"relative MAE": _listed(own["relative"])}
        if own["covered"].count():
            parts["coverage"] = _listed(own["covered"], ".0%")
        parts["mean ratio"] = _listed(own["ratio"], ".2f")
        figures.append(Figure(f"{span}: {model}, {'; '.join(parts)}", "; ".join(parts.values())))
    return figures


def skill(home: Path) -> list[Figure]:
    """The home has no closes at first, and gets them here."""
    alone = _backtest(home, 2010)
    alone = pd.concat([alone, _on_five_years(alone["origin"])], ignore_index=True)
    caudal(home, "import", real_market.WORKBOOK)
    quoted = _backtest(home, 2022).query("model in ('outlook', 'derivex')")
    quoted = quoted.replace({"model": {"outlook": "outlook with the closes"}})
    scores = _scores(alone, 2010)
    own = scores.loc["outlook"]
    targets = [
        Figure(
            f"2010-2024: outlook, relative MAE, {ahead} ahead",
            f"{own.loc[ahead, 'relative']:.3f}",
            f"at most {most}",
            own.loc[ahead, "relative"] <= most,
        )
        for ahead, most in _MOST_RELATIVE_ERROR.items()
    ]
    for what, column, style, low, high in (
        ("coverage", "covered", ".1%", 0.82, 0.96),
        ("mean ratio", "ratio", ".2f", 0.85, 1.15),
    ):
        measured, met = _listed(own[column], style), own[column].between(low, high).all()
        target = f"{low:{style}} to {high:{style}}"
        targets.append(Figure(f"2010-2024: outlook, {what}", measured, target, met))
    both = pd.concat([alone[~alone["model"].str.contains("five")], quoted], ignore_index=True)
    before = alone[(alone["origin"].dt.year < 2022) & (alone["model"] == "outlook")]
    as_available = [before.assign(model="outlook with the closes"), quoted[quoted["q05"].notna()]]
    everything = _scores(pd.concat([alone, *as_available], ignore_index=True), 2010)
    quoted_errors = everything.loc["outlook with the closes", "relative"]
    most = pd.Series(_MOST_RELATIVE_ERROR)
    what, met = "2010-2024: outlook with the closes, relative MAE", (quoted_errors <= most).all()
    return [
        *targets,
        Figure(what, _listed(quoted_errors), f"at most {_listed(most, 'g')}", met),
        *_comparison(everything.drop("outlook", level="model"), "2010-2024"),
        *_comparison(_scores(alone, 2016), "2016-2024"),
        *_comparison(_scores(both, 2022), "2022-2024"),
    ]


def settlements(home: Path) -> list[Figure]:
    gaps = []
    with open_snapshot(Home(home)) as connection:
        for month in pd.date_range("2024-10-01", periods=3, freq="MS"):
            hours = finished_month(connection, Settings(), "co.price", month).scenarios.settled(
                month
            )
            for name in ("ELM", "MTB", "DTB", "NTB"):
                ours = hours[0, :, CONTRACTS[name].hours].mean()
                gaps.append(abs(ours / real_market.settlements()[name, month] - 1))
    what = "Largest gap to Derivex's 12 settlements of October-December 2024"
    return [Figure(what, f"{max(gaps):.2%}", "at most 1%", max(gaps) <= 0.01)]


def _cost(home: Path, **variables: str) -> tuple[float, float]:
    """CPU seconds and peak gigabytes of one `caudal value`."""
    process = subprocess.Popen(
        [CAUDAL, *_VALUE], env=environment(home, **variables), stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("caudal value failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20


def speed(home: Path, released: Path) -> list[Figure]:
    caudal(home, "run", "--offline", "--as-of", "2021-12-31")
    costs = [(*_cost(home), *_cost(released, **release_variables())) for _ in range(5)]
    ours, memory, theirs, _ = np.min(costs, axis=0)
    return [
        Figure(
            "`caudal value` after a daily run, as a share of the release's CPU time",
            f"{ours / theirs:.2f} ({ours:.2f} s against {theirs:.2f} s)",
            "at most 1/3",
            ours <= theirs / 3,
        ),
        Figure("Its peak memory", f"{memory:.2f} GB", "under 1 GB", memory < 1),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        released, home = Path(folder, "released"), Path(folder, "home")
        caudal(released, "import", *_TO_2021, _SCARCITY, _IPP, **release_variables())
        shutil.copytree(released, home)
        caudal(home, "import", *_LATER, _SCARCITY, _NINO)
        figures = [*skill(home), *settlements(home), *speed(home, released)]
    publish("months", "The months ahead", figures)
