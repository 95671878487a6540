"""Record a validated batch: its series, its good and bad rows, and where they came from."""

from dataclasses import asdict, dataclass

import pandas as pd

from caudal.catalog import SeriesSpec
from caudal.sources.batch import Batch, Payload
from warehouse.observations import LARGE_REVISION, Merged, keep_rows, merge
from warehouse.reading import read_specs
from warehouse.writer import Writer

# Fewer than this are ordinary corrections.
_MANY_VALUES = 5

_QUARANTINE = """
INSERT INTO quarantine BY NAME
SELECT $1 AS series_id, $2 AS source, $3 AS load_id, * FROM (
    SELECT
        CAST(reason AS VARCHAR) AS reason, CAST(received AS VARCHAR) AS received,
        start_utc, value, CAST(version AS VARCHAR) AS version
    FROM staged
    EXCEPT ALL
    SELECT reason, received, start_utc, value, version
    FROM quarantine WHERE series_id = $1 AND source = $2
) ORDER BY start_utc
"""


@dataclass(frozen=True)
class Load:
    """One series read from one file or reply: a row of `loads`, as it is told to the user."""

    series_id: str
    location: str
    merged: Merged
    quarantined: int
    refusal: str | None
    gaps: tuple[str, ...]
    load_id: int = 0

    @property
    def large_change(self) -> str | None:
        """A notice, if the load changed many stored values by a lot."""
        if self.merged.much_revised < _MANY_VALUES:
            return None
        return (
            f"This changed {self.merged.much_revised} stored values of {self.series_id} by a lot "
            f"(over {LARGE_REVISION:.0%} of their day). If that is a mistake, run: "
            f"caudal undo {self.load_id}"
        )


def record_load(
    writer: Writer,
    payload: Payload,
    batch: Batch,
    *,
    accepted: pd.DataFrame,
    rejected: pd.DataFrame,
    checks: pd.DataFrame,
    refusal: str | None,
    gaps: tuple[str, ...],
) -> Load:
    """Store a validated batch, with its row of `loads`. Call it within a transaction.

    A batch with a `refusal`, or one that conflicts with its stored series, changes no value.
    """
    spec, load_id = batch.series, writer.next_id("loads", "load_id")
    simulated = payload.source == "simulated"
    refusal = refusal or _conflict(writer, spec, simulated=simulated)
    merged, rows_hash = Merged(), None
    if not refusal and len(accepted):
        _declare(writer, batch, simulated=simulated)
        merged = merge(writer, spec, accepted, payload.source, load_id)
        rows_hash = keep_rows(writer, spec, accepted, load_id)
    if len(rejected):
        with writer.staged(rejected):
            writer.execute(_QUARANTINE, spec.series_id, payload.source, load_id)
    labels = {"run_id": writer.run_id, "series_id": spec.series_id, "load_id": load_id}
    columns = ["expectation", "success", "unexpected_count"]
    writer.insert("validations", checks[columns].assign(**labels))
    origin = {"source": payload.source, "location": payload.location, "sha256": payload.sha256}
    notes = "; ".join(dict.fromkeys((*batch.notes, *gaps))) or None
    verdict = {"quarantined": len(rejected), "refusal": refusal, "notes": notes}
    writer.insert("loads", [labels | origin | asdict(merged) | verdict | {"rows_hash": rows_hash}])
    return Load(spec.series_id, payload.location, merged, len(rejected), refusal, gaps, load_id)


def _conflict(writer: Writer, offered: SeriesSpec, *, simulated: bool) -> str | None:
    mixed = "SELECT 1 FROM series WHERE series_id = ? AND simulated <> ?"
    if writer.execute(mixed, offered.series_id, simulated).fetchall():
        return f"{offered.series_id} would mix real and simulated values. Use another CAUDAL_HOME"
    stored = read_specs(writer.connection).get(offered.series_id)
    for field in ("unit", "timezone", "step") if stored else ():
        if getattr(offered, field) != getattr(stored, field):
            return (
                f"{offered.series_id} is stored with {field} {getattr(stored, field)}, "
                f"and these rows have {getattr(offered, field)}. Choose another --series, or undo "
                "the loads that were wrong"
            )
    return None


def _declare(writer: Writer, batch: Batch, *, simulated: bool) -> None:
    spec = batch.series
    if spec.series_id not in read_specs(writer.connection):
        writer.insert("series", [asdict(spec) | {"simulated": simulated}])
    if batch.credit:
        writer.execute(
            "UPDATE series SET credit = concat_ws('; ', credit, $2) "
            "WHERE series_id = $1 AND NOT contains(coalesce(credit, ''), $2)",
            *(spec.series_id, batch.credit),
        )
