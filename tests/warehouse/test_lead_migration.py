"""Forecasts stored by the release get the lead that they would be given now."""

import lzma

import duckdb
import pytest

from tests.commands import ROOT
from warehouse.schema import migrate

RELEASED = ROOT / "tests" / "release" / "1ce14c4" / "caudal.duckdb.xz"


@pytest.mark.parametrize(
    ("change", "days_to_issue"),
    [
        ("as_of = as_of", 3),
        # Two in the morning UTC is still the evening before in Bogotá.
        ("as_of = NULL, started_at = as_of + INTERVAL '6 days 2 hours'", 5),
    ],
    ids=["as-of", "live"],
)
def test_lead_counts_from_the_runs_issue_day(tmp_path, change, days_to_issue):
    path = tmp_path / "old.duckdb"
    path.write_bytes(lzma.decompress(RELEASED.read_bytes()))
    with duckdb.connect(path) as connection:
        connection.execute(f"UPDATE runs SET {change} WHERE flow = 'daily'")
        migrate(connection)

        def offsets(table):
            daily = "purpose <> 'manual'"
            query = f"SELECT DISTINCT horizon - lead FROM {table} JOIN fits USING (fit_id)"
            return connection.execute(f"{query} WHERE {daily}").fetchall()

        assert offsets("forecasts") == offsets("volatility_forecasts") == [(days_to_issue,)]
        assert offsets("backtest_forecasts") == [(3,)]
