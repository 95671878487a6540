"""The whole daily run against the release's, a three-year backtest, and the commands that read."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Figure, publish
from benchmarks.processes import Usage, import_colombia, measured
from benchmarks.release import release_variables
from tests import reference
from tests.commands import CAUDAL, caudal, environment, value

# The first day compiles the kernels and makes Prefect's database. Each later one is timed.
DAYS = ("2024-12-16", "2024-12-17", "2024-12-18", "2024-12-19", "2024-12-20")


def run(home: Path, day: str, **variables: str) -> Usage:
    return measured(home, "run", "--offline", "--as-of", day, **variables)


def daily_runs(ours: Path, theirs: Path) -> list[Figure]:
    """Both take turns on the same days. Only this one has the series that are new to it."""
    release = release_variables()
    import_colombia(theirs, recent=True, **release)
    shutil.copytree(theirs, ours)
    caudal(ours, "import", reference.ROOT / "climate/wksst9120.for", reference.ROOT / "derivex")
    predispatch = reference.ROOT / "xm/recent/predispatch.csv"
    caudal(ours, "import", predispatch, "--series", "co.predispatch")
    _, *turns = [(run(ours, day), run(theirs, day, **release)) for day in DAYS]
    if unfitted := value(ours, "SELECT list(model) FROM selected_fits WHERE status = 'skipped'"):
        raise SystemExit(f"These were not fitted, so the race is not fair: {unfitted}")
    new_day, peer = map(min, zip(*turns, strict=True))
    return [
        new_day.against("`caudal run --offline` on a new day", peer, "the release's", 1),
        new_day.memory("The same", 2),
        run(ours, DAYS[-1]).against("The same day again", peer, "the release's", 1),
    ]


def start(command: list[str | Path], home: Path) -> float:
    def once() -> float:
        started = time.monotonic()
        subprocess.run(command, env=environment(home), check=True, capture_output=True)
        return time.monotonic() - started

    return min(once() for _ in range(15))


def reading_commands(home: Path) -> list[Figure]:
    imports, figures = start([sys.executable, "-c", "import duckdb, typer"], home), []
    for arguments, most in ((["sql", "select 1"], 2.5), (["forecast"], 3)):
        seconds = start([CAUDAL, *arguments], home)
        ratio = f"{seconds / imports:.2f} of importing duckdb and typer"
        text = f"{ratio}: {seconds:.3g} s against {imports:.3g} s"
        met = seconds <= most * imports
        figures.append(Figure(f"`caudal {arguments[0]}`", text, f"at most {most:g}", met))
    return figures


def backtest(home: Path) -> list[Figure]:
    usage = measured(home, "backtest", "--start", "2019-01-01", "--end", "2021-12-31")
    what = "Backtest of 2019-2021"
    return [Figure(what, f"{usage.seconds:.0f} s (CPU {usage.cpu:.0f} s)"), usage.memory(what, 2)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch) / "ours"
        figures = daily_runs(home, Path(scratch) / "release")
        publish("daily", "The daily run", [*figures, *reading_commands(home), *backtest(home)])
