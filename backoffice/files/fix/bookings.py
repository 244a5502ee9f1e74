"""Which trades in the books a TradeCaptureReport speaks of.

The books know a trade by its member, account and id. FIX knows it by a chain of reports, each of
which refers to the one before.
"""

import sys
from collections import Counter
from typing import NamedTuple

from backoffice.files.fix.findings import Findings
from backoffice.files.fix.message import BadMessage, Block, Message, quoted
from backoffice.files.fix.parties import account_in, member_in, no_account
from backoffice.files.fix.tags import Tag
from ledger.domain.inputs import Side, TradeAction

SIDES: dict[str, Side] = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}


class Booking(NamedTuple):
    member: str
    account: str
    trade_id: str
    side: Side | None

    @property
    def key(self) -> tuple[str, str, str]:
        return self.member, self.account, self.trade_id


class Effect(NamedTuple):
    cancelled: list[Booking]
    booked: list[tuple[Booking, Block]]  # each with the side that gives its terms


class Bookings:
    """Follows the references between one file's reports."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._by_report: dict[str, tuple[Booking, ...]] = {}

    def effect_of(self, message: Message, action: TradeAction) -> Effect:
        body = message.body
        reference = body.get(Tag.TradeReportRefID) or body.get(Tag.TradeReportID)
        earlier = () if action == "new" else self._by_report.get(reference, ())
        effect = self._effect(message, action, earlier)
        if report_id := body.get(Tag.TradeReportID):
            left = [booking for booking, _ in effect.booked] or effect.cancelled
            self._by_report[report_id] = tuple(left)
        return effect

    def _effect(
        self, message: Message, action: TradeAction, earlier: tuple[Booking, ...]
    ) -> Effect:
        if action == "cancel" and earlier and not message.sides:
            return Effect(list(earlier), [])
        if not message.sides and action != "cancel":
            raise BadMessage("is missing", Tag.Side)
        sides = message.sides or [Block()]
        found = [self._changes(message, side, action, earlier) for side in sides]
        ours = [(*change, side) for change, side in zip(found, sides, strict=True) if change]
        if not ours:
            raise no_account()
        if len(ours) < len(sides):
            self._findings.note(
                message.line, "Left out: sides with no account, as the other party's"
            )
        before = _told_apart([booking for booking, _, _ in ours if booking])
        if action == "cancel":
            return Effect(before, [])
        after = _told_apart([booking for _, booking, _ in ours])
        # A replacement under another account or id must not leave the first trade standing.
        kept = {booking.key for booking in after}
        return Effect(
            [booking for booking in before if booking.key not in kept],
            [(booking, side) for booking, (*_, side) in zip(after, ours, strict=True)],
        )

    def _changes(
        self, message: Message, side: Block, action: TradeAction, earlier: tuple[Booking, ...]
    ) -> tuple[Booking | None, Booking] | None:
        """One side's booking before the report and after it, or None if the side is not ours."""
        body = message.body
        member, account = _owner(message, side)
        direction = side.meaning(Tag.Side, SIDES)
        stated_id = side.get(Tag.SideTradeID) or body.get(Tag.TradeID)
        if before := _counterpart(earlier, account, direction):
            if action == "cancel" and account not in ("", before.account):
                cause = f"is {quoted(account)}, but the report that it cancels has another"
                raise BadMessage(cause, Tag.Account)
            owner = member or before.member, account or before.account
            return before, Booking(*owner, stated_id or before.trade_id, direction)
        if not account:
            return None
        trade_id = stated_id or _stand_in_id(body, side, action)
        booking = Booking(member, account, trade_id, direction)
        if action == "new":
            return None, booking
        first_id = body.get(Tag.OrigTradeID)
        if not (stated_id or first_id):
            self._findings.note(
                message.line,
                f"A cancel or replace has no {Tag.TradeID} and refers to no earlier report in "
                "this file. Check that it met its trade",
            )
        return booking._replace(trade_id=first_id or trade_id), booking


def _owner(message: Message, side: Block) -> tuple[str, str]:
    member, account = member_in(side), account_in(side)
    if len(message.sides) <= 1:
        member, account = member or member_in(message.body), account or account_in(message.body)
    elif account_in(message.body):
        raise BadMessage("is given outside the two sides, and could belong to either", Tag.Account)
    elif not member:
        member = member_in(message.body)
    # A file repeats a few accounts, and every report is remembered.
    return sys.intern(member), sys.intern(account)


def _counterpart(earlier: tuple[Booking, ...], account: str, side: Side | None) -> Booking | None:
    """The earlier booking with this account, or failing that on this side."""

    def likeness(booking: Booking) -> tuple[bool, bool]:
        return booking.account == account, booking.side == side

    best = max(earlier, key=likeness, default=None)
    return best if best and any(likeness(best)) else None


def _stand_in_id(body: Block, side: Block, action: TradeAction) -> str:
    """FIX 4.4 has no TradeID. An ExecID comes first, as it outlasts a report that is sent anew."""
    reference = "" if action == "new" else body.get(Tag.TradeReportRefID)
    execution = side.get(Tag.SideExecID) or body.get(Tag.ExecID)
    if trade_id := execution or reference or body.get(Tag.TradeReportID):
        return trade_id
    raise BadMessage(f"is missing, and so are {Tag.ExecID} and {Tag.TradeReportID}", Tag.TradeID)


def _told_apart(bookings: list[Booking]) -> list[Booking]:
    """Both sides of a trade within one account need an id each."""
    if len(bookings) < 2:
        return bookings
    shared = Counter(booking.key for booking in bookings)
    apart = [
        b._replace(trade_id=f"{b.trade_id}/{b.side}") if shared[b.key] > 1 else b for b in bookings
    ]
    if len({booking.key for booking in apart}) < len(apart):
        raise BadMessage("two sides have the same account, direction and trade id", Tag.Side)
    return apart
