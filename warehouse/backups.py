"""Copy a home's warehouse, raw files and settings to a folder, and put such a copy back.

A back-up is laid out like a home, with a list of checksums in the format of `sha256sum`.
"""

import hashlib
import logging
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from warehouse.database import OFFLINE, check_database, copy_database
from warehouse.drafts import replacing
from warehouse.lock import writer_lock
from warehouse.private_copy import move_database, new_folder
from warehouse.raw import is_intact, raw_path
from warehouse.schema import newest_format
from warehouse.snapshot import open_snapshot

logger = logging.getLogger(__name__)

_CHECKSUMS = "SHA256SUMS"
_USERS_OWN = ("caudal.toml", "prefect.yaml", "books")
_DRAFT = ".unfinished-"


@dataclass(frozen=True)
class Copied:
    """What a back-up or a restore did.

    `replaced` is the folder that keeps whatever was there before. `lacking` are raw files that the
    warehouse points to, and that were missing or damaged where they were copied from.
    """

    folder: Path
    raw_files: int
    lacking: list[Path]
    replaced: Path | None


def back_up(home: Home, folder: Path | None = None) -> Copied:
    """Write a verified back-up. It takes no lock: the snapshot is whole, and raw files stay."""
    with open_snapshot(home, verify=True):
        pass
    target = Home(folder or new_folder(home.backups, "backup"))
    earlier = _earlier_backup(target, home)
    target.root.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=_DRAFT, dir=target.root) as name:
        draft = Home(name)
        copy_database(home.snapshot, draft.snapshot)
        hashes = _payload_hashes(draft.snapshot)
        lacking = _copy_raw(hashes, home, draft)
        for path in _users_files(home):
            _copy_file(home.root / path, draft.root / path)
        files = sorted(path for path in draft.root.rglob("*") if path.is_file())
        lines = [f"{_sha256(path)}  {path.relative_to(draft.root)}\n" for path in files]
        with replacing(draft.root / _CHECKSUMS) as checksums:
            checksums.write_text("".join(lines), "utf-8")

        replaced = None
        if earlier:
            replaced = new_folder(target.root, "replaced")
            for path in earlier:
                path.replace(replaced / path.name)
        # The database comes last, so that a folder that has one is a whole back-up.
        for path in sorted(draft.root.iterdir(), key=draft.snapshot.__eq__):
            path.replace(target.root / path.name)
    return Copied(target.root, len(hashes) - len(lacking), lacking, replaced)


def restore(home: Home, backup: Path, wait_seconds: float) -> Copied:
    """Verify a back-up, or a lone database file, and make it the home's warehouse."""
    source = Home(backup if backup.is_dir() else backup.parent)
    database = source.snapshot if backup.is_dir() else backup
    if not database.is_file():
        raise UsageError(f"{backup} is no back-up: it has no {database.name}")
    if database.resolve() == home.snapshot.resolve():
        raise UsageError(f"{backup} is the warehouse itself. Name a back-up")
    if backup.is_dir():
        _verify_checksums(source.root)
    if (found := check_database(database).format) > newest_format():
        raise CaudalError(f"{database} has format {found}, from a newer Caudal. Upgrade first")

    with writer_lock(home, "restore", wait_seconds):
        incoming = home.private / "restoring.duckdb"
        copy_database(database, incoming)
        hashes = _payload_hashes(incoming)
        lacking = _copy_raw(hashes, source, home)
        files = list(_users_files(source)) if backup.is_dir() else []
        replaced = _keep_what_is_replaced(home, files)
        for path in files:
            _copy_file(source.root / path, home.root / path)
        copy_database(incoming, home.snapshot, home.private / "publishing")
        incoming.replace(home.private_copy)
    return Copied(source.root, len(hashes) - len(lacking), lacking, replaced)


def _earlier_backup(target: Home, home: Home) -> list[Path]:
    """The entries of a back-up that the folder already holds. Any other content is refused."""
    if target.root.resolve() == home.root.resolve() or target.private.exists():
        raise UsageError(f"{target.root} is a Caudal home. Name another folder for the back-up")
    names = (target.snapshot.name, target.raw.name, _CHECKSUMS, *_USERS_OWN)
    earlier = [path for name in names if (path := target.root / name).exists()]
    if earlier and not (target.snapshot.exists() or (target.root / _CHECKSUMS).exists()):
        raise UsageError(f"{earlier[0]} is in the way, and is no part of a back-up")
    return earlier


def _keep_what_is_replaced(home: Home, files: list[Path]) -> Path | None:
    """Unverified, since damage may be the reason for the restore."""
    paths = [Path(home.snapshot.name), *files]
    present = [path for path in paths if (home.root / path).exists()]
    if not present and not home.private_copy.exists():
        return None
    kept = Home(new_folder(home.backups, "before-restore"))
    for path in present:
        _copy_file(home.root / path, kept.root / path)
    # It may hold work that a killed run never published.
    move_database(home.private_copy, kept.root)
    return kept.root


def _verify_checksums(folder: Path) -> None:
    """A copy made by hand has no list, and is checked by reading its database and raw files."""
    listed = folder / _CHECKSUMS
    for line in listed.read_text("utf-8", "replace").splitlines() if listed.exists() else ():
        expected, _, name = line.partition("  ")
        if not (folder / name).is_file() or _sha256(folder / name) != expected:
            raise CaudalError(
                f"The back-up is damaged: {folder / name} is missing or has changed. "
                "Nothing was restored"
            )


def _payload_hashes(database: Path) -> list[str]:
    with duckdb.connect(database, read_only=True, config={**OFFLINE}) as connection:
        return [row[0] for row in connection.execute("SELECT sha256 FROM payloads").fetchall()]


def _copy_raw(hashes: list[str], source: Home, target: Home) -> list[Path]:
    """Returns the files that neither side has intact."""
    lacking = []
    for sha256 in hashes:
        if is_intact(target, sha256):
            continue
        if is_intact(source, sha256):
            _copy_file(raw_path(source, sha256), raw_path(target, sha256))
        else:
            lacking.append(raw_path(source, sha256))
    return lacking


def _users_files(home: Home) -> Iterator[Path]:
    for name in _USERS_OWN:
        for path in (home.root / name, *sorted((home.root / name).glob("**/*"))):
            if path.is_file():
                yield path.relative_to(home.root)


def _copy_file(source: Path, target: Path) -> None:
    """With its permissions, since the settings may hold a token."""
    with replacing(target) as draft:
        shutil.copy(source, draft)
        if _sha256(draft) != _sha256(source):
            raise CaudalError(f"The copy of {source} differs from it. Try again")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
