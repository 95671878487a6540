"""Set a sum of rivers or reservoirs against what is stored, before it can replace anything."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from caudal.alerts import alert_row
from caudal.sources.batch import Parts, Payload
from caudal.sources.files.labels import fold
from expectations.validate import ValidatedBatch
from warehouse.alerts import raise_alerts
from warehouse.parts import read_parts
from warehouse.reading import read_values
from warehouse.writer import Writer

# The least share of the stored figure that a whole sum has. XM's own total of the inflows differs
# from the sum of its rivers by a few percent, and its total of the reservoirs by next to nothing.
_LEAST_SHARE = {"co.inflow": 0.95, "co.reservoir": 0.98}
# The nation's reservoirs fall by under 1% a day, so a stored day this near is a yardstick too.
_NEAR, _LEAST_SHARE_OF_NEAR = pd.Timedelta(days=3), 0.92
# A part of an earlier load is missed if it was listed this recently, and was at least this large.
_RECENTLY, _SMALLEST_MISSED = pd.Timedelta(days=31), 0.02


def checked_sum(writer: Writer, payload: Payload, validated: ValidatedBatch) -> ValidatedBatch:
    """Refuse a sum that mostly falls short of the stored figure, and quarantine a day that does.

    Where nothing stored can tell but parts seem absent, the sum is kept and an alert is raised.
    """
    parts, series_id = validated.batch.parts, validated.batch.series.series_id
    if parts is None or validated.refusal:
        return validated
    absent = ", ".join(_absent(writer, series_id, parts))
    shares, short = _against_stored(writer, validated, parts)
    cause = f"it seems to lack {absent}" if absent else "nothing shows which parts are absent"
    if 2 * len(short) > len(shares):
        refusal = (
            f"On {len(short):,} day(s) its sum is about {shares[short].median():.0%} of the stored "
            f"{series_id}, and {cause}. Download every part, or give the sum a series of its own "
            "with --series. If the stored values are the wrong ones, `caudal undo` their load first"
        )
        return replace(validated, accepted=validated.accepted.iloc[:0], refusal=refusal)
    warnings = []
    if len(short):
        reason = "the sum of the day's parts falls short of the stored national figure"
        rejected = pd.concat(
            [validated.rejected, validated.accepted.loc[short].assign(reason=reason)]
        )
        validated = replace(validated, accepted=validated.accepted.drop(short), rejected=rejected)
        warnings.append(f"On {len(short):,} day(s) {reason}, which was kept")
    if absent:
        values = {"series_id": series_id, "file": Path(payload.location).name, "absent": absent}
        alert = alert_row("partial_sum", payload.sha256, "warning", **values)
        raise_alerts(writer, pd.DataFrame([alert | {"series_id": series_id}]))
        warnings.append(alert["message"])
    return replace(validated, notes=(*warnings, *validated.notes))


def _absent(writer: Writer, series_id: str, parts: Parts) -> list[str]:
    """The parts that earlier loads under the same names had, or else those that XM usually has."""
    first, last = parts.listed["first_day"].min(), parts.listed["last_day"].max()
    earlier = read_parts(writer, series_id, first - _RECENTLY, last + _RECENTLY)
    here = set(map(fold, parts.listed["part"]))
    missed = [name for name in earlier.index if fold(name) not in here]
    if len(earlier) - len(missed) <= len(here) / 2:
        return list(parts.absent)
    return [name for name in missed if earlier[name] >= _SMALLEST_MISSED] or list(parts.absent)


def _against_stored(
    writer: Writer, validated: ValidatedBatch, parts: Parts
) -> tuple[pd.Series, pd.Index]:
    """Each summed row's share of the stored figure, where there is one, and the rows too low."""
    spec, rows = validated.batch.series, validated.accepted
    rows = rows[rows["start_utc"].isin(parts.starts)]
    stored = read_values(writer.connection, spec)
    local = rows["start_utc"].dt.tz_localize("UTC").dt.tz_convert(spec.timezone)
    days = pd.DatetimeIndex(local.dt.tz_localize(None))
    yardstick, least = stored.reindex(days), _LEAST_SHARE[spec.series_id]
    if spec.kind == "reservoir" and len(stored) and yardstick.isna().all():
        yardstick = stored.reindex(days, method="nearest", tolerance=_NEAR)
        least = _LEAST_SHARE_OF_NEAR
    shares = (rows["value"] / yardstick.to_numpy()).dropna()
    return shares, shares.index[shares < least]
