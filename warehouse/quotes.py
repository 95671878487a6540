"""Store Derivex's closing prices. Where loads overlap, the newest one counts."""

from dataclasses import asdict

from caudal.sources.batch import Payload, Quotes
from warehouse.loads import Load
from warehouse.observations import LARGE_REVISION, Merged
from warehouse.writer import Writer

# What `loads` and `quarantine` call the quotes. It is not a row of `series`.
QUOTES_SERIES = "derivex.quotes"

_COMPARE = f"""
SELECT
    CAST(min(day) AS DATE) AS first_day,
    CAST(max(day) AS DATE) AS last_day,
    count(*) FILTER (stored.close IS NULL) AS new,
    count(*) FILTER (change > 0) AS revised,
    count(*) FILTER (change = 0) AS unchanged,
    max(change) FILTER (change > 0) AS largest_revision,
    CAST(arg_max(day, change) FILTER (change > 0) AS DATE) AS most_revised_day,
    count(*) FILTER (change > {LARGE_REVISION}) AS much_revised
FROM staged LEFT JOIN futures_quotes AS stored USING (day, contract, month),
    (SELECT round(abs(staged.close / stored.close - 1), 12) AS change)
"""

_REBUILD = """
INSERT INTO futures_quotes BY NAME
SELECT day, contract, month, arg_max(close, load_id) AS close, max(load_id) AS load_id
FROM quote_history WHERE load_id IN (SELECT load_id FROM loads WHERE undone_at IS NULL)
GROUP BY day, contract, month ORDER BY contract, month, day
"""

_QUARANTINE = """
INSERT INTO quarantine BY NAME
SELECT $1 AS series_id, $2 AS source, $3 AS load_id, * FROM (
    SELECT problem AS reason, received, close AS value FROM staged
    EXCEPT ALL
    SELECT reason, received, value FROM quarantine WHERE series_id = $1
)
"""


def record_quotes(writer: Writer, payload: Payload, quotes: Quotes) -> Load:
    """Store a file's closes as one load. Call it within a transaction."""
    load_id = writer.next_id("loads", "load_id")
    good = quotes.rows["problem"].isna()
    accepted = quotes.rows.loc[good, ["day", "contract", "month", "close"]]
    rejected = quotes.rows[~good]
    merged = Merged()
    if len(accepted):
        with writer.staged(accepted):
            counts = writer.execute(_COMPARE)
            names = [column[0] for column in counts.description]
            merged = Merged(**dict(zip(names, counts.fetchall()[0], strict=True)))
        writer.insert("quote_history", accepted.assign(load_id=load_id))
    if len(rejected):
        with writer.staged(rejected):
            writer.execute(_QUARANTINE, QUOTES_SERIES, payload.source, load_id)
    refusal = None if len(accepted) else "; ".join(("No close can be used", *quotes.warnings[:3]))
    labels = {"load_id": load_id, "run_id": writer.run_id, "series_id": QUOTES_SERIES}
    origin = {"source": payload.source, "location": payload.location, "sha256": payload.sha256}
    notes = "; ".join((*quotes.notes, *quotes.warnings)) or None
    outcome = {"quarantined": len(rejected), "refusal": refusal, "notes": notes}
    writer.insert("loads", [labels | origin | asdict(merged) | outcome])
    rebuild_quotes(writer)
    return Load(
        QUOTES_SERIES, payload.location, merged, len(rejected), refusal, quotes.warnings, load_id
    )


def rebuild_quotes(writer: Writer) -> None:
    """Fill `futures_quotes` afresh from the loads that have not been undone."""
    writer.execute("DELETE FROM futures_quotes")
    writer.execute(_REBUILD)
