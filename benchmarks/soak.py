"""Months of daily runs against the stand-ins, through every fault that Caudal should survive.

    python -m benchmarks.soak --days 120

Each day is the whole of `caudal run`. To keep it short, commands share one
Prefect server, and one process until that is killed. The home follows five series, with a year of
history, and its models simulate few paths.
"""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import nullcontext, suppress
from datetime import date, timedelta
from multiprocessing.connection import Connection
from pathlib import Path

import duckdb
import numpy as np
import psutil

from benchmarks.harness import Figure, publish
from caudal.home import Home
from tests.commands import environment, rows, value
from tests.commands_in_process import lasting_server, status_of
from tests.standins import StandIns
from tests.stores import DAMAGES

_MB = 2**20
_PRICE_LAG = timedelta(days=3)
_REREAD_DAYS = 30
_SETTINGS = f"""
first_run_years = 1
history_days = 0
reread_days = {_REREAD_DAYS}

[markets.co]
feeds = [
    {{ series = "co.price", source = "sinergox", fallback = "simem" }},
    {{ series = "co.predispatch", source = "xm_portal", optional = true }},
    {{ series = "co.inflow", source = "sinergox" }},
    {{ series = "co.reservoir", source = "sinergox" }},
    {{ series = "co.demand", source = "sinergox" }},
]

[models]
hydro = {{ learners = ["regression"], hourly_days = 0 }}
sarfima-garch = {{ paths = 200 }}
garch-selection = {{ paths = 200 }}
gigarch = {{ paths = 100 }}
wavelet = {{ paths = 1000 }}
jump-diffusion = {{ paths = 1000, months = 1 }}
outlook = {{ paths = 1000 }}
"""
# The faults of each day of a cycle. The last day of all has none, so that every hole can close.
_CYCLE = (
    {"wrong import", "hole", "damaged private copy"},
    {"refusal", "kill"},
    {"outage", "damaged snapshot"},
    {"outage"},
    set(),
    {"hole"},
    set(),
    {"refusal"},
    set(),
    set(),
    set(),
    set(),
)
_CHECKED = ("co.price", "co.inflow", "co.reservoir", "co.demand")
_KEYS = {
    "observations": "series_id, start_utc",
    "observation_history": "series_id, start_utc, value, version",
    "forecasts": "model, series_id, origin, day, start_utc",
    "volatility_forecasts": "model, series_id, origin, day, start_utc",
    "month_forecasts": "model, series_id, origin, month",
    "valuations": "fit_id, month, contract, measure, scarcity_id",
    "quarantine": "series_id, source, reason, received",
    "alerts": "kind, series_id, key",
    "fits": "fit_id",
}
_ORIGINS = "SELECT DISTINCT origin FROM forecasts WHERE model = 'ensemble'"
_COUNTS = "SELECT (SELECT count(*) FROM observation_history), count(DISTINCT origin) FROM forecasts"


class Reader(threading.Thread):
    """Always holds a snapshot open, and checks that none has less in it than the last."""

    def __init__(self, home: Home) -> None:
        super().__init__(daemon=True)
        self.home, self.reads, self.faults = home, 0, []
        self.stop, self.paused = threading.Event(), threading.Lock()

    def run(self) -> None:
        most = (0, 0)
        while not self.stop.is_set():
            try:
                with duckdb.connect() as connection:
                    with self.paused:
                        connection.execute(f"ATTACH '{self.home.snapshot}' AS w (READ_ONLY); USE w")
                        counts = connection.execute(_COUNTS).fetchall()[0]
                    self.stop.wait(3)
            except duckdb.Error as error:
                self.faults.append(str(error))
                continue
            if np.less(counts, most).any():
                self.faults.append(f"{counts} after {most}")
            most, self.reads = counts, self.reads + 1


class Commands:
    """A process that runs one command after another, and prints to a log."""

    def __init__(self, log: Path) -> None:
        self.log = log
        self._start()

    def run(self, *arguments: object, status: int = 0) -> None:
        self.pipe.send(arguments)
        found = None
        with suppress(EOFError):  # It has crashed, and the log says why.
            found = self.pipe.recv()
        if found != status:
            raise SystemExit(f"{self.log.read_text()[-3000:]}\n{arguments} gave status {found}")

    def kill_during(self, seconds: float, *arguments: object) -> bool:
        """Returns whether the command was still running."""
        self.pipe.send(arguments)
        running = not self.pipe.poll(seconds)
        self.end()
        self._start()
        return running

    def end(self) -> None:
        self.process.kill()
        self.process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_obey, args=(theirs, self.log))
        self.process.start()
        theirs.close()


def _obey(pipe: Connection, log: Path) -> None:
    with log.open("ab") as file, suppress(EOFError):
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
        while True:
            status = status_of(*pipe.recv())
            sys.stdout.flush()
            pipe.send(status)


class Soak:
    """A home that lives through the days, and a count of what was done to it."""

    def __init__(self, home: Home, services: StandIns, commands: Commands) -> None:
        self.home, self.services, self.commands = home, services, commands
        self.xm, self.reader = services.sinergox, Reader(home)
        self.chance, self.events = random.Random(9), Counter()
        self.origins: set[tuple[date]] = set()
        self.holes: dict[tuple[str, date], date] = {}
        self.wrong_load: int | None = None
        self.seconds = 0.0

    @property
    def origin(self) -> date:
        return self.services.today - _PRICE_LAG

    def begin(self, days: int) -> None:
        """The first download meets holes too old to be read again with the recent days."""
        for series_id, age in (("co.price", 200), ("co.inflow", 300)):
            self.open_hole(series_id, self.origin - timedelta(age), days // 4)
        self.run_day()
        self.first_starts = dict(
            rows(self.home.root, "SELECT series_id, min(start_utc) FROM observations GROUP BY 1")
        )
        self.reader.start()

    def live_a_day(self, faults: set[str], days_left: int) -> None:
        self.services.today += timedelta(days=1)
        self.disturb_services(faults, days_left)
        if self.wrong_load:
            self.commands.run("undo", self.wrong_load)
            self.wrong_load, self.events["undo"] = None, self.events["undo"] + 1
        if "wrong import" in faults:
            self.import_wrong_inflows()
        if "kill" in faults:
            wait = self.chance.uniform(0.1, 0.8) * self.seconds
            self.events["kill"] += self.commands.kill_during(wait, "run", "--as-of", self.origin)
        files = {
            "damaged private copy": self.home.private_copy,
            "damaged snapshot": self.home.snapshot,
        }
        with self.reader.paused if "damaged snapshot" in faults else nullcontext():
            for fault in faults & files.keys():
                DAMAGES[self.events[fault] % len(DAMAGES)](files[fault])
            self.run_day()
        self.events.update(faults - {"kill", "hole"})

    def run_day(self) -> None:
        started, down = time.monotonic(), bool(self.xm.outage or self.xm.refusal)
        self.commands.run("run", "--as-of", self.origin, status=int(down))
        if not self.xm.outage:  # When only Sinergox refuses, the price comes from SIMEM.
            self.origins.add((self.origin,))
            self.seconds = min(self.seconds or np.inf, time.monotonic() - started)

    def disturb_services(self, faults: set[str], days_left: int) -> None:
        self.xm.outage = self.services.simem.outage = "outage" in faults
        self.xm.refusal = self.chance.choice([403, 451, 200]) if "refusal" in faults else None
        if "hole" in faults:
            series_id = self.chance.choice(["co.inflow", "co.reservoir"])
            lasts = min(self.chance.randint(2, 20), days_left)
            self.open_hole(series_id, self.xm.last_day(series_id), lasts)
        self.xm.omitted_days = {hole for hole, end in self.holes.items() if self.origin < end}
        if self.chance.random() < 0.3:
            day = self.origin - timedelta(days=self.chance.randint(3, _REREAD_DAYS - 10))
            series_id = self.chance.choice(["co.price", "co.inflow"])
            self.xm.revise(series_id, day, self.chance.uniform(0.8, 1.2))
            self.events["revision"] += 1

    def open_hole(self, series_id: str, day: date, days: int) -> None:
        self.holes[series_id, day] = self.origin + timedelta(days)
        self.xm.omitted_days.add((series_id, day))
        self.events["hole"] += 1

    def import_wrong_inflows(self) -> None:
        """Days that no run reads again, so that only the undo can put them right."""
        first = self.origin - timedelta(days=self.chance.randint(3 * _REREAD_DAYS, 180))
        inflows = 0.7 * self.xm.daily_truth("co.inflow", first, first + timedelta(days=20))
        path = self.home.root / "wrong.csv"
        inflows.rename("inflow").rename_axis("day").to_csv(path)
        self.commands.run("import", path, "--series", "co.inflow", "--unit", "GWh")
        query = "SELECT max(load_id) FROM loads WHERE source = 'file' AND revised = 21"
        self.wrong_load = value(self.home.root, query)

    def lost_or_wrong(self) -> int:
        count = len(self.origins ^ set(rows(self.home.root, _ORIGINS)))
        for series_id in _CHECKED:
            query = "SELECT start_utc, value FROM observations WHERE series_id = ?"
            stored = dict(rows(self.home.root, query, series_id))
            truth = self.xm.truth(series_id)[self.first_starts[series_id] :]
            found = [stored.pop(start, np.nan) for start in truth.index.to_pydatetime()]
            count += len(stored) + int(np.sum(~np.isclose(found, truth, rtol=1e-6)))
        return count


def size_in_mb(path: Path) -> float:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file()) / _MB


def cpu_seconds() -> float:
    """Of this process and all that it has started, the stand-ins and Prefect's server included."""
    total = 0.0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def live(soak: Soak, days: int) -> list[Figure]:
    home, sizes = soak.home, []
    parts = {"snapshot": home.snapshot, "raw": home.raw, "prefect": home.prefect}
    soak.begin(days)
    spent = [cpu_seconds()]
    for day in range(days):
        faults = _CYCLE[day % len(_CYCLE)] if day < days - 1 else set()
        soak.live_a_day(faults, days - day - 1)
        sizes.append([size_in_mb(path) for path in parts.values()])
        spent.append(cpu_seconds())
        took = f"{spent[-1] - spent[-2]:.0f} s of CPU, {sizes[-1][0]:.1f} MB"
        print(f"Day {day + 1}: {', '.join([took, *sorted(faults)])}", file=sys.stderr)
    soak.reader.stop.set()
    soak.reader.join()

    lost, bad_reads = soak.lost_or_wrong(), len(soak.reader.faults)
    twice = [
        f"{count} in {table}"
        for table, key in _KEYS.items()
        if (count := value(home.root, f"SELECT count(*) - count(DISTINCT ({key})) FROM {table}"))
    ]
    damaged = soak.events["damaged private copy"] + soak.events["damaged snapshot"]
    told = value(home.root, "SELECT count(*) FROM alerts WHERE kind = 'damaged_file'")
    growth = dict(zip(parts, np.polyfit(range(days), sizes, 1)[0], strict=True))
    year = sizes[0][0] + 365 * growth["snapshot"]
    return [
        Figure("Faults", ", ".join(f"{name}: {n}" for name, n in sorted(soak.events.items()))),
        Figure("Values or origins lost or wrong", str(lost), "0", lost == 0),
        Figure("Rows duplicated", ", ".join(twice) or "0", "0", not twice),
        Figure("Bad reads", f"{bad_reads} of {soak.reader.reads}", "0", bad_reads == 0),
        Figure("Damaged files found and told", f"{told} of {damaged}", "all", told == damaged),
        Figure("Growth of the warehouse per run", f"{growth['snapshot']:.2f} MB"),
        Figure("The warehouse after a year, projected", f"{year:.0f} MB", "under 500", year < 500),
        Figure("Growth of `raw/` per run", f"{growth['raw']:.2f} MB"),
        Figure("Growth of `prefect/` per run", f"{growth['prefect']:.2f} MB"),
        Figure("CPU time to start, with the first download", f"{spent[0]:.0f} s"),
        Figure("CPU time of the median day", f"{np.median(np.diff(spent)):.0f} s"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Daily runs against stand-ins, with faults.")
    parser.add_argument(
        "--days",
        type=int,
        default=120,
        help="How many, at least 4, which meet every kind of fault.",
    )
    parser.add_argument("--keep", type=Path, help="A new folder for the home and the log.")
    arguments = parser.parse_args()
    if (days := arguments.days) < 4:
        parser.error("--days must be at least 4")
    if arguments.keep:
        arguments.keep.mkdir()
    first_day = date.today() - timedelta(days=days + 1)
    with tempfile.TemporaryDirectory() as folder, StandIns(first_day) as services:
        home = Home(arguments.keep or folder)
        variables = environment(home.root, **services.environment())
        os.environ.clear()
        os.environ.update(variables)
        home.settings_file.write_text(_SETTINGS)
        with lasting_server(home):
            commands = Commands(home.root / "commands.log")
            try:
                figures = live(Soak(home, services, commands), days)
            finally:
                commands.end()
    publish("soak", f"{days} daily runs, on simulated data", figures)


if __name__ == "__main__":
    main()
