"""Import files one by one, so that a bad one does not stop the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from caudal.errors import InputError, SourceError
from caudal.home import Home
from caudal.settings import load_settings
from caudal.sources.batch import Payload
from caudal.sources.files.hints import Hints
from caudal.sources.files.reader import read_file
from tasks.loading import load_payloads
from warehouse.loads import Load
from warehouse.reading import read_specs
from warehouse.writer import Writer, rehearsing, writing


@dataclass
class Imported:
    path: Path
    loads: list[Load] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def import_paths(
    home: Home, files: Sequence[Path], hints: Hints, *, dry_run: bool
) -> Iterator[Imported]:
    settings = load_settings(home)
    with rehearsing(home, settings) if dry_run else writing(home, settings, "import") as writer:
        for path in files:
            imported = _import(writer, path, hints)
            writer.problems += imported.failures
            yield imported


def _import(writer: Writer, path: Path, hints: Hints) -> Imported:
    try:
        payload = read_file(path, replace(hints, known=read_specs(writer.connection)))
    except (InputError, SourceError, OSError) as error:
        named = str(error) if path.name in str(error) else f"{path.name}: {error}"
        return Imported(path, failures=[named])
    with writer.transaction():
        loads = load_payloads(writer, [payload])
    failures = [f"{path.name}: refused: {load.refusal}" for load in loads if load.refusal]
    if not loads:
        failures.append(f"{path.name}: it holds no rows")
    return Imported(path, loads, list(_describe(payload)), failures)


def _describe(payload: Payload) -> Iterator[str]:
    yield f"layout: {payload.layout}"
    for batch in payload.batches:
        spec, rows = batch.series, batch.rows.dropna(subset=["start_utc", "value"])
        yield f"{spec.series_id}: {spec.unit}, step {spec.step}, zone {spec.timezone}"
        for row in rows.sort_values("start_utc").iloc[[0, -1]].itertuples() if len(rows) else ():
            local = row.start_utc.tz_localize("UTC").tz_convert(spec.timezone)
            yield f"  {local:%Y-%m-%d %H:%M %z}, {row.minutes} minutes: {row.value:.10g}"
