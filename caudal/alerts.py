"""The wording of every alert. An alert is stored as its kind and its values, beside the text."""

import json
from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

Severity = Literal["info", "warning", "error"]

ALERT_COLUMNS = ("kind", "key", "severity", "message", "details")

MESSAGES = {
    "stale_data": "{series_id} ends on {last_day}, {age_days} days ago",
    "quarantined_rows": "{rows} new row(s) of {series_id} are in quarantine, such as: {reason}",
    "large_revision": "{series_id} was revised by {share:.0%} on {day}",
    "partial_sum": "{series_id} from {file} may lack parts of the nation: {absent}",
    "failed_fit": "{model} failed on {series_id}: {cause}",
    "skill_decay": (
        "Over the last {days} days, {model} had {ratio:.2f} times naive's error on {series_id}"
    ),
    "new_regime.more": (
        "{series_id} entered a more volatile regime around {day}. Its daily changes have a "
        "standard deviation of {after:.3g} ({scale} scale), after {before:.3g}"
    ),
    "new_regime.less": (
        "{series_id} entered a less volatile regime around {day}. Its daily changes have a "
        "standard deviation of {after:.3g} ({scale} scale), after {before:.3g}"
    ),
    "scarcity_likely": (
        "The chance that {series_id} exceeds {scarcity_id} ({strike:,.2f} {unit}) in some hour of "
        "{month} is {chance:.0%} under the {model} model."
    ),
    "scarcity_likely.begun": (
        "The chance that {series_id} exceeds {scarcity_id} ({strike:,.2f} {unit}) in some hour of "
        "{month} is {chance:.0%} under the {model} model. It first did so on {began} in this "
        "episode."
    ),
    "broken_book": "The book {book} was not valued: {cause}",
    "book_limit": (
        "The book {book} has passed its limit: {measure} is {value:,.0f} pesos, "
        "against {limit:,.0f}"
    ),
    "failed_run": "The run `{run}` failed: {cause}",
    "failed_run.killed": "The run `{run}` that began on {day} was killed before it ended",
    "damaged_file.private": (
        "The private copy of the warehouse was damaged ({cause}). It was set aside in {folder}, "
        "and rebuilt from the snapshot"
    ),
    "damaged_file.unpublished": (
        "The private copy of the warehouse was damaged ({cause}), and there is no snapshot. It was "
        "set aside in {folder}, and the warehouse starts empty"
    ),
    "damaged_file.snapshot": (
        "The snapshot of the warehouse was damaged ({cause}). It was published again from the "
        "private copy"
    ),
    "test": "This is a test from the Caudal in {home}. Its alerts will arrive here",
}
"""Templates by kind. One with several has them as `kind.variant`, chosen by the value `variant`."""


def alert_row(kind: str, key: object, severity: Severity, /, **values: Any) -> dict[str, Any]:
    """An alert, worded from its values. `key` tells the event from others of its kind and series.

    The row has `ALERT_COLUMNS`, and `series_id` too if that is among the values.
    """
    details = json.dumps(values, default=_as_json, ensure_ascii=False)
    row = dict(
        zip(ALERT_COLUMNS, (kind, str(key), severity, word(kind, details), details), strict=True)
    )
    return row | {name: values[name] for name in values.keys() & {"series_id"}}


def word(kind: str, details: str, messages: Mapping[str, str] = MESSAGES) -> str:
    """The text of a stored alert, from its kind and the JSON of its values."""
    values = json.loads(details)
    return messages[f"{kind}.{values['variant']}" if "variant" in values else kind].format(**values)


def _as_json(value: Any) -> Any:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return value.item() if hasattr(value, "item") else str(value)
