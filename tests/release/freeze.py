"""Freeze the checked-out commit as a release: `python -m tests.release.freeze FOLDER`.

The folder gets its public names, its docs' Python examples, and a warehouse that it wrote on
simulated data. The tests beside this file hold every later commit to them.
"""

import lzma
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

from tests.commands import caudal
from tests.release.surface import surface
from tests.standins import StandIns
from tests.test_docs import PAGES, blocks

SERVED_THROUGH = date(2021, 12, 31)


def write_warehouse(home):
    """Downloads, a backtest, a fit by hand and a daily run, with later days left to run."""
    with StandIns(SERVED_THROUGH) as services:
        services.banrep.outage = True
        variables = services.environment() | {"CAUDAL_HTTP_ATTEMPTS": "1"}
        variables["CAUDAL_FIRST_RUN_YEARS"] = "3"
        caudal(home, "run", "--as-of", SERVED_THROUGH - timedelta(days=10), **variables)
        caudal(home, "backfill", "--start", "2021-12-01", **variables)
    caudal(home, "backtest", "--start", "2021-12-01", "--end", "2021-12-03", "--models", "naive")
    caudal(home, "fit", "naive", "--end", "2021-11-30")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    (folder / "surface.txt").write_text("\n".join(sorted(surface())) + "\n", "utf-8")
    for page in PAGES:
        if examples := blocks(page, "python"):
            (folder / f"{page.stem}.example").write_text("\n".join(examples), "utf-8")
    with tempfile.TemporaryDirectory() as home:
        write_warehouse(home)
        snapshot = (Path(home) / "caudal.duckdb").read_bytes()
    (folder / "caudal.duckdb.xz").write_bytes(lzma.compress(snapshot))
