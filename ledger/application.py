"""The ledger: an eventsourcing application on the journal."""

import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import Any, Protocol, TypeVar, cast

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, JSONTranscoder, Mapper
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment

from ledger.aggregates.account import ACCOUNTS, Account, account_of, stream_of
from ledger.aggregates.base import Aggregate
from ledger.aggregates.register import RULES
from ledger.aggregates.rules import Rules
from ledger.domain.accounts import AccountId
from ledger.domain.clock import day_of
from ledger.domain.errors import Refused
from ledger.domain.events import Event
from ledger.domain.points import AsOf, KnownAt, moment_meant, sequence_meant
from ledger.domain.positions import Position, chain_terms, positions_of
from ledger.progress import in_bulk
from ledger.store.database import Database
from ledger.store.event_store import PAGE, JournalEventStore, decode
from ledger.store.recorder import Journal

A = TypeVar("A", bound=Aggregate)
Follow = Callable[[list[Event]], None]


class Follower(Protocol):
    def following(self, first_sequence: int) -> AbstractContextManager[Follow]:
        """Takes one commit's events as they are appended, within its transaction."""


@dataclass(frozen=True, slots=True)
class Source:
    """Who records a commit, and from which file."""

    actor: str
    name: str | None = None
    digest: str | None = None


class _Current(threading.local):
    follow: Follow | None = None


class Ledger(Application[str]):
    """The journal and its aggregates, with no projection.

    `accounts`, `positions` and `close` are its public interface. To write, use `Books`.
    """

    def __init__(self, db: str | os.PathLike[str]) -> None:
        self.database = Database(db)
        self.journal = Journal(self.database)
        self.follower: Follower | None = None
        self._current = _Current()
        self._rules = lru_cache(maxsize=8)(self._replay_rules)
        super().__init__()

    def accounts(self) -> list[AccountId]:
        """Every (member, account) that has an event."""
        return sorted(map(account_of, self.journal.streams(ACCOUNTS)))

    def positions(
        self,
        account: str,
        *,
        member: str = "",
        as_of: AsOf | None = None,
        known_at: KnownAt | None = None,
    ) -> list[Position]:
        """An account's positions, by replay alone."""
        moment, owner = moment_meant(as_of), AccountId(member, account)
        with in_bulk(), self.database.reading():
            sequence = self.sequence_at(known_at)
            rulebook = self.rules(sequence).rulebook
            held = self.load(Account(stream_of(owner)), sequence).positions(rulebook, moment)
            return [*positions_of(owner, held, chain_terms(rulebook, day_of(moment)))]

    def close(self) -> None:
        self.database.close()
        super().close()

    def sequence_at(self, known_at: KnownAt | None = None, flag: str = "--known-at") -> int:
        """The end of the last whole commit at that point, or 0."""
        with self.database.reading():
            commit = self.journal.last_commit()
            head = commit.last_sequence if commit else 0
            if known_at is None:
                return head
            sequence = sequence_meant(known_at)
            if sequence is None:
                moment = moment_meant(cast(AsOf, known_at), flag)
                commit = self.journal.last_commit_by(moment)
            elif 0 <= sequence <= head:
                commit = self.journal.last_commit(up_to=sequence)
            else:
                raise Refused(
                    f"There is no sequence {sequence}: the journal ends at {head}. "
                    "Give a number up to that, or a time such as 2022-06-16T09:30."
                )
            return commit.last_sequence if commit else 0

    def rules(self, sequence: int | None = None) -> Rules:
        """The contracts and notices as known at that sequence; by default, the latest."""
        with self.database.reading():
            last = self.journal.last_under(RULES, 1 << 62 if sequence is None else sequence)
            return self._rules(*last)

    def _replay_rules(self, sequence: int, _hash: bytes) -> Rules:
        # The hash is in the cache's key because a dry run's sequence numbers are used again.
        return Rules(decode(self.journal.under(RULES, sequence)))

    def load(self, aggregate: A, sequence: int | None = None) -> A:
        """Replays an aggregate's stream into it, as known at that sequence."""

        def replay(_: object, events: Iterable[Event]) -> A:
            if sequence is not None and sequence < self.sequence_at():
                events = takewhile(lambda event: event.sequence <= sequence, events)
            return aggregate.replay(events)

        with self.database.reading():
            self.repository.get(aggregate.id, projector_func=cast(Any, replay))
        return aggregate

    def store(self, aggregate: Aggregate) -> None:
        """Appends an aggregate's new events to the commit under way."""
        self.save(cast(Any, aggregate))

    def about(self, stream: str, subjects: Collection[str]) -> list[Event]:
        return decode(self.journal.about(stream, subjects))

    def numbered(self, sequences: Collection[int]) -> list[Event]:
        return decode(self.journal.numbered(sequences))

    def pages(self, first: int, last: int) -> Iterator[list[Event]]:
        for start in range(first, last + 1, PAGE):
            yield decode(self.journal.between(start, min(start + PAGE - 1, last)))

    @contextmanager
    def commit(self, source: Source) -> Iterator[None]:
        with ExitStack() as stack:
            committing = self.journal.committing(source.actor, source.name, source.digest)
            first = stack.enter_context(committing).first_sequence
            if self.follower:
                self._current.follow = stack.enter_context(self.follower.following(first))
            try:
                yield
            finally:
                self._current.follow = None

    def _recorded(self, events: list[Event]) -> None:
        if self._current.follow:
            self._current.follow(events)

    # The library's wiring. It would take its settings from the environment; ours are fixed.

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        return POPOFactory(Environment(self.name, {}))

    def construct_env(self, name: str, env: object = None) -> Environment:
        return Environment(name, {})

    def construct_mapper(self) -> Mapper[str]:
        return Mapper(JSONTranscoder())

    def construct_recorder(self) -> Journal:
        return self.journal

    def construct_event_store(self) -> JournalEventStore:
        return JournalEventStore(self.mapper, self.journal, self._recorded)
