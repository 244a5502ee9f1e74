"""The hash chains. Their inputs are part of the stored format."""

import json
from hashlib import sha256
from typing import NamedTuple

from ledger.domain.clock import Moment

GENESIS = bytes(32)


class Commit(NamedTuple):
    """A run of events that were recorded together, from one source."""

    last_sequence: int
    first_sequence: int
    recorded_at: Moment
    actor: str
    source: str | None
    digest: str | None
    hash: bytes = b""


def event_hash(
    previous: bytes,
    sequence: int,
    originator: str,
    version: int,
    topic: str,
    subject: str,
    state: str,
) -> bytes:
    # No field but the last can hold a newline, so no two events are spelt alike.
    spelt = f"{sequence}\n{originator}\n{version}\n{topic}\n{subject}\n{state}"
    return sha256(previous + spelt.encode()).digest()


def commit_hash(previous: bytes, last_event: bytes, commit: Commit) -> bytes:
    """Covers every event and commit so far, which makes the last one the journal's head."""
    spelt = json.dumps(commit[:-1], separators=(",", ":"))
    return sha256(previous + last_event + spelt.encode()).digest()
