"""Import files, so that a bad one does not stop the rest."""

import logging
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

logger = logging.getLogger(__name__)

# Validation costs about the same for one file as for many, so files are held until they fill these.
_BYTES_PER_LOAD = 20_000_000
_ROWS_PER_LOAD = 300_000


@dataclass
class Imported:
    """What became of one file: its loads, what was understood of it, and what failed."""

    path: Path
    payload: Payload | None = None
    loads: list[Load] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def import_paths(
    home: Home, files: Sequence[Path], hints: Hints, *, dry_run: bool
) -> Iterator[Imported]:
    """Read, validate and store each file. A dry run stores into a throwaway copy."""
    settings = load_settings(home)
    with rehearsing(home, settings) if dry_run else writing(home, settings, "import") as writer:
        held: list[Imported] = []
        for count, path in enumerate(files, 1):
            held.append(_read(path, replace(hints, known=read_specs(writer.connection))))
            if _is_enough(held) or count == len(files):
                yield from _load(writer, held)
                held = []
            elif count % 10 == 0:
                logger.info("Read %d of %d files", count, len(files))


def _is_enough(held: list[Imported]) -> bool:
    payloads = [one.payload for one in held if one.payload]
    size, rows = sum(len(p.content) for p in payloads), sum(p.row_count for p in payloads)
    return size >= _BYTES_PER_LOAD or rows >= _ROWS_PER_LOAD


def _read(path: Path, hints: Hints) -> Imported:
    try:
        payload = read_file(path, hints)
    except (InputError, SourceError, OSError) as error:
        named = str(error) if path.name in str(error) else f"{path.name}: {error}"
        return Imported(path, failures=[named])
    return Imported(path, payload, understood=list(_describe(payload)))


def _load(writer: Writer, files: list[Imported]) -> list[Imported]:
    read = [(one, one.payload) for one in files if one.payload]
    with writer.transaction():
        loaded = load_payloads(writer, [payload for _, payload in read])
    for (one, _), loads in zip(read, loaded, strict=True):
        name = one.path.name
        one.loads = loads
        one.failures = [f"{name}: refused: {load.refusal}" for load in loads if load.refusal]
        if not loads:
            one.failures.append(f"{name}: it holds no rows")
    writer.problems += [failure for one in files for failure in one.failures]
    return files


def _describe(payload: Payload) -> Iterator[str]:
    yield f"layout: {payload.layout}"
    if payload.quotes:
        yield from payload.quotes.notes
        for contract, count in payload.quotes.rows["contract"].value_counts().items():
            yield f"{contract}: {count:,} closes"
    for batch in payload.batches:
        yield from batch.notes
        spec, rows = batch.series, batch.rows.dropna(subset=["start_utc", "value"])
        yield f"{spec.series_id}: {spec.unit}, step {spec.step}, zone {spec.timezone}"
        for row in rows.sort_values("start_utc").iloc[[0, -1]].itertuples() if len(rows) else ():
            local = row.start_utc.tz_localize("UTC").tz_convert(spec.timezone)
            yield f"  {local:%Y-%m-%d %H:%M %z}, {row.minutes} minutes: {row.value:.10g}"
