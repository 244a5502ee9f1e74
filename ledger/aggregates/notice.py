"""A notice, with its corrections, its withdrawal and the orders that it cancelled."""

from datetime import date

from ledger.aggregates.base import Aggregate
from ledger.aggregates.register import RULES
from ledger.domain.calendar import business_day_before
from ledger.domain.events import (
    CancellationLifted,
    Event,
    NoticeAdded,
    NoticeCorrected,
    NoticeWithdrawn,
    OrdersCancelled,
)
from ledger.domain.notices import Notice
from ledger.domain.rulebook import Version

NOTICES = f"{RULES}notice/"


class NoticeHistory(Aggregate):
    """Its stream is named after its first id; a correction may bring another."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.changes: list[Event] = []
        """Its addition, corrections and withdrawals."""
        self.cancellations: list[OrdersCancelled] = []

    def apply(self, event: Event) -> None:
        match event.fact:
            case NoticeAdded() | NoticeWithdrawn():
                self.changes.append(event)
            case OrdersCancelled() as cancellation:
                self.cancellations.append(cancellation)
            case CancellationLifted(day=day):
                self.cancellations = [c for c in self.cancellations if c.day != day]

    @property
    def versions(self) -> list[Version]:
        read = [
            (e.fact.notice, e.sequence) for e in self.changes if isinstance(e.fact, NoticeAdded)
        ]
        ids = tuple(dict.fromkeys(notice.id for notice, _ in read))
        return [Version(notice, sequence, ids) for notice, sequence in read]

    @property
    def ids(self) -> tuple[str, ...]:
        return self.versions[0].ids

    @property
    def live(self) -> Version | None:
        return None if isinstance(self.changes[-1].fact, NoticeWithdrawn) else self.versions[-1]

    @property
    def superseded(self) -> list[Version]:
        return self.versions[:-1] if self.live else self.versions

    def add(self, notice: Notice, mismatches: tuple[str, ...]) -> None:
        self.trigger(notice.id, NoticeAdded(notice=notice, accepted_mismatches=mismatches))
        self._cancel_orders(notice)

    def correct(self, notice: Notice, mismatches: tuple[str, ...]) -> None:
        self.trigger(notice.id, NoticeCorrected(notice=notice, accepted_mismatches=mismatches))
        self._lift_cancellations(notice.id, notice.issue_date)
        self._cancel_orders(notice)

    def withdraw(self, issue_date: date) -> None:
        notice_id = self.versions[-1].notice.id
        self.trigger(notice_id, NoticeWithdrawn(issue_date=issue_date))
        self._lift_cancellations(notice_id, issue_date)

    def _cancel_orders(self, notice: Notice) -> None:
        day = business_day_before(notice.effective_date)
        done = {code for c in self.cancellations if c.day == day for code in c.contracts}
        contracts = tuple(code for code in notice.contracts if code not in done)
        if notice.cancels_orders and contracts:
            cancellation = OrdersCancelled(notice_id=notice.id, contracts=contracts, day=day)
            self.trigger(notice.id, cancellation)

    def _lift_cancellations(self, notice_id: str, issue_date: date) -> None:
        # Once the day has passed the exchange has removed the orders, and nothing revives them.
        for day in sorted({c.day for c in self.cancellations if issue_date <= c.day}):
            self.trigger(notice_id, CancellationLifted(day=day))
