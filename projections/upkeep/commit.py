"""One commit's events, turned into rows."""

from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

from sqlalchemy import select

from ledger.aggregates.account import entry_of
from ledger.aggregates.register import RULES
from ledger.application import Ledger
from ledger.domain.calendar import ONE_DAY
from ledger.domain.clock import FIRST_DAY, Moment, start_of
from ledger.domain.entries import Entry
from ledger.domain.events import (
    ContractListed,
    DividendDeclared,
    EqualisationPublished,
    Event,
    LotSizeSet,
    OrderCancelled,
    OrderPlaced,
    PriceSettled,
    Trade,
    TradeAmended,
    TradeBooked,
    TradeCancelled,
)
from ledger.domain.numbers import plain
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import ChainName, SeriesName, chain_of, series_named
from ledger.store.database import Database
from projections import tables
from projections.sql import among, day_number, fetch
from projections.upkeep.names import Names
from projections.upkeep.open_interest import OpenInterestUpkeep
from projections.upkeep.positions import PositionUpkeep, retire

# Counted from the commit's start, so that a rebuild makes exactly the rows that the import did.
EVENTS_IN_A_FLUSH = 100_000

_MANY_EVENTS = 2000
_ALWAYS = start_of(FIRST_DAY)


class CommitUpkeep:
    """Reads the journal through `ledger`, and writes to `database`, which need not be its own."""

    def __init__(self, ledger: Ledger, database: Database, first_sequence: int) -> None:
        self.last_sequence = first_sequence - 1
        self._ledger = ledger
        self._database = database
        self._known_from = first_sequence
        self._rulebook = ledger.rules(first_sequence - 1).rulebook
        self._names = Names(database)
        self._totals = OpenInterestUpkeep(database, self._names, first_sequence)
        self._positions = PositionUpkeep(database, self._names, self._totals, first_sequence)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._others: list[Event] = []
        """All but plain new trades, which are nearly everything and need only their entry."""
        self._rule_changes: list[Event] = []
        self._touches: dict[ChainName, Moment] = {}

    def follow(self, events: list[Event]) -> None:
        while events:
            room = (
                EVENTS_IN_A_FLUSH - (self.last_sequence + 1 - self._known_from) % EVENTS_IN_A_FLUSH
            )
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
        rulebook, ruled = self._rulebook, set()
        if self._rule_changes:
            rulebook = self._ledger.rules(self.last_sequence).rulebook
            ruled = self._apply_rules(rulebook)
        for series, at in self._totals.earliest():
            self._touch(series, at)
        self._totals.write()
        self._names.chains.ensure(self._touches)
        ids = self._names.chains.ids
        rows = [(self._known_from, ids[chain], since) for chain, since in self._touches.items()]
        self._database.insert(tables.touches, rows)
        self._write_terms(rulebook, ruled | self._names.chains.created)
        if self.last_sequence - self._known_from >= max(_MANY_EVENTS, self._known_from // 10):
            with self._database.writing() as connection:
                self._database.backend.note_growth(connection, tables.metadata.sorted_tables)

    def _touch(self, series: SeriesName, since: Moment) -> None:
        chain = chain_of(series)
        self._touches[chain] = min(since, self._touches.get(chain, since))

    def _flush(self) -> None:
        entries, self._entries = self._entries, defaultdict(list)
        others, self._others = self._others, []
        self._rule_changes += [e for e in others if e.originator_id.startswith(RULES)]
        accounts = self._names.accounts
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
        self._write_orders(others, replaced)
        self._write_figures(others)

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

    def _write_orders(self, events: list[Event], replaced: list[Event]) -> None:
        self._names.ensure_series(e.fact.series for e in events if isinstance(e.fact, OrderPlaced))
        accounts, known_from = self._names.accounts.ids, self._known_from
        orders, cancels, fills = [], [], []
        for stream, _, _, fact, sequence in events:
            if isinstance(fact, Trade):
                if order_id := _order_filled_by(fact):
                    fill = fact.id, fact.at, fact.quantity
                    fills.append((accounts[stream], order_id, sequence, known_from, *fill))
            elif isinstance(fact, OrderPlaced):
                key = accounts[stream], fact.id, known_from, *self._names.keys[fact.series]
                size = fact.side, fact.quantity, fact.limit_price
                orders.append((*key, fact.at, *size, fact.time_in_force))
                self._touch(fact.series, fact.at)
            elif isinstance(fact, OrderCancelled):
                cancels.append((accounts[stream], fact.id, fact.at, known_from))
        self._database.insert(tables.orders, orders)
        self._database.insert(tables.order_cancels, cancels)
        self._database.insert(tables.fills, fills)
        if cancels:
            self._touch_cancelled_orders()
        undone = [
            (accounts[stream], order_id, sequence)
            for stream, _, _, fact, sequence in replaced
            if isinstance(fact, Trade) and (order_id := _order_filled_by(fact))
        ]
        retire(self._database, tables.fills, undone, known_from)

    def _touch_cancelled_orders(self) -> None:
        """A cancellation does not name its series, yet may make an exception of a fill."""
        with self._database.reading() as connection:
            for chain, at in fetch(
                connection,
                f"""SELECT c.name, min(x.at) FROM order_cancels x CROSS JOIN orders o
                CROSS JOIN chains c
                WHERE x.known_from = {self._known_from:d} AND c.id = o.chain_id
                  AND o.account_id = x.account_id AND o.order_id = x.order_id GROUP BY c.name""",
            ):
                self._touch(chain, at)

    def _write_figures(self, events: list[Event]) -> None:
        facts, known_from = [event.fact for event in events], self._known_from
        self._names.ensure_series(f.series for f in facts if isinstance(f, PriceSettled))
        prices, dividends, amounts = [], [], []
        for fact in facts:
            if isinstance(fact, PriceSettled):
                series_id = self._names.series.ids[fact.series]
                prices.append((series_id, day_number(fact.day), known_from, plain(fact.price)))
                self._touch(fact.series, start_of(fact.day))
            elif isinstance(fact, DividendDeclared):
                day = day_number(fact.ex_date)
                dividends.append((fact.isin, day, known_from, plain(fact.amount)))
            elif isinstance(fact, EqualisationPublished):
                amounts.append((fact.notice_id, fact.series, known_from, plain(fact.amount)))
                self._touch(fact.series, _ALWAYS)
        self._database.insert(tables.prices, prices)
        self._database.insert(tables.dividends, dividends)
        self._database.insert(tables.equalisation, amounts)

    def _apply_rules(self, rulebook: Rulebook) -> set[ChainName]:
        """Folds again whatever the new contracts and notices bear on, and returns its chains."""
        since = _changed_since(self._rulebook, rulebook, self._rule_changes)
        chains = tables.chains.c
        query = select(chains.id, chains.name).where(chains.contract.in_(since))
        with self._database.reading() as connection:
            named = {row.id: row.name for row in connection.execute(query)}
            holders = fetch(
                connection,
                f"""SELECT DISTINCT account_id, chain_id FROM movements
                WHERE account_id IN (SELECT id FROM accounts) AND {among("chain_id", named)}""",
            )
        for chain in named.values():
            self._touch(chain, since[series_named(chain).contract])
        for account_id, chain_id in holders:
            chain = named[chain_id]
            self._positions.touch(rulebook, account_id, chain, since[series_named(chain).contract])
        self._positions.refold(rulebook, set())
        return {*named.values()}

    def _write_terms(self, rulebook: Rulebook, chains: set[ChainName]) -> None:
        ids, rows = self._names.chains.ids, []
        for chain in chains:
            contract, expiry_day = series_named(chain).contract, rulebook.expiry_day(chain)
            changes = {*map(itemgetter(0), rulebook.lot_history(chain))}
            changes |= {v.notice.effective_date for v in rulebook.notices_on([contract])}
            firsts = sorted({max(day, FIRST_DAY) for day in changes if day <= expiry_day})
            lasts = [day - ONE_DAY for day in firsts[1:]] + [expiry_day]
            for first, last in zip(firsts, lasts, strict=True):
                held = rulebook.lot_size(chain, first), rulebook.isin(contract, first)
                rows.append((ids[chain], day_number(first), day_number(last), *held))
        if old := chains - self._names.chains.created:
            with self._database.writing() as connection:
                stale = among("chain_id", map(ids.__getitem__, old))
                connection.exec_driver_sql(f"DELETE FROM terms WHERE {stale}")
        self._database.insert(tables.terms, rows)


def _order_filled_by(trade: Trade) -> str | None:
    return trade.order_id if trade.type == "trade" else None


def _changed_since(old: Rulebook, new: Rulebook, events: Iterable[Event]) -> dict[str, Moment]:
    """For each contract whose rules changed, the first moment at which that can show."""
    changes = [
        (event.fact.contract, _ALWAYS)
        for event in events
        if isinstance(event.fact, ContractListed | LotSizeSet)
    ]
    kept = {v.sequence for v in old.live} & {v.sequence for v in new.live}
    for version in old.live + new.live:
        if version.sequence not in kept:
            changes += [(contract, version.at) for contract in version.notice.contracts]
    since: dict[str, Moment] = {}
    for contract, at in changes:
        for code in new.family(contract):
            since[code] = min(at, since.get(code, at))
    return since
