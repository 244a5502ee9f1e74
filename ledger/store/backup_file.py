"""Backups on disk: compressed or not, and put in place whole or not at all."""

import gzip
import io
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from ledger.domain.errors import Problem, Refused
from ledger.store.backends import SQLite
from ledger.store.backup import BadBackup, format_of
from ledger.store.database import Database

_GZIP = b"\x1f\x8b"
_BUFFER = 1 << 20


@contextmanager
def reading(path: Path, database: Database) -> Iterator[IO[bytes]]:
    _require_apart(path, database)
    try:
        with path.open("rb") as file:
            zipped = file.peek(len(_GZIP)).startswith(_GZIP)
            yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if zipped else file
    except BadBackup as error:
        raise _refusal(path, str(error)) from None
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise _refusal(path, str(BadBackup.damaged("It cannot be unpacked."))) from None
    except OSError as error:
        raise _refusal(path, f"cannot be read: {error.strerror}. Check the path.") from None


@contextmanager
def replacing(path: Path, database: Database) -> Iterator[IO[bytes]]:
    """Only its owner may read the new file, and only an earlier backup is ever overwritten."""
    _require_apart(path, database)
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not _is_replaceable(target, database):
            raise _refusal(path, "it exists and is not a backup. Choose another name.")
        with _draft_of(target) as file:
            if path.suffix.lower() != ".gz":
                yield file
                return
            # A third of a backup is hashes, so harder compression buys little.
            zipped = gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0)
            with io.BufferedWriter(zipped, _BUFFER) as buffered:
                yield buffered
    except OSError as error:
        cure = "Check that the folder exists, can be written and has room."
        raise _refusal(path, f"cannot be written: {error.strerror}. {cure}") from None


@contextmanager
def _draft_of(target: Path) -> Iterator[IO[bytes]]:
    descriptor, draft = tempfile.mkstemp(".tmp", ".posledger-", target.parent)
    try:
        with os.fdopen(descriptor, "wb", _BUFFER) as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(target)
    finally:
        Path(draft).unlink(missing_ok=True)
    # The new name is durable only once its folder is. Not every system can open a folder.
    with suppress(PermissionError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _is_replaceable(path: Path, database: Database) -> bool:
    if not path.is_file():
        return False
    with suppress(Refused), reading(path, database) as stream:
        return format_of(stream) is not None or not path.stat().st_size
    return False


def _require_apart(path: Path, database: Database) -> None:
    """Even opening one of SQLite's files would drop this process's locks on it."""
    if isinstance(database.backend, SQLite):
        ledger = os.path.realpath(database.backend.path)
        if os.path.realpath(path) in (ledger + end for end in ("", "-wal", "-shm", "-journal")):
            raise _refusal(path, "it is the ledger's own file. Give the backup's name.")


def _refusal(path: Path, message: str) -> Refused:
    return Refused(Problem(message, str(path)))
