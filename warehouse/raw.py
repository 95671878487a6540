"""Every file and reply as it came, compressed and stored once by hash."""

import gzip
import hashlib
import zlib
from pathlib import Path

from caudal.home import Home
from caudal.sources.batch import Payload
from warehouse.drafts import replacing
from warehouse.writer import Writer


def raw_path(home: Home, sha256: str) -> Path:
    """Where the file or reply with this hash is kept."""
    return home.raw / sha256[:2] / f"{sha256}.gz"


def is_intact(home: Home, sha256: str) -> bool:
    """Whether the file with this hash is there, and still has that hash."""
    try:
        with gzip.open(raw_path(home, sha256)) as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == sha256
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
        return False


def keep_payload(writer: Writer, payload: Payload) -> None:
    """Keep a payload's bytes. They reach the disk before any row that points to them."""
    path = raw_path(writer.home, payload.sha256)
    if not is_intact(writer.home, payload.sha256):
        with replacing(path, writer.home.private / "payload.draft") as draft:
            draft.write_bytes(gzip.compress(payload.content, compresslevel=6, mtime=0))
    writer.execute(
        "INSERT INTO payloads SELECT $1, $2, $3 WHERE $1 NOT IN (SELECT sha256 FROM payloads)",
        *(payload.sha256, len(payload.content), writer.run_id),
    )
