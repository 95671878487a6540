import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tests import reference as reference_files
from tests.commands import caudal

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The module that reads the real market files. Skips the test where they are absent."""
    if not (reference_files.ROOT / "xm").is_dir():
        pytest.skip("the real market files are absent; point CAUDAL_REFERENCE_DATA at them")
    return reference_files


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """`once(name, build)` is a folder that `build` has filled, shared by all test processes.

    With CAUDAL_TEST_HOMES set, the folders are kept there, and later runs do not build them again.
    """
    shared = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        shared = shared.parent
    shared = Path(os.environ.get("CAUDAL_TEST_HOMES", shared))

    def folder_of(name, build):
        folder, done = shared / name, shared / f"{name}.done"
        with FileLock(shared / f"{name}.lock"):
            if not done.exists():
                folder.mkdir()  # Fails at once for later users if the first build failed.
                build(folder)
                done.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def demo_home(once):
    """The home that `caudal demo` leaves, with what it printed in ../screen.txt. Do not write."""

    def build(folder):
        (folder / "screen.txt").write_text(caudal(folder, "demo").stdout)

    return once("demo", build) / "demo"


@pytest.fixture
def home(tmp_path, demo_home):
    """Empty, but for a Prefect database that spares each test the making of one."""
    (tmp_path / "prefect").mkdir()
    for path in (demo_home / "prefect").glob("prefect.db*"):
        shutil.copy(path, tmp_path / "prefect")
    return tmp_path


@pytest.fixture(scope="session")
def imported_home(once, reference):
    """A home with XM's files imported, and nothing fitted. Do not write."""
    parts = ("price", "inflow", "demand", "reservoir.csv")
    paths = [reference.ROOT / "xm" / part for part in parts]
    return once("imported", lambda folder: caudal(folder, "import", *paths))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report
