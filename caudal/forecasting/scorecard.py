"""Set forecasts against what happened, and score them by model, horizon and ENSO phase."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from caudal.dataset import SeriesData
from caudal.diagnostics.accuracy import point_scores
from caudal.diagnostics.comparison import FEWEST_FORECASTS, confidence_set, diebold_mariano
from caudal.diagnostics.coverage import christoffersen, kupiec
from caudal.diagnostics.scoring import crps, pinball, qlike
from caudal.enso import on_days, phases
from caudal.estimation.transform import Transform
from caudal.models.registry import BASELINE
from caudal.models.results import LEVELS, QUANTILES

VOLATILITY_BASELINE = "sarfima-garch"

_INTERVALS = {50: ("q25", "q75"), 80: ("q10", "q90"), 90: ("q05", "q95"), 98: ("q01", "q99")}
_TAILS = ("q01", "q05", "q95", "q99")
_WEEK_DAYS = 7
_RANKING_METRICS = ("crps", "relative_crps", "mae", "relative_mae", "coverage_90", "dm_p_value")
# A model rolled over ten days must not cut the others' ranking down to those ten.
_LEAST_SHARED = 0.5
# The CRPS is integrated on a grid for each row, so this bounds its memory.
_ROWS_PER_CHUNK = 20_000

Metrics = dict[str, float]


def scorecard(
    levels: pd.DataFrame,
    volatility: pd.DataFrame,
    data: SeriesData,
    enso: SeriesData | None,
    *,
    ranked: bool,
) -> pd.DataFrame:
    """Score forecasts of a series, in one row per model, step, horizon, ENSO phase and metric.

    `levels` and `volatility` hold the forecasts of many models and origins. A target that has not
    been observed yet is not scored. `ranked` adds the scores on the targets that the models share.
    """
    observed = _with_level_losses(levels, data)
    rows = [
        *_score_rows(observed, enso, _level_metrics),
        *_score_rows(_with_volatility_losses(volatility, data), enso, _volatility_metrics),
        *(_on_shared_targets(observed) if ranked else ()),
    ]
    scores = pd.DataFrame(rows)
    return scores[np.isfinite(scores["value"])] if rows else scores


def _observed(targets: pd.DataFrame, data: SeriesData, steps_back: int = 0) -> np.ndarray:
    """Each target's value, or that of the day or hour `steps_back` before it."""
    days = data.values.reindex(targets["day"] - pd.Timedelta(days=steps_back)).to_numpy()
    if data.hourly is None:
        return days
    hours = data.hourly["value"].reindex(targets["start_utc"] - pd.Timedelta(hours=steps_back))
    return np.where(targets["hour"].isna(), days, hours)


def _with_level_losses(levels: pd.DataFrame, data: SeriesData) -> pd.DataFrame:
    rows = levels.assign(actual=_observed(levels, data)).dropna(subset="actual")
    rows["step"] = np.where(rows["hour"].isna(), "day", "hour")
    rows["error"] = (rows["actual"] - rows["median"]).abs()
    actual, quantiles = rows["actual"].to_numpy(), rows[list(QUANTILES)].to_numpy()
    rows["pinball"] = pinball(actual, quantiles, LEVELS)
    chunks = np.array_split(np.arange(len(rows)), 1 + len(rows) // _ROWS_PER_CHUNK)
    rows["crps"] = np.concatenate([crps(actual[i], quantiles[i], LEVELS) for i in chunks])
    rows = _beside_baseline(rows, BASELINE, ["error", "crps"])
    # An hour's baseline is the same hour a week before, as long as that was known at the origin.
    week_before = _observed(rows, data, steps_back=24 * _WEEK_DAYS)
    hourly = (rows["step"] == "hour") & (rows["horizon"] <= _WEEK_DAYS)
    rows["baseline_error"] = rows["baseline_error"].mask(
        hourly, (rows["actual"] - week_before).abs()
    )
    return rows


def _with_volatility_losses(volatility: pd.DataFrame, data: SeriesData) -> pd.DataFrame:
    """The squared change stands in for the variance, which is never observed."""
    rows = volatility.assign(now=_observed(volatility, data), then=_observed(volatility, data, 1))
    positive = (rows["transform"] != "log") | ((rows["now"] > 0) & (rows["then"] > 0))
    rows = rows[positive & (rows["volatility"] > 0)].dropna(subset=["now", "then"])
    rows["step"] = np.where(rows["hour"].isna(), "day", "hour")
    rows["change"] = np.nan
    for name, part in rows.groupby("transform"):
        scale = Transform.parse(str(name))
        rows.loc[part.index, "change"] = scale.forward(part["now"]) - scale.forward(part["then"])
    rows["qlike"] = qlike(rows["change"].to_numpy() ** 2, rows["volatility"].to_numpy() ** 2)
    return _beside_baseline(rows, VOLATILITY_BASELINE, ["qlike"], also_on=["transform"])


def _beside_baseline(
    rows: pd.DataFrame, model: str, losses: list[str], also_on: list[str] | None = None
) -> pd.DataFrame:
    keys = ["origin", "day", "start_utc", *(also_on or [])]
    baseline = rows.loc[rows["model"] == model, keys + losses]
    renamed = baseline.rename(columns={name: f"baseline_{name}" for name in losses})
    return rows.merge(renamed, on=keys, how="left")


def _score_rows(
    rows: pd.DataFrame, enso: SeriesData | None, metrics: Callable[[dict[str, Any], int], Metrics]
) -> Iterator[dict[str, Any]]:
    columns = _as_arrays(rows)
    phase = np.full(len(rows), "", dtype=object)
    if enso is not None and len(rows):
        phase = on_days(phases(enso.values), pd.DatetimeIndex(rows["day"])).fillna("").to_numpy()
    for (model, step, horizon), places in rows.groupby(
        ["model", "step", "horizon"]
    ).indices.items():
        named = sorted(set(phase[places]) - {""})
        for name, part in {"all": places, **{n: places[phase[places] == n] for n in named}}.items():
            group = {column: values[part] for column, values in columns.items()}
            labels = _labels(model, step, horizon, name, group["origin"])
            for metric, value in metrics(group, horizon).items():
                yield labels | {"metric": metric, "value": value}


def _labels(model: str, step: str, horizon: int, phase: str, origins: np.ndarray) -> dict[str, Any]:
    span = {
        "first_origin": origins.min(),
        "last_origin": origins.max(),
        "n_forecasts": len(origins),
    }
    return {"model": model, "step": step, "horizon": horizon, "phase": phase} | span


def _level_metrics(group: dict[str, Any], horizon: int) -> Metrics:
    actual = group["actual"]
    metrics = dict(point_scores(actual, group["median"]))
    metrics |= {name: group[name].mean() for name in ("crps", "pinball")}
    metrics["relative_mae"] = _ratio(group["error"], group["baseline_error"])
    metrics["relative_crps"] = _ratio(group["crps"], group["baseline_crps"])
    for level, (lower, upper) in _INTERVALS.items():
        metrics[f"coverage_{level}"] = np.mean((group[lower] <= actual) & (actual <= group[upper]))
    difference = _by_origin(group["error"] - group["baseline_error"], group["origin"])
    metrics["dm_statistic"], metrics["dm_p_value"] = diebold_mariano(difference, horizon)
    # Both tests assume that breaches do not overlap: one day ahead, one target per origin.
    if horizon == 1 and np.isnan(group["hour"]).all():
        metrics |= _value_at_risk(actual, {tail: group[tail] for tail in _TAILS})
    return metrics


def _volatility_metrics(group: dict[str, Any], horizon: int) -> Metrics:
    difference = _by_origin(group["qlike"] - group["baseline_qlike"], group["origin"])
    metrics = {"qlike": group["qlike"].mean()}
    if difference.any():
        metrics["qlike_difference"] = difference.mean()
        metrics["qlike_dm_p_value"] = diebold_mariano(difference, horizon)[1]
    if horizon == 1:
        limits = {f"return_{tail}": group[f"return_{tail}"] for tail in _TAILS}
        metrics |= _value_at_risk(group["change"], limits)
    return metrics


def _value_at_risk(outcomes: np.ndarray, limits: dict[str, np.ndarray]) -> Metrics:
    metrics: Metrics = {}
    for name, limit in limits.items():
        if len(outcomes) >= FEWEST_FORECASTS and not np.isnan(limit).any():
            level = QUANTILES[name[-3:]]
            breached = outcomes < limit if level < 0.5 else outcomes > limit
            rate = min(level, 1 - level)
            metrics[f"{name}_breach_rate"] = breached.mean()
            metrics[f"{name}_kupiec_p_value"] = kupiec(breached, rate)[1]
            metrics[f"{name}_christoffersen_p_value"] = christoffersen(breached, rate)[1]
    return metrics


def _on_shared_targets(rows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """What ranks the models: daily scores, and the confidence set by CRPS, on the same origins."""
    for horizon, part in rows[rows["step"] == "day"].groupby("horizon"):
        losses = shared_losses(part.pivot(index="origin", columns="model", values="crps"))
        p_values = confidence_set(losses, horizon)
        shared = part[part["origin"].isin(losses.index) & part["model"].isin(losses.columns)]
        for model, own in shared.groupby("model"):
            metrics = _level_metrics(_as_arrays(own), horizon)
            ranking = {f"shared_{name}": metrics[name] for name in _RANKING_METRICS}
            labels = _labels(model, "day", horizon, "all", losses.index.to_numpy())
            for metric, value in (ranking | {"mcs_p_value": p_values.get(model, np.nan)}).items():
                yield labels | {"metric": metric, "value": value}


def shared_losses(losses: pd.DataFrame) -> pd.DataFrame:
    """Cut a table of losses, with a column per model, to the models and rows that can be ranked.

    Models join from the longest record down, unless that would leave fewer rows than half of the
    longest. The baseline's record does not set that length, since every backtest adds to it.
    """
    counts = losses.count().sort_values(ascending=False, kind="stable")
    longest = max(counts.drop(BASELINE, errors="ignore"), default=counts.max())
    joined: list[str] = []
    for model in counts.index:
        if len(losses[[*joined, model]].dropna()) >= _LEAST_SHARED * longest:
            joined.append(model)
    return losses[sorted(joined)].dropna()


def _as_arrays(rows: pd.DataFrame) -> dict[str, Any]:
    return {name: rows[name].to_numpy() for name in rows.select_dtypes(["number", "datetime"])}


def _ratio(loss: np.ndarray, baseline: np.ndarray) -> float:
    paired = ~np.isnan(baseline)
    total = baseline[paired].sum()
    return float(loss[paired].sum() / total) if total > 0 else np.nan


def _by_origin(difference: np.ndarray, origins: np.ndarray) -> np.ndarray:
    """One mean per origin, since the hours of a day are far from independent."""
    paired = ~np.isnan(difference)
    _, which = np.unique(origins[paired], return_inverse=True)
    return np.bincount(which, difference[paired]) / np.bincount(which)
