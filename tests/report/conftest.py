import shutil

import duckdb
import pytest


@pytest.fixture
def warehouse(demo_home, tmp_path):
    """A copy of the demo's warehouse that a test may change."""
    shutil.copyfile(demo_home / "caudal.duckdb", tmp_path / "caudal.duckdb")
    with duckdb.connect(tmp_path / "caudal.duckdb") as connection:
        yield connection
