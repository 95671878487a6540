"""No query writes anything, and every kind of reading still works."""

import duckdb
import pytest

from caudal.errors import UsageError
from warehouse.queries import select

PRICES = "day,price\n2021-01-01,7\n"


@pytest.fixture
def connection(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(PRICES)
    with duckdb.connect() as connection:
        yield connection


@pytest.mark.parametrize(
    "query",
    [
        "COPY (SELECT 1) TO 'mine.csv'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO 'mine.csv'",
        "/* añadir */ explain (analyze, format json) copy (select 1) to 'new.csv'",
        "EXPORT DATABASE 'folder'",
        "ATTACH 'new.duckdb'",
        "WITH done AS (COPY (SELECT 1) TO 'mine.csv') SELECT 1",
        "EXPLAIN ANALYZE WITH done AS (COPY (SELECT 1) TO 'mine.csv') SELECT 1",
        "FROM query('WITH done AS (COPY (SELECT 1) TO ''mine.csv'') SELECT 1')",
        "FROM enable_logging(storage = 'file', storage_path = 'logs')",
        "SELECT (FROM enable_profiling(save_location = 'mine.csv'))",
        "FROM query('FROM enable_' || 'logging()')",
        "SELECT 1; COPY (SELECT 1) TO 'mine.csv'",
    ],
)
def test_a_query_that_could_write_is_refused(connection, tmp_path, query):
    with pytest.raises(UsageError, match="only reads"):
        list(select(connection, query)[1])
    assert [path.read_text() for path in tmp_path.iterdir()] == [PRICES]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT price FROM 'mine.csv'",
        "SELECT price FROM read_csv('mine.csv') WHERE 'copy' <> 'it''s';",
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3) FROM n",
        "FROM range(2), unnest([1]), query('SELECT 1 AS one')",
        "PIVOT 'mine.csv' ON price IN (7) USING count(*)",
        "SUMMARIZE FROM 'mine.csv'",
        "DESCRIBE FROM duckdb_tables()",
        "EXPLAIN (SELECT 1)",
        "-- ¿por qué?\nEXPLAIN ANALYZE FROM 'mine.csv'",
        "EXPLAIN (FORMAT json) SELECT 1",
    ],
)
def test_a_query_that_reads_is_answered(connection, query):
    assert list(select(connection, query)[1])


def test_a_pivot_is_told_to_list_its_values(connection):
    with pytest.raises(UsageError, match="PIVOT must list its values"):
        select(connection, "PIVOT 'mine.csv' ON price USING count(*)")
