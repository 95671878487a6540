import shutil

import pytest


@pytest.fixture
def home(tmp_path, demo_home):
    """Empty, but for a Prefect database that spares each test the making of one."""
    (tmp_path / "prefect").mkdir()
    for path in (demo_home / "prefect").glob("prefect.db*"):
        shutil.copy(path, tmp_path / "prefect")
    return tmp_path
