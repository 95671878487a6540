"""Shared by all benchmarks: time on one core, and print figures beside their targets."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")

RESULTS = Path(__file__).parents[1] / "build" / "benchmarks"


@dataclass(frozen=True)
class Figure:
    """One measured figure. `met` is None where it has no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], T], repeats: int = 3, *, warm_up: bool = True) -> tuple[float, T]:
    """The least CPU time of several runs on one core, which other load barely changes."""
    with threadpool_limits(1):
        if warm_up:
            work()
        best = float("inf")
        for _ in range(repeats):
            started = time.process_time()
            result = work()
            best = min(best, time.process_time() - started)
    return best, result


def publish(name: str, title: str, figures: Sequence[Figure]) -> None:
    """Print a Markdown table, keep a copy under build/, and exit 1 if a target was missed."""
    verdicts = {True: "met", False: "**missed**", None: ""}
    lines = [f"## {title}", "", "| What | Measured | Target | |", "|---|---|---|---|"]
    lines += [f"| {f.what} | {f.measured} | {f.target} | {verdicts[f.met]} |" for f in figures]
    text = "\n".join(lines) + "\n"
    print(text)
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / f"{name}.md").write_text(text, encoding="utf-8")
    if any(figure.met is not None and not figure.met for figure in figures):
        raise SystemExit(1)
