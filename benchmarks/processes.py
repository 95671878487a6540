"""Time the installed command as a user waits for it, with every process that it starts."""

import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.harness import Figure
from tests import reference
from tests.commands import CAUDAL, caudal, environment

_GB = 2**30
_SECONDS_BETWEEN_LOOKS = 0.25

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed command has its bytecode.


@dataclass(frozen=True, order=True)
class Usage:
    """Elapsed seconds, CPU seconds and peak bytes of a command and its children."""

    seconds: float
    cpu: float
    peak: int

    def against(self, what: str, peer: "Usage", name: str, most: float) -> Figure:
        measured = (
            f"{self.seconds / peer.seconds:.2f} of {name}: {self.seconds:.3g} s against "
            f"{peer.seconds:.3g} s (CPU {self.cpu:.3g} s against {peer.cpu:.3g} s)"
        )
        return Figure(what, measured, f"at most {most:g}", self.seconds <= most * peer.seconds)

    def memory(self, what: str, most: float) -> Figure:
        size = self.peak / _GB
        return Figure(f"{what}, peak memory", f"{size:.2f} GB", f"under {most:g} GB", size < most)


def measured(home: Path, *arguments: object, repeats: int = 1, **variables: str) -> Usage:
    """The quickest of several runs of `caudal`."""
    return min(_watch(home, arguments, variables) for _ in range(repeats))


def _watch(home: Path, arguments: tuple[object, ...], variables: dict[str, str]) -> Usage:
    command, quiet = [CAUDAL, *map(str, arguments)], subprocess.DEVNULL
    started, before, peak = time.monotonic(), os.times(), 0
    with subprocess.Popen(
        command, env=environment(home, **variables), stdout=quiet, stderr=quiet
    ) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(run.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(process.memory_full_info().pss for process in family))
            with suppress(subprocess.TimeoutExpired):
                run.wait(_SECONDS_BETWEEN_LOOKS)
    if run.returncode:
        raise SystemExit(f"caudal {arguments[0]} failed")
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return Usage(time.monotonic() - started, cpu, peak)


def import_colombia(home: Path, *, recent: bool = False, **variables: str) -> None:
    """The real Colombian files to 2021, and with `recent` those of 2022-2024 too."""
    names = ["xm/price", "xm/inflow", "xm/demand", "xm/reservoir.csv", "xm/other/scarcity.csv"]
    names += ["climate/oni.txt", "dane/IPP_Indices.xlsx"]
    caudal(home, "import", *(reference.ROOT / name for name in names), **variables)
    if recent:
        for name in ("price", "inflow", "reservoir", "demand"):
            caudal(
                home,
                "import",
                reference.ROOT / f"xm/recent/{name}.csv",
                "--series",
                f"co.{name}",
                **variables,
            )
