"""The trades behind the differences, and what the books would hold if things were otherwise."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, TypeAlias

from sqlalchemy import select

from ledger.aggregates.account import account_of, entry_of, stream_of
from ledger.domain.accounts import AccountId
from ledger.domain.calendar import ONE_DAY, business_day_before, business_days
from ledger.domain.clock import Moment, end_of, spoken
from ledger.domain.entries import (
    ADJUSTMENT,
    ASSIGNMENT,
    EXERCISE,
    LONGS_OUT,
    RULES,
    SHORTS_OUT,
    Entry,
    trade_id_of,
)
from ledger.domain.events import TradeAmended, TradeCancelled
from ledger.domain.fold import Fold
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import SeriesName, chain_of, series_named
from ledger.store.schema import events
from projections.queries.view import Moved, Scope, View
from projections.reconciliation.comparison import FLAT, Comparison, Held, Place
from projections.sql import batched, known, values

Lane: TypeAlias = tuple[Place, ...]

# Further from the statement's date, a trade of the right size is more likely chance than misdated.
HORIZON = timedelta(days=14)

_KEYS_IN_A_QUERY = 500
_KINDS = {
    EXERCISE: "exercise of",
    ASSIGNMENT: "assignment of",
    LONGS_OUT: "transfer of",
    SHORTS_OUT: "transfer of",
}


class Trade(NamedTuple):
    """An entry, with what one of its contracts has become by the statement's date."""

    entry: Entry
    multiplier: int

    @property
    def at(self) -> Moment:
        return self.entry[0]

    @property
    def subject(self) -> str:
        return self.entry[1]

    @property
    def net(self) -> int:
        _, _, _, _, effect, quantity = self.entry
        return quantity * self.multiplier * (1 if RULES[effect].buys else -1)

    def described(self, now: SeriesName) -> str:
        """Such as 'T-77 (buy 2 of ML1 202209 C 120 on 2022-06-15, now 8)'."""
        at, subject, _, series, effect, quantity = self.entry
        kind = _KINDS.get(effect) or ("buy" if RULES[effect].buys else "sell")
        name = "" if series == now else f" of {series}"
        size = "" if self.multiplier == 1 else f", now {abs(self.net):,}"
        return f"{trade_id_of(subject)} ({kind} {quantity:,}{name} on {spoken(at)}{size})"


class Evidence:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.view = view = comparison.view
        self.entries: dict[Place, list[Entry]] = defaultdict(list)
        """By account and chain, up to the horizon."""
        self._trades: dict[Place, list[Trade]] = defaultdict(list)
        self._filed: set[Place] = set()
        broken = {place.series for place in comparison.differences}
        self.excused = [place for place in comparison.excused if place.series in broken]
        """No breaks themselves, but each may be the other half of one."""
        places, until = [*comparison.differences, *self.excused], end_of(view.day + HORIZON)
        for owner, moved in movements_in(view, comparison.accounts, places, until):
            _, series, at, sequence, subject, effect, quantity, _, _ = moved
            if effect != ADJUSTMENT:
                entry = at, subject, sequence, series, effect, quantity
                self.entries[Place(owner, chain_of(series))].append(entry)

    def lane(self, place: Place, rulebook: Rulebook) -> Lane:
        """The account's chains between which notices move the positions of this expiry."""
        contract, expiry, _, _ = series_named(place.series)
        return tuple(Place(place.owner, f"{c} {expiry}") for c in sorted(rulebook.family(contract)))

    def entries_in(self, lane: Lane) -> list[Entry]:
        """Up to the statement's date."""
        as_of = self.view.as_of
        return sorted(e for chain in lane for e in self.entries.get(chain, ()) if e[0] <= as_of)

    def trades(self, place: Place) -> list[Trade]:
        """Those that make the position, under whatever name, and those that follow its date."""
        for chain in self.lane(place, self.view.rulebook):
            if chain not in self._filed:
                self._filed.add(chain)
                self._file(place.owner, self.entries.get(chain, ()), self._trades)
        return self._trades.get(place, [])

    def undone(self, place: Place) -> list[Trade]:
        """What was booked there, and has since been cancelled or amended."""
        return self._undone.get(place, [])

    def would_hold(self, place: Place, entries: Iterable[Entry]) -> Held:
        fold = Fold(self.view.rulebook, sorted(entries), self.view.as_of, keep_movements=False)
        return fold.positions().get(place.series, FLAT)

    def _file(
        self, owner: AccountId, entries: Iterable[Entry], trades: dict[Place, list[Trade]]
    ) -> None:
        rulebook, as_of = self.view.rulebook, self.view.as_of
        adjusted = self._adjusted
        for entry in entries:
            series, multiplier = entry[3], 1
            if series_named(series).contract in adjusted:
                series, multiplier = rulebook.carried(series, entry[0], as_of)
            trades[Place(owner, series)].append(Trade(entry, multiplier))

    @cached_property
    def _adjusted(self) -> set[str]:
        return {code for version in self.view.rulebook.live for code in version.notice.contracts}

    @cached_property
    def _undone(self) -> dict[Place, list[Trade]]:
        # From the journal, since a trade booked and cancelled in one file leaves no movement.
        view, changed = self.view, defaultdict(set)
        streams = sorted({stream_of(owner) for owner, _ in self.comparison.differences})
        for batch in batched(streams, _KEYS_IN_A_QUERY):
            query = select(events.c.originator, events.c.subject).where(
                events.c.originator.in_(batch),
                events.c.topic.in_([TradeAmended.topic, TradeCancelled.topic]),
            )
            for stream, subject in view.connection.execute(query).all():
                changed[stream].add(subject)
        undone: dict[Place, list[Trade]] = defaultdict(list)
        for stream, subjects in changed.items():
            live: dict[str, Entry] = {}
            dead = []
            for event in view.ledger.about(stream, subjects):
                entry = entry_of(event)
                if event.sequence <= view.sequence and (
                    entry or type(event.fact) is TradeCancelled
                ):
                    if old := live.pop(event.subject, None):
                        dead.append(old)
                    if entry:
                        live[event.subject] = entry
            self._file(account_of(stream), (e for e in dead if e[0] <= view.as_of), undone)
        return undone


def adjacent_business_days(day: date) -> tuple[date, date]:
    return business_day_before(day), next(business_days(day + ONE_DAY, day + HORIZON))


def movements_in(
    view: View, accounts: Mapping[int, AccountId], places: Iterable[Place], until: Moment
) -> Iterator[tuple[AccountId, Moved]]:
    """Those of the places' chains and their families, each in its own account only."""
    account_ids = {owner: id_ for id_, owner in accounts.items()}
    chain_ids = {name: id_ for id_, name in view.chains(Scope()).items()}
    families: dict[SeriesName, list[int]] = {}
    keys: set[tuple[int, int]] = set()
    for owner, series in places:
        if (chain := chain_of(series)) not in families:
            families[chain] = [chain_ids[c] for c in view.with_families([chain]) if c in chain_ids]
        if owner in account_ids:
            keys.update((account_ids[owner], chain_id) for chain_id in families[chain])
    for batch in batched(sorted(keys), _KEYS_IN_A_QUERY):
        for row in view.fetch(
            f"""WITH t (account_id, chain_id) AS ({values(batch)})
            SELECT m.account_id, s.name, m.at, m.sequence, m.subject, m.effect, m.quantity,
                m.long, m.short
            FROM t CROSS JOIN movements m CROSS JOIN series s
            WHERE m.account_id = t.account_id AND m.chain_id = t.chain_id AND s.id = m.series_id
              AND m.at <= {until:d} AND {known("m", view.sequence)}"""
        ):
            yield accounts[row[0]], Moved._make(row)
