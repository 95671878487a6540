"""Format 6 filed the bank's series 3 under co.ipp. Migration 011 gives it a series of its own."""

import duckdb
import pandas as pd
import pytest

from warehouse import schema

MONTHS = pd.date_range("2014-11-01", periods=4, freq="MS")
# By month from November 2014. Both indices are 100 in December.
OUTPUT, SUPPLY = [99.0, 100.0, 101.0, 102.0], [98.0, 100.0, 103.0]
BANK = ("banrep", None, OUTPUT)
SAVED_REPLY = ("file", "'IPP' is taken as the index of domestic supply", OUTPUT)
DANE = ("file", None, SUPPLY)


def format_6(loads):
    """A warehouse after these loads, stored as format 6 did: a repeated value adds no row."""
    connection = duckdb.connect()
    connection.execute(schema._BOOKKEEPING)
    for path in sorted(schema._FOLDER.glob("migrations/00[1-6]*.sql")):
        connection.execute(path.read_text("utf-8"))
        connection.execute("INSERT INTO migrations VALUES (?, ?, '')", [path.name[:3], path.name])
    connection.execute(
        "INSERT INTO series VALUES ('co.ipp', 'index', 'America/Bogota', 'month', 'index', 10, '',"
        " 'DANE; DANE, through Banco de la República', false);"
        "INSERT INTO runs VALUES (1, 'daily', 'completed', '2025-01-01', NULL, 'co', NULL, NULL,"
        " NULL, '')"
    )
    current, history = {}, {}
    for load_id, (source, notes, values) in enumerate(loads, 1):
        span = (MONTHS[0], MONTHS[len(values) - 1])
        connection.execute(
            "INSERT INTO loads VALUES (?, 1, 'co.ipp', ?, '', '', ?, ?, ?, 0, 0, 0, 0, NULL, NULL,"
            " NULL, ?)",
            [load_id, source, *span, len(values), notes],
        )
        for month, value in zip(MONTHS, values, strict=False):
            history.setdefault((month, value), (source, load_id))
            if current.get(month, [None])[0] != value:
                current[month] = (value, load_id)
    start = "'co.ipp', $1 + INTERVAL 5 HOUR, 44640, $2, NULL"
    connection.executemany(
        f"INSERT INTO observations VALUES ({start}, $1, 1440, $3)",
        [(month, *row) for month, row in current.items()],
    )
    connection.executemany(
        f"INSERT INTO observation_history VALUES ({start}, NULL, $3, '2025-01-01', $4)",
        [(*key, *row) for key, row in history.items()],
    )
    return connection


@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        ([BANK], {"co.ipp_production": OUTPUT}),
        ([SAVED_REPLY], {"co.ipp_production": OUTPUT}),
        ([DANE], {"co.ipp": SUPPLY}),
        ([DANE, BANK, BANK], {"co.ipp": SUPPLY, "co.ipp_production": OUTPUT}),
        ([BANK, DANE], {"co.ipp": SUPPLY, "co.ipp_production": OUTPUT}),
        (
            [("banrep", None, [97.0, 100.0]), DANE, BANK, DANE],
            {"co.ipp": SUPPLY, "co.ipp_production": OUTPUT},
        ),
    ],
)
def test_each_index_gets_back_its_own_values(loads, expected):
    with format_6(loads) as connection:

        def rows(query):
            return connection.sql(query).fetchall()

        history = "SELECT start_utc, value, source, load_id FROM observation_history"
        before = set(rows(history))
        schema.migrate(connection)
        assert (
            dict(rows("SELECT series_id, list(value ORDER BY month) FROM monthly GROUP BY 1"))
            == expected
        )
        assert dict(rows("SELECT series_id, missing FROM coverage")) == dict.fromkeys(expected, 0)
        assert before <= set(rows(history))
        for table in ("observations", "observation_history"):
            assert rows(f"FROM {table} ANTI JOIN loads USING (series_id, load_id)") == []
