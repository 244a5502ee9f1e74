"""Events to and from the journal's records, a page at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import EventStore, Mapper, Recording

from ledger.domain.errors import Unavailable
from ledger.domain.events import TOPICS, Event, Fact
from ledger.store.recorder import Journal, Record

PAGE = 2000

# NamedTuple's own constructor is written in Python, and costs as much as the parsing.
_event = cast(Callable[[type[Event], tuple[Any, ...]], Event], tuple.__new__)


def decode(records: Iterable[Record]) -> list[Event]:
    events = []
    for topic, run in groupby(records, itemgetter(3)):
        if topic not in TOPICS:
            raise Unavailable(
                f"The journal holds a {topic!r} event, which this release does not know. "
                "Upgrade position-ledger."
            )
        parse = TOPICS[topic].__pydantic_validator__.validate_json
        for sequence, stream, version, _, subject, state in run:
            try:
                events.append(_event(Event, (stream, version, subject, parse(state), sequence)))
            except ValueError:
                raise Unavailable(
                    f"Event {sequence} cannot be read. Run `posledger verify`."
                ) from None
    return events


def _state(fact: Fact) -> str:
    return fact.__pydantic_serializer__.to_json(fact, exclude_none=True).decode()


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
        events = cast(Sequence[Event], domain_events)
        sequences = self._journal.append(
            [
                (stream, n, fact.topic, subject, _state(fact))
                for stream, n, subject, fact, _ in events
            ]
        )
        self._recorded(
            [
                _event(Event, (stream, version, subject, fact, sequence))
                for (stream, version, subject, fact, _), sequence in zip(
                    events, sequences, strict=True
                )
            ]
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
        while page := self._journal.stream(originator_id, gt=gt, lte=lte, limit=PAGE):
            yield from decode(page)
            if len(page) < PAGE:
                return
            gt = page[-1][2]
