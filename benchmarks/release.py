"""The released commit, as a peer: its source from git, run on this environment's libraries."""

import io
import subprocess
import tarfile
from pathlib import Path

from tests.commands import ROOT

COMMIT = "1ce14c4"


def release_variables() -> dict[str, str]:
    """Environment variables under which the installed `caudal` runs the release's code."""
    return {"PYTHONPATH": str(_source())}


def _source() -> Path:
    folder = ROOT / "build" / "releases" / COMMIT
    if not folder.exists():
        archive = subprocess.run(
            ["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder
