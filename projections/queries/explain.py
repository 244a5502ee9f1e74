"""A position's story: each trade, notice and correction that led to it, across renamed series."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ledger.aggregates.account import stream_of
from ledger.aggregates.notice import NoticeHistory
from ledger.domain.accounts import AccountId
from ledger.domain.adjustment import Adjustment
from ledger.domain.clock import Moment, day_of, paris_time
from ledger.domain.entries import ADJUSTMENT
from ledger.domain.events import Event, Trade, TradeAmended, TradeCancelled
from ledger.domain.notices import Notice, strike_by_ratio
from ledger.domain.numbers import plain
from ledger.domain.positions import Holding, holding
from ledger.domain.rulebook import Version
from ledger.domain.series import Right, SeriesName, series_named, series_order
from projections.queries.journal import Provenance, provenance_for
from projections.queries.notices import NoticeVersion, notice_versions
from projections.queries.view import Scope, View
from projections.sql import among


@dataclass(slots=True)
class Step(Holding):
    """The series, long, short and lot size are those after the step."""

    at: datetime
    step: str
    """A trade's type, or notice, corrected, withdrawn, superseded, cancelled or expired."""
    id: str
    detail: str
    long: int
    short: int
    lot_size: int
    sequence: int
    source: str | None
    actor: str | None
    recorded_at: datetime


class _Booking(NamedTuple):
    """A trade as it stands, or as it last stood before it was cancelled or moved elsewhere."""

    at: Moment
    subject: str
    series: SeriesName
    long: int
    short: int
    sequence: int
    live: bool


def explain(view: View, scope: Scope, right: Right | None, strike: Decimal | None) -> list[Step]:
    """The series may be named as it is at the view's moment or, failing that, as it once was."""
    named = view.chains(scope).values()
    chains = view.chains(scope.only(view.with_families(named)))

    def is_asked(series: SeriesName) -> bool:
        s = series_named(series)
        return s.chain in named and right in (None, s.right) and strike in (None, s.strike)

    steps: list[Step] = []
    for account_id, owner in sorted(view.accounts(scope).items(), key=lambda item: item[1]):
        bookings = _bookings(view, account_id, chains)
        now = [view.rulebook.carried(b.series, b.at, view.as_of)[0] for b in bookings]
        wanted = {*filter(is_asked, now)} or {
            name for booking, name in zip(bookings, now, strict=True) if is_asked(booking.series)
        }
        for series in sorted(wanted, key=series_order):
            own = [booking for booking, name in zip(bookings, now, strict=True) if name == series]
            steps += _Story(view, scope, owner).tell(own)
    return steps


def _bookings(view: View, account_id: int, chains: dict[int, str]) -> list[_Booking]:
    rows = view.fetch(
        f"""SELECT m.at, m.subject, s.name, m.long, m.short, m.sequence,
            m.known_to IS NULL OR m.known_to > {view.sequence:d}
        FROM movements m CROSS JOIN series s
        WHERE s.id = m.series_id AND m.account_id = {account_id:d} AND {among("m.chain_id", chains)}
          AND m.effect <> {ADJUSTMENT} AND m.at <= {view.as_of:d}
          AND m.known_from <= {view.sequence:d}
        ORDER BY m.known_from"""
    )
    return sorted({(row[1], row[2]): _Booking(*row) for row in rows}.values())


class _Story:
    def __init__(self, view: View, scope: Scope, owner: AccountId) -> None:
        self._view = view
        self._scope = scope
        self._owner = owner
        self._commit_of = Provenance(view.ledger)
        self._held: dict[SeriesName, list[int]] = defaultdict(lambda: [0, 0])
        self._last_told = 0
        """An expiry is no event, so its step cites that of the step before."""

    def tell(self, bookings: list[_Booking]) -> Iterator[Step]:
        view = self._view
        reports: dict[str, list[Event]] = defaultdict(list)
        for event in view.ledger.about(stream_of(self._owner), {b.subject for b in bookings}):
            if event.sequence <= view.sequence and isinstance(event.fact, Trade | TradeCancelled):
                reports[event.subject].append(event)
        notices = sorted(view.rules.notices, key=lambda h: (_last(h).at, _last(h).notice.id))
        for booking in bookings:
            yield from self._until(booking.at, notices)
            yield from self._trade(booking, reports[booking.subject])
        yield from self._until(view.as_of, notices)

    def _until(self, moment: Moment, notices: list[NoticeHistory]) -> Iterator[Step]:
        """What time does to the position. The notices that have passed are taken off the list."""
        while notices and _last(notices[0]).at <= moment:
            yield from self._notice(notices.pop(0))
        for series, position in self._held.items():
            if any(position) and (last := self._view.rulebook.last_moment(series)) < moment:
                detail = f"The series expired with {position[0]} long and {position[1]} short."
                position[:] = 0, 0
                yield self._step(series, last, self._last_told, "expired", "", detail)

    def _step(self, series: SeriesName, at: Moment, sequence: int, *told: str) -> Step:
        step, id_, detail = told
        commit, self._last_told = self._commit_of(sequence), sequence
        actor, source = provenance_for(self._scope, commit)
        return Step(
            *holding(self._owner, series),
            at=paris_time(at),
            step=step,
            id=id_,
            detail=detail,
            long=self._held[series][0],
            short=self._held[series][1],
            lot_size=self._view.rulebook.lot_size(series, day_of(at)),
            sequence=sequence,
            source=source,
            actor=actor,
            recorded_at=paris_time(commit.recorded_at),
        )

    def _trade(self, booking: _Booking, reports: list[Event]) -> Iterator[Step]:
        for event in reports:
            fact, where = event.fact, (booking.series, booking.at, event.sequence)
            if isinstance(fact, TradeCancelled):
                yield self._step(*where, "cancelled", fact.id, "The trade was cancelled.")
            elif isinstance(fact, Trade):
                said = self._said(fact)
                stands = booking.live and event.sequence == booking.sequence
                if stands and booking.at > self._view.rulebook.last_moment(booking.series):
                    late = f"{said}, after the expiry; it is in no position."
                    yield self._step(*where, fact.type, fact.id, late)
                elif stands:
                    self._held[booking.series][0] += booking.long
                    self._held[booking.series][1] += booking.short
                    amended = ", as amended" if isinstance(fact, TradeAmended) else ""
                    yield self._step(*where, fact.type, fact.id, f"{said}{amended}.")
                elif event is reports[-1]:
                    moved = f"Amended to {fact.series} on {day_of(fact.at)}: {said}."
                    yield self._step(*where, "amended", fact.id, moved)
                else:
                    yield self._step(*where, "superseded", fact.id, f"{said}; no longer counts.")

    def _said(self, trade: Trade) -> str:
        side = "long" if trade.side == "buy" else "short"
        if trade.other_account:
            other: object = AccountId(*trade.other_account)
            if not replace(self._scope, member=None, account=None).admits(
                AccountId(*trade.other_account)
            ):
                other = "another member"
            return f"{trade.quantity} {side} {'to' if trade.type == 'transfer' else 'from'} {other}"
        if trade.type == "opening":
            return f"Opening balance of {trade.quantity} {side}"
        if trade.type != "trade":
            return f"{trade.type.capitalize()} of {trade.quantity}"
        purpose = f" to {trade.open_close}" if trade.open_close else ""
        verb = "Bought" if trade.side == "buy" else "Sold"
        return f"{verb} {trade.quantity} at {trade.price}{purpose}"

    def _notice(self, history: NoticeHistory) -> Iterator[Step]:
        rulebook, version = self._view.rulebook, _last(history)
        ever_named = {code for v in history.versions for code in v.notice.contracts}
        held = {
            series: (*position,)
            for series, position in self._held.items()
            if any(position)
            and series_named(series).contract in ever_named
            and rulebook.last_moment(series) >= version.at
        }
        if not held:
            return
        changes = notice_versions(self._view, self._scope, history)
        for previous, change in pairwise(changes):
            told = change.action, version.notice.id, _correction(previous, change)
            yield self._step(min(held), version.at, change.sequence, *told)
        moves = {s: a for s in held if history.live and (a := rulebook.adjustment(version, s))}
        for series in moves:
            self._held[series] = [0, 0]
        for series, adjustment in moves.items():
            new = adjustment.series_after(series)
            for side, quantity in enumerate(held[series]):
                self._held[new][side] += quantity * adjustment.multiplier
            detail = _arithmetic(adjustment, series, rulebook.lot_before(adjustment), held[series])
            yield self._step(new, version.at, version.sequence, "notice", version.notice.id, detail)


def _last(history: NoticeHistory) -> Version:
    return history.versions[-1]


def _correction(previous: NoticeVersion, change: NoticeVersion) -> str:
    if not change.notice:
        return f"The notice was withdrawn on {change.issue_date}, and adjusts nothing."
    if not previous.notice:
        return "The notice was issued again after its withdrawal."
    terms = [
        "the attachment"
        if name == "expiries"
        else f"{name} {_shown(previous.notice, name)} → {_shown(change.notice, name)}"
        for name in change.changed
    ]
    return f"The notice was corrected: {'; '.join(terms)}."


def _shown(notice: Notice, name: str) -> str:
    term = getattr(notice, name)
    return " ".join(term) if isinstance(term, tuple) else str(term or "none")


def _arithmetic(adjustment: Adjustment, series: SeriesName, lot: int, held: tuple[int, ...]) -> str:
    notice, strike = adjustment.notice, series_named(series).strike
    what = f"{notice.company}, {notice.kind.replace('_', ' ')}"
    if not adjustment.applies:
        return f"{what}: this expiry was left unadjusted."
    ratio, sums = plain(notice.ratio), []
    if strike is not None:
        new = adjustment.strike_after(strike)
        if new == strike_by_ratio(strike, notice.ratio):
            sums.append(f"strike {plain(strike)} × {ratio} = {plain(new)}")
        else:
            sums.append(f"strike {plain(strike)} → {plain(new)} as published")
    if times := notice.position_multiplier:
        sides = zip(("long", "short"), held, strict=True)
        sums += [f"{side} {n} × {times} = {n * times}" for side, n in sides if n]
    if adjustment.lot_after(lot) != adjustment.computed_lot(lot):
        sums.append(f"lot {lot} → {adjustment.lot_after(lot)} as published")
    elif not times:
        sums.append(f"lot {lot} ÷ {ratio} = {adjustment.lot_after(lot)}")
    if adjustment.new_contract != adjustment.contract:
        sums.append(f"code {adjustment.contract} → {adjustment.new_contract}")
    if notice.new_isin:
        sums.append(f"ISIN {notice.new_isin}")
    return f"{what}: {'; '.join(sums)}."
