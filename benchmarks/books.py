"""A real retailer hedged at Derivex's closes, and the speed of a large book."""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Figure, publish
from benchmarks.processes import import_colombia, measured
from benchmarks.release import release_variables
from caudal.home import Home
from caudal.settings import Settings
from caudal.valuation.book.positions import Book, Entry
from caudal.valuation.contracts import CONTRACTS
from tasks.book_valuation import value_book
from tests import reference
from tests.commands import caudal
from warehouse.snapshot import open_snapshot

_MONTHS_AHEAD = 3
_LAST_DAY = "2021-12-31"
_SIZE = CONTRACTS["ELM"].size
_CLOSE = """
SELECT arg_max(close, day) FROM futures_quotes WHERE contract = 'ELM' AND month = ? AND day <= ?
"""


def _hourly(name: str) -> pd.Series:
    return pd.read_csv(reference.ROOT / name, index_col=0, parse_dates=True).iloc[:, 0]


def realised_costs(home: Path) -> pd.DataFrame:
    """COP/kWh in each delivery month, with each hedge. The load's file ends with 2023."""
    load, price, costs = _hourly("load/retailer.csv"), _hourly("xm/recent/price.csv"), {}
    with open_snapshot(Home(home)) as connection:
        for day in pd.date_range("2022-01-31", "2023-12-31", freq="ME"):
            month = day + pd.offsets.MonthBegin(_MONTHS_AHEAD)
            if month > load.index[-1]:
                continue
            entry = Entry("the load", "load", month.date(), month.date(), series="my.load")
            valued = value_book(connection, Settings(), Book("", (entry,)), ["ELM"], day.date())
            figures = valued.figures.dropna().set_index("measure")["value"]
            close, settled = (
                connection.execute(_CLOSE, [month, until]).fetchall()[0][0]
                for until in (day, pd.Timestamp.max.floor("D"))
            )
            used = load[f"{month:%Y-%m}"]
            plain = load[f"{day:%Y-%m}"].mean() * len(used) / _SIZE
            counts = {"none": 0, "volume": round(plain), "caudal": figures["hedge_contracts"]}
            spot = (used * price[used.index]).sum()
            costs[month] = {
                name: (spot - count * _SIZE * (settled - close)) / used.sum()
                for name, count in counts.items()
            } | {"close": close}
    return pd.DataFrame(costs).T


def hedges(home: Path) -> list[Figure]:
    import_colombia(home, recent=True)
    caudal(home, "import", reference.ROOT / "climate/wksst9120.for", reference.ROOT / "derivex")
    where = ("--series", "my.load", "--timezone", "America/Bogota")
    caudal(home, "import", reference.ROOT / "load/retailer.csv", *where)
    costs = realised_costs(home)
    titles = {
        "none": "No hedge",
        "volume": "Plain volume hedge: the last month's mean load",
        "caudal": "`--hedge ELM`",
    }
    return [
        Figure(
            f"{title}; {len(costs)} months, COP/kWh",
            f"mean {costs[name].mean():.1f}, standard deviation {costs[name].std():.1f}, dearest "
            f"{costs[name].max():.1f}; standard deviation round the close "
            f"{(costs[name] - costs['close']).std():.1f}",
        )
        for name, title in titles.items()
    ]


def write_book(path: Path, positions: int) -> Path:
    """A load, and small contracts of every kind over random spans of 24 months."""
    random, months = np.random.default_rng(0), pd.period_range("2022-01", periods=24, freq="M")
    lines = ["kind,start,end,energy,unit,price,hours,contract,quantity"]
    lines.append(f"load,{months[0]},{months[-1]},{positions},GWh,,,,")
    for number in range(1, positions):
        first, last = months[np.sort(random.integers(24, size=2))]
        kind = ("purchase", "sale", "future", "generation")[number % 4]
        hours = random.choice(["", "17-24", "7-17"])
        price = "" if kind == "generation" else random.integers(200, 400)
        terms = f",,{price},,ELM,1" if kind == "future" else f"300,MWh,{price},{hours},,"
        lines.append(f"{kind},{first},{last},{terms}")
    path.write_text("\n".join(lines))
    return path


def speed(folder: Path) -> list[Figure]:
    ours, theirs, release = folder / "ours", folder / "release", release_variables()
    import_colombia(theirs, **release)
    shutil.copytree(theirs, ours)
    caudal(ours, "run", "--offline", "--as-of", _LAST_DAY)
    peer = measured(theirs, "value", repeats=3, **release)
    books = [write_book(folder / f"{count}.csv", count) for count in (200, 2000)]
    small, large = (measured(ours, "risk", book, "--hedge", "ELM", repeats=3) for book in books)
    rows = json.loads(caudal(ours, "risk", books[0], "--hedge", "ELM", "--format", "json").stdout)
    if sum(row["measure"] == "hedge_contracts" and row["value"] > 0 for row in rows) != 24:
        raise SystemExit("The timed book did not need a hedge in every month")
    return [
        small.against("200 positions over 24 months, hedged", peer, "the release's `value`", 1),
        small.memory("The same", 1),
        large.against("2,000 positions", small, "200", 12),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        publish("books", "Books", [*hedges(Path(scratch) / "retailer"), *speed(Path(scratch))])
