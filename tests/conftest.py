import os

import pytest
from hypothesis import settings

from tests import reference as reference_files

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The module that reads the real market files. Skips the test where they are absent."""
    if not (reference_files.ROOT / "xm").is_dir():
        pytest.skip("the real market files are absent; point CAUDAL_REFERENCE_DATA at them")
    return reference_files


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report
