"""A trade is dated on the wrong side of a notice, so only one of the two books adjusts it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from ledger.domain.clock import day_of, start_of
from ledger.domain.rulebook import Version
from projections.reconciliation.comparison import Place
from projections.reconciliation.evidence import HORIZON, Lane, Trade
from projections.reconciliation.inquiry import Inquiry
from projections.reconciliation.trades import REFOLDS, Lead, conclude_with, one_of
from projections.reconciliation.wording import listed, named


class _Move(NamedTuple):
    """One trade, as the ledger dates it and as it would be on the notice's other side."""

    source: Place
    booked: Trade
    target: Place
    redated: Trade


class _Reading(NamedTuple):
    places: list[Place]
    lead: Lead


def blame_misdated_trades(inquiry: Inquiry, suspected: Collection[Place]) -> dict[Place, Lead]:
    """Concludes where the series' names tell. Returns the leads that are only a quantity.

    `suspected` are the places that fit a notice left unapplied. That looks just like a trade
    dated too early, and is the likelier of the two.
    """
    view = inquiry.view
    leads: dict[Place, Lead] = {}
    for lane in dict.fromkeys(inquiry.evidence.lane(p, view.rulebook) for p in inquiry.open()):
        for version in reversed(view.rulebook.notices_on(chain.contract for chain in lane)):
            if version.at > view.as_of:
                continue
            for is_late in (True, False):
                for places, lead in _Side(inquiry, lane, version, is_late=is_late).readings():
                    if not is_late and any(place in suspected for place in places):
                        continue
                    if len(places) > 1:
                        conclude_with(inquiry, places, [lead])
                    else:
                        leads.setdefault(places[0], lead)
    return leads


class _Side:
    """A lane's trades in the days from a notice on, or in the days before it."""

    def __init__(self, inquiry: Inquiry, lane: Lane, version: Version, *, is_late: bool) -> None:
        self._inquiry = inquiry
        self._version = version
        self._is_late = is_late
        self._moves = [*self._moves_in(lane)]

    def readings(self) -> Iterator[_Reading]:
        """One trade if one will do; else the trades of a series, then those of the whole expiry."""
        alike: dict[object, list[_Move]] = defaultdict(list)
        by_series: dict[Place, list[_Move]] = defaultdict(list)
        for move in self._moves:
            alike[move.source, move.target, move.booked.net, self._counts(move)].append(move)
            by_series[move.source].append(move)
        for moves in alike.values():
            if fitting := [move for move in moves[:REFOLDS] if self._fits([move])]:
                trades = one_of([move.booked for move in fitting], fitting[0].target)
                yield _Reading(_places(fitting), self._lead(trades))
        for group in [*by_series.values(), self._moves]:
            for moves in self._nearest(group):
                if len(moves) > 1 and self._fits(moves):
                    names = listed(move.booked.described(move.target.series) for move in moves)
                    yield _Reading(_places(moves), self._lead(f"the trades {names}"))
                    break

    def _moves_in(self, lane: Lane) -> Iterator[_Move]:
        view, owner, version = self._inquiry.view, lane[0].owner, self._version
        day, carried = version.notice.effective_date, cache(view.rulebook.carried)
        if self._is_late:
            start, end, moment = version.at, start_of(day + HORIZON), version.at - 1
        else:
            start, end, moment = start_of(day - HORIZON), version.at, version.at
        entries = (e for chain in lane for e in self._inquiry.evidence.entries.get(chain, ()))
        for entry in sorted(e for e in entries if start <= e[0] < end):
            source, times = carried(entry[3], start_of(day_of(entry[0])), view.as_of)
            target, new_times = carried(entry[3], moment, view.as_of)
            if (source, times) != (target, new_times):
                booked, redated = Trade(entry, times), Trade((moment, *entry[1:]), new_times)
                yield _Move(Place(owner, source), booked, Place(owner, target), redated)

    def _nearest(self, moves: list[_Move]) -> Iterator[list[_Move]]:
        """Those of the day nearest the notice, then with those of the next, and so on."""
        days = [abs(day_of(m.booked.at) - self._version.notice.effective_date) for m in moves]
        for limit in sorted({*days}):
            yield [move for move, away in zip(moves, days, strict=True) if away <= limit]

    def _counts(self, move: _Move) -> bool:
        return move.booked.at <= self._inquiry.view.as_of

    def _fits(self, moves: list[_Move]) -> bool:
        inquiry, comparison = self._inquiry, self._inquiry.comparison
        changes: Counter[Place] = Counter()
        for move in moves:
            changes[move.source] -= move.booked.net if self._counts(move) else 0
            changes[move.target] += move.redated.net
        places = [place for place in changes if not comparison.is_excused(place)]
        changed = [place for place in places if changes[place]]
        if not changed or not inquiry.is_open(*changed):
            return False
        if any(comparison.gap(place) != changes[place] for place in places):
            return False
        gone = {move.booked.entry for move in moves}
        entries = {
            place: [t.entry for t in inquiry.evidence.trades(place) if t.entry not in gone]
            for place in changes
        }
        for move in moves:
            entries[move.target].append(move.redated.entry)
        return all(comparison.agrees(p, inquiry.evidence.would_hold(p, entries[p])) for p in places)

    def _lead(self, trades: str) -> Lead:
        when, step = "on or after the effective date of", "the date"
        if self._is_late:
            when, step = "before", "the date, or, if the date is right, the series and the quantity"
        return Lead(
            f"with {trades} dated {when} notice {named(self._version)}",
            f"Check the clearer's trade report, and amend {step}.",
        )


def _places(moves: list[_Move]) -> list[Place]:
    return [*dict.fromkeys(place for move in moves for place in (move.source, move.target))]
