"""What every aggregate does, and the tally of what it accepted."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from ledger.domain.events import Event, Fact, event_of

WARNINGS_SHOWN = 50


@dataclass(slots=True)
class Tally:
    recorded: int = 0
    duplicates: int = 0
    _warnings: list[str] = field(default_factory=list)
    _unshown: int = 0

    def warn(self, message: str) -> None:
        if len(self._warnings) < WARNINGS_SHOWN:
            self._warnings.append(message)
        else:
            self._unshown += 1

    @property
    def warnings(self) -> list[str]:
        rest = [f"There are {self._unshown} more warnings."] if self._unshown else []
        return self._warnings + rest


class Aggregate(ABC):
    """`version` counts events in their order of arrival, which is not business time."""

    def __init__(self, stream: str, version: int = 0) -> None:
        self.id = stream
        self.version = version
        self._pending: list[Event] = []

    @abstractmethod
    def apply(self, event: Event) -> None: ...

    def replay(self, events: Iterable[Event]) -> Self:
        event, apply = None, self.apply
        for event in events:
            apply(event)
        if event:
            self.version = max(self.version, event.originator_version)
        return self

    def trigger(self, subject: str, fact: Fact) -> None:
        self.version += 1
        event = event_of((self.id, self.version, subject, fact, 0))
        self._pending.append(event)
        self.apply(event)

    def collect_events(self) -> list[Event]:
        pending, self._pending = self._pending, []
        return pending
