"""Events to and from the journal's records, a page at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import EventStore, Mapper, Recording

from ledger.domain.errors import Unavailable
from ledger.domain.events import TOPICS, Event, Fact, event_of
from ledger.store.recorder import Journal, Record

PAGE = 500


def decode(records: Iterable[Record]) -> list[Event]:
    events: list[Event] = []
    for topic, run in groupby(records, itemgetter(3)):
        if topic not in TOPICS:
            raise Unavailable(
                f"The journal holds a {topic!r} event, which this release does not know. "
                "Upgrade position-ledger."
            )
        sequences, streams, versions, _, subjects, states = zip(*run, strict=True)
        facts: list[Fact] = []
        try:
            facts += map(TOPICS[topic].__pydantic_validator__.validate_json, states)
        except ValueError:
            raise Unavailable(
                f"Event {sequences[len(facts)]} cannot be read. Run `posledger verify`."
            ) from None
        events += map(event_of, zip(streams, versions, subjects, facts, sequences, strict=True))
    return events


def _encode(facts: Iterable[Fact]) -> tuple[list[str], list[str]]:
    """Their topics, and their states."""
    topics: list[str] = []
    states: list[str] = []
    for kind, run in groupby(facts, lambda fact: fact.__class__):
        dump = kind.__pydantic_serializer__.to_json
        states += [dump(fact, exclude_none=True).decode() for fact in run]
        topics += [kind.topic] * (len(states) - len(topics))
    return topics, states


class JournalEventStore(EventStore[str]):
    """Skips the library's object for each stored event, which would double an import's time."""

    def __init__(
        self, mapper: Mapper[str], journal: Journal, recorded: Callable[[list[Event]], None]
    ) -> None:
        super().__init__(mapper, journal)
        self._journal = journal
        self._recorded = recorded

    def put(
        self, domain_events: Sequence[DomainEventProtocol[str]], **_: Any
    ) -> list[Recording[str]]:
        if domain_events:
            events = cast(Sequence[Event], domain_events)
            streams, versions, subjects, facts, _unset = zip(*events, strict=True)
            topics, states = _encode(facts)
            numbers = self._journal.append(
                zip(streams, versions, topics, subjects, states, strict=True)
            )
            self._recorded(
                [*map(event_of, zip(streams, versions, subjects, facts, numbers, strict=True))]
            )
        return []

    def get(
        self,
        originator_id: str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Iterator[Event]:
        if desc or limit:
            stream = self._journal.stream(originator_id, gt=gt, lte=lte, desc=desc, limit=limit)
            yield from decode(stream)
            return
        last = self._journal.version(originator_id) if lte is None else lte
        for after in range(gt or 0, last, PAGE):
            yield from decode(self._journal.page(originator_id, after, min(after + PAGE, last)))
