"""Every file and reply as it came, compressed and stored once by hash."""

import gzip
from pathlib import Path

from caudal.home import Home
from caudal.sources.batch import Payload
from warehouse.drafts import replacing
from warehouse.writer import Writer


def raw_path(home: Home, sha256: str) -> Path:
    """Where the file or reply with this hash is kept."""
    return home.raw / sha256[:2] / f"{sha256}.gz"


def keep_payload(writer: Writer, payload: Payload) -> None:
    """Keep a payload's bytes. They reach the disk before any row that points to them."""
    path = raw_path(writer.home, payload.sha256)
    if not path.exists():
        with replacing(path, writer.home.private / "payload.draft") as draft:
            draft.write_bytes(gzip.compress(payload.content, compresslevel=6, mtime=0))
    writer.execute(
        "INSERT INTO payloads SELECT $1, $2, $3 WHERE $1 NOT IN (SELECT sha256 FROM payloads)",
        *(payload.sha256, len(payload.content), writer.run_id),
    )
