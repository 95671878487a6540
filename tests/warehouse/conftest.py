import lzma

import pytest

from tests.commands import ROOT


@pytest.fixture(scope="session")
def released_snapshot(tmp_path_factory):
    """A warehouse in format 6, as the first release wrote it. Do not write."""
    path = tmp_path_factory.mktemp("format-6") / "caudal.duckdb"
    packed = ROOT / "tests" / "release" / "1ce14c4" / "caudal.duckdb.xz"
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    return path
