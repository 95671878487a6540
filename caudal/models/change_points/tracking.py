"""Recognise a change from one run to the next, although its day moves or it drops out a while."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

SAME_CHANGE_DAYS = 120  # A recent change's day moves by weeks as data arrive.


class Change(NamedTuple):
    """A change of variance, `up` or `down`, after `day`."""

    day: date
    direction: str


@dataclass(frozen=True)
class Tracked:
    """Changes matched with those of earlier runs.

    `ids` names each change. `new` holds the positions of those that open a new regime.
    """

    ids: list[str]
    new: list[int]
    memory: dict[str, Any]


def track(changes: Sequence[Change], memory: Mapping[str, Any]) -> Tracked:
    """Name `changes`, which are in order, after those that earlier runs found.

    A change is new if it was never seen and follows all that were: one that turns up before a known
    change only redraws history. A first run knows none, and takes only the last as new.
    """
    seen = {
        name: Change(date.fromisoformat(day), direction)
        for name, (day, direction) in memory.get("changes", {}).items()
    }
    names = _match(changes, seen)
    first_new = max(names, default=-1) + 1 if "changes" in memory else max(len(changes) - 1, 0)
    for position, change in enumerate(changes):
        if position not in names:
            names[position] = _unused_name(change, seen)
        seen[names[position]] = change
    return Tracked(
        [names[position] for position in range(len(changes))],
        list(range(first_new, len(changes))),
        {"changes": {name: [str(day), direction] for name, (day, direction) in seen.items()}},
    )


def _match(changes: Sequence[Change], seen: Mapping[str, Change]) -> dict[int, str]:
    """Pair changes of one direction with seen ones, one to one, nearest first."""
    pairs = sorted(
        (abs((change.day - earlier.day).days), position, name)
        for position, change in enumerate(changes)
        for name, earlier in seen.items()
        if change.direction == earlier.direction
    )
    names: dict[int, str] = {}
    for distance, position, name in pairs:
        if distance <= SAME_CHANGE_DAYS and position not in names and name not in names.values():
            names[position] = name
    return names


def _unused_name(change: Change, seen: Mapping[str, Change]) -> str:
    name = f"{change.direction}-{change.day}"
    namesakes = sum(other.startswith(name) for other in seen)
    return f"{name}-{namesakes + 1}" if namesakes else name
