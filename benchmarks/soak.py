"""Sixty daily runs against the stand-ins, with outages, revisions, kills and a reader attached."""

import random
import subprocess
import sys
import tempfile
import threading
import time
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.harness import Figure, publish
from caudal.home import Home
from tests.commands import CAUDAL, caudal, environment, rows, value
from tests.standins import StandIns

DAYS = 60
_MB = 2**20
_CHECKED = ("co.price", "co.price_tx1", "co.inflow", "co.reservoir", "co.demand")
_KEYS = {
    "observations": "series_id, start_utc",
    "observation_history": "series_id, start_utc, value, version",
    "forecasts": "model, series_id, origin, day, start_utc",
    "volatility_forecasts": "model, series_id, origin, day, start_utc",
    "valuations": "series_id, origin, month, contract, measure, scarcity_id",
    "quarantine": "series_id, source, reason, received",
    "alerts": "kind, series_id, key",
    "fits": "fit_id",
}
_ORIGINS = "SELECT DISTINCT origin FROM forecasts WHERE model = 'ensemble'"


class Reader(threading.Thread):
    """Always holds a snapshot open, and checks that none has fewer rows than the last."""

    def __init__(self, home: Home) -> None:
        super().__init__(daemon=True)
        self.home, self.reads, self.faults, self.stop = home, 0, [], threading.Event()

    def run(self) -> None:
        most = (0, 0)
        while not self.stop.is_set():
            try:
                with duckdb.connect() as connection:
                    connection.execute(f"ATTACH '{self.home.snapshot}' AS w (READ_ONLY); USE w")
                    counts = connection.execute(
                        "SELECT (SELECT count(*) FROM observations), count(*) FROM forecasts"
                    ).fetchall()[0]
                    self.stop.wait(3)
            except duckdb.Error as error:
                self.faults.append(str(error))
                continue
            if np.less(counts, most).any():
                self.faults.append(f"{counts} rows after {most}")
            most, self.reads = counts, self.reads + 1


def size(path: Path) -> int:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def live(home: Home, services: StandIns) -> list[Figure]:
    chance, variables = random.Random(9), services.environment()
    xm, events = services.sinergox, {"outages": 0, "revisions": 0, "kills": 0}

    def command() -> list[str]:
        return ["run", "--as-of", str(services.today)]

    caudal(home.root, *command(), **variables)
    reader = Reader(home)
    reader.start()
    parts = {"snapshot": home.snapshot, "raw": home.raw, "prefect": home.prefect}
    sizes, seconds, expected_origins = [], 30.0, set(rows(home.root, _ORIGINS))
    for number in range(1, DAYS + 1):
        services.today += timedelta(days=1)
        down = number % 13 in (5, 6)
        xm.outage, services.simem.outage = down, down
        events["outages"] += down
        if chance.random() < 0.3:
            day = services.today - timedelta(days=chance.randint(6, 60))
            xm.revise(chance.choice(["co.price", "co.inflow"]), day, chance.uniform(0.8, 1.2))
            events["revisions"] += 1
        if number % 6 == 3:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            env = environment(home.root, **variables)
            with subprocess.Popen([CAUDAL, *command()], env=env, **quiet) as doomed:
                time.sleep(chance.uniform(0.3, 0.95) * seconds)
                events["kills"] += doomed.poll() is None
                doomed.kill()
        started = time.monotonic()
        caudal(home.root, *command(), status=int(down), **variables)
        if not down:
            seconds = time.monotonic() - started
            expected_origins.add((xm.last_day("co.price"),))
        sizes.append([size(path) for path in parts.values()])
        print(f"Day {number}: {seconds:.0f} s, {sizes[-1][0] / _MB:.1f} MB", file=sys.stderr)
    reader.stop.set()
    reader.join()

    lost = len(expected_origins ^ set(rows(home.root, _ORIGINS))) + wrong_values(home, services)
    twice = [
        f"{count} in {table}"
        for table, key in _KEYS.items()
        if (count := value(home.root, f"SELECT count(*) - count(DISTINCT ({key})) FROM {table}"))
    ]
    growth = dict(zip(parts, np.polyfit(range(DAYS), np.array(sizes) / _MB, 1)[0], strict=True))
    year = sizes[0][0] / _MB + 365 * growth["snapshot"]
    faults = len(reader.faults)
    return [
        Figure("Faults", ", ".join(f"{count} {name}" for name, count in events.items())),
        Figure("Values or origins lost or wrong", str(lost), "0", lost == 0),
        Figure("Rows duplicated", ", ".join(twice) or "0", "0", not twice),
        Figure("Bad reads", f"{faults} of {reader.reads}", "0", faults == 0),
        Figure("Growth of the warehouse per run", f"{growth['snapshot']:.2f} MB"),
        Figure("The warehouse after a year, projected", f"{year:.0f} MB", "under 500", year < 500),
        Figure("Growth of `raw/` per run", f"{growth['raw']:.2f} MB"),
        Figure("Growth of `prefect/` per run", f"{growth['prefect']:.2f} MB"),
    ]


def wrong_values(home: Home, services: StandIns) -> int:
    count = 0
    for series_id in _CHECKED:
        query = "SELECT start_utc, value FROM observations WHERE series_id = ? ORDER BY 1"
        starts, values = zip(*rows(home.root, query, series_id), strict=True)
        truth = services.sinergox.truth(series_id)[starts[0] :]
        same = len(truth) == len(values) and np.isclose(truth, values, rtol=1e-6)
        count += len(truth) - int(np.sum(same))
    return count


if __name__ == "__main__":
    first_day = date.today() - timedelta(days=DAYS + 1)
    with tempfile.TemporaryDirectory() as folder, StandIns(first_day) as stand_ins:
        publish("soak", "Sixty daily runs, on simulated data", live(Home(folder), stand_ins))
