"""One commit's events, turned into rows."""

from collections import defaultdict
from collections.abc import Iterable

from ledger.aggregates.account import entry_of
from ledger.aggregates.register import RULES
from ledger.application import Ledger
from ledger.domain.entries import Entry
from ledger.domain.events import (
    Event,
    OrderCancelled,
    OrderPlaced,
    Trade,
    TradeAmended,
    TradeBooked,
    TradeCancelled,
)
from ledger.store.database import Database
from projections import tables
from projections.upkeep.draft import Draft
from projections.upkeep.figures import write_figures
from projections.upkeep.open_interest import OpenInterestUpkeep
from projections.upkeep.orders import write_orders
from projections.upkeep.positions import PositionUpkeep
from projections.upkeep.rules import apply_rules, write_terms

# Counted from the commit's start, so that a rebuild makes exactly the rows that the import did.
EVENTS_IN_A_FLUSH = 100_000

_MANY_EVENTS = 2000


class CommitUpkeep:
    """Reads the journal through `ledger`, and writes to `database`, which need not be its own."""

    def __init__(self, ledger: Ledger, database: Database, first_sequence: int) -> None:
        self.last_sequence = first_sequence - 1
        self._ledger = ledger
        self._draft = Draft(database, first_sequence)
        self._rulebook = ledger.rules(first_sequence - 1).rulebook
        self._totals = OpenInterestUpkeep(self._draft)
        self._positions = PositionUpkeep(self._draft, self._totals)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._others: list[Event] = []
        """All but plain new trades, which are nearly everything and need only their entry."""
        self._rule_changes: list[Event] = []

    @property
    def _count(self) -> int:
        return self.last_sequence + 1 - self._draft.known_from

    def follow(self, events: list[Event]) -> None:
        while events:
            room = EVENTS_IN_A_FLUSH - self._count % EVENTS_IN_A_FLUSH
            taken, events = events[:room], events[room:]
            entries, others = self._entries, self._others
            for event in taken:
                if entry := entry_of(event):
                    entries[event[0]].append(entry)
                fact = event[3]
                if type(fact) is not TradeBooked or fact.order_id:
                    others.append(event)
            self.last_sequence = taken[-1].sequence
            if len(taken) == room:
                self._flush()

    def finish(self) -> None:
        self._flush()
        draft, rulebook, ruled = self._draft, self._rulebook, set()
        if changes := self._rule_changes:
            rulebook = self._ledger.rules(self.last_sequence).rulebook
            ruled = apply_rules(draft, self._positions, self._rulebook, rulebook, changes)
        self._totals.write()
        draft.write_touches()
        write_terms(draft, rulebook, ruled | draft.names.chains.created)
        if self._count >= max(_MANY_EVENTS, draft.known_from // 10):
            with draft.database.writing() as connection:
                draft.database.backend.note_growth(connection, tables.metadata.sorted_tables)

    def _flush(self) -> None:
        entries, self._entries = self._entries, defaultdict(list)
        others, self._others = self._others, []
        self._rule_changes += [e for e in others if e.originator_id.startswith(RULES)]
        accounts = self._draft.names.accounts
        own = Trade | TradeCancelled | OrderPlaced | OrderCancelled
        streams = {*entries, *(e.originator_id for e in others if isinstance(e.fact, own))}
        new = {*accounts.find(streams)}
        accounts.ensure(new)
        replaced = self._replaced(others)
        dead = {event.sequence for event in replaced}
        opening = {}
        while entries:
            stream, booked = entries.popitem()
            account_id = accounts.ids[stream]
            live = [entry for entry in booked if entry[2] not in dead] if dead else booked
            if stream in new:
                opening[account_id] = live
                continue
            for entry in live:
                touch = self._positions.touch(self._rulebook, account_id, entry[3], entry[0])
                touch.entries.append(entry)
        for event in replaced:
            if event.originator_id not in new and (old := entry_of(event)):
                account_id = accounts.ids[event.originator_id]
                self._positions.touch(self._rulebook, account_id, old[3], old[0])
        self._positions.open_accounts(self._rulebook, opening)
        self._positions.refold(self._rulebook, dead)
        write_orders(self._draft, others, replaced)
        write_figures(self._draft, others)

    def _replaced(self, events: Iterable[Event]) -> list[Event]:
        """The bookings that these events amend or cancel."""
        changes: dict[str, list[Event]] = defaultdict(list)
        for event in events:
            if isinstance(event.fact, TradeAmended | TradeCancelled):
                changes[event.originator_id].append(event)
        replaced = []
        for stream, changing in changes.items():
            sequences = {event.sequence for event in changing}
            previous: dict[str, Event] = {}
            for event in self._ledger.about(stream, {event.subject for event in changing}):
                if isinstance(event.fact, Trade | TradeCancelled):
                    before = previous.get(event.subject)
                    if event.sequence in sequences and before and isinstance(before.fact, Trade):
                        replaced.append(before)
                    previous[event.subject] = event
        return replaced
