"""The tokens that open the server, and the console sessions that stem from them.

A secret is hashed twice. The first hash goes into a session's cookie and the second is stored, so
the table opens nothing and a cookie does not give the secret away. A session needs no row: it
works on every worker, and ends when its token is revoked.
"""

import hashlib
import hmac
import json
import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, TypeAlias

from sqlalchemy import Row, insert, select, update

from ledger.domain.clock import HOUR, now, paris_time
from ledger.domain.errors import NoLedger, NotFound, Refused
from ledger.store.database import Database
from ledger.store.schema import tokens

Role: TypeAlias = Literal["viewer", "operator"]

SESSION_HOURS = 12

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}")
_SESSION = re.compile(r"(([0-9a-f]{64})\.([0-9]{1,19}))\.([0-9a-f]{64})")
_LIVE = tokens.c.revoked_at.is_(None)


@dataclass(frozen=True, slots=True)
class Token:
    name: str
    role: Role
    members: tuple[str, ...] | None
    """None for every member."""
    created_at: datetime
    revoked_at: datetime | None


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, role: Role, members: Iterable[str] | None = None) -> str:
        """Returns the secret, which cannot be had again."""
        if not _NAME.fullmatch(name):
            raise Refused(f"{name!r} cannot name a token. Use up to 64 letters, digits and . _ @ -")
        secret = f"plt_{secrets.token_urlsafe(32)}"
        limit = None if members is None else sorted({member.strip() for member in members})
        if limit and not all(member.isprintable() for member in limit):
            raise Refused("--member: a member's name cannot hold control characters.")
        row = {
            "digest": _hash(_hash(secret)),
            "name": name,
            "role": role,
            "members": None if limit is None else json.dumps(limit),
            "seal": secrets.token_hex(32),
            "created_at": now(),
        }
        with self._database.writing() as connection:
            if connection.scalar(select(tokens.c.name).where(tokens.c.name == name, _LIVE)):
                raise Refused(f"There is a token named {name}. Revoke it, or choose another name.")
            connection.execute(insert(tokens).values(row))
        return secret

    def revoke(self, name: str) -> None:
        revocation = update(tokens).where(tokens.c.name == name, _LIVE).values(revoked_at=now())
        with self._database.writing(create=False) as connection:
            if not (_NAME.fullmatch(name) and connection.execute(revocation).rowcount):
                raise NotFound(f"No live token is named {name!r}. See `posledger token list`.")

    def all(self) -> list[Token]:
        """The revoked ones too."""
        with self._database.reading() as connection:
            rows = connection.execute(select(tokens).order_by(tokens.c.name, tokens.c.created_at))
            return [*map(_token, rows)]

    def ever_made(self) -> bool:
        try:
            with self._database.reading() as connection:
                return connection.scalar(select(tokens.c.name).limit(1)) is not None
        except NoLedger:
            return False

    def with_secret(self, secret: str) -> Token | None:
        row = self._live(_hash(secret))
        return _token(row) if row else None

    def start_session(self, secret: str) -> str | None:
        """A cookie's value, if the secret is a live token's."""
        key = _hash(secret)
        if not (row := self._live(key)):
            return None
        claim = f"{key}.{now() + SESSION_HOURS * HOUR}"
        return f"{claim}.{_signature(row.seal, claim)}"

    def with_session(self, session: str) -> Token | None:
        if not (parts := _SESSION.fullmatch(session)):
            return None
        claim, key, ends, signature = parts.groups()
        row = self._live(key)
        if row and hmac.compare_digest(signature, _signature(row.seal, claim)):
            return _token(row) if now() < int(ends) else None
        return None

    def _live(self, key: str) -> Row[Any] | None:
        query = select(tokens).where(tokens.c.digest == _hash(key), _LIVE)
        try:
            with self._database.reading() as connection:
                return connection.execute(query).first()
        except NoLedger:
            return None


def _hash(text: str) -> str:
    # A secret is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _signature(seal: str, claim: str) -> str:
    return hmac.new(seal.encode(), claim.encode(), "sha256").hexdigest()


def _token(row: Row[Any]) -> Token:
    members = None if row.members is None else tuple(json.loads(row.members))
    revoked_at = None if row.revoked_at is None else paris_time(row.revoked_at)
    return Token(row.name, row.role, members, paris_time(row.created_at), revoked_at)
