"""Which trades in the books a TradeCaptureReport speaks of.

The books know a trade by its member, account and id. FIX knows it by a chain of reports, each of
which refers to the one before.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from backoffice.files.fix.findings import Findings
from backoffice.files.fix.message import BadMessage, Block, Message
from backoffice.files.fix.parties import account_in, member_in, no_account
from backoffice.files.fix.tags import Tag
from ledger.domain.inputs import Side, TradeAction

MAX_SIDES = 2
SIDES: dict[str, Side] = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}

_Key: TypeAlias = tuple[str, str, str]


class Booking(NamedTuple):
    member: str
    account: str
    trade_id: str
    side: Side | None

    @property
    def key(self) -> _Key:
        return self.member, self.account, self.trade_id

    def faces(self, other: "Booking") -> bool:
        """Whether the two are opposite sides of one trade."""
        return self.trade_id == other.trade_id and self.side != other.side and self.key != other.key


class Effect(NamedTuple):
    cancelled: list[Booking]
    booked: list[tuple[Booking, Block]]  # each with the side that gives its terms
    # Those of a replace's bookings that the books may never have had, and so could not amend.
    fresh: Sequence[Booking] = ()


class _Change(NamedTuple):
    """One side's booking, before the report and after it."""

    before: Booking | None
    after: Booking


class Bookings:
    """Follows the references between one file's reports."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._by_report: dict[str, tuple[Booking, ...]] = {}
        self._cancelled: set[_Key] = set()
        # Bookings whose trade now stands under another account or id.
        self._moved: set[_Key] = set()

    def effect_of(self, message: Message, action: TradeAction) -> Effect:
        report_id = message.body.get(Tag.TradeReportID)
        reference = message.body.get(Tag.TradeReportRefID) or report_id
        earlier = () if action == "new" else self._by_report.get(reference, ())
        if action == "cancel" and earlier and not message.sides:
            self._refuse_moved(message, earlier)
            effect = Effect(list(earlier), [])
        else:
            effect = self._effect(message, action, earlier)
        if report_id:
            self._remember(report_id, effect)
        gone = [booking.key for booking in effect.cancelled]
        self._cancelled.update(gone)
        if action == "amend":
            self._moved.update(gone)
            self._moved.difference_update(booking.key for booking, _ in effect.booked)
        return effect

    def _refuse_moved(self, message: Message, before: Sequence[Booking]) -> None:
        """Acting on the old booking would leave the moved trade standing."""
        is_repeat = message.body.get(Tag.TradeReportID) in self._by_report
        if not is_repeat and any(booking.key in self._moved for booking in before):
            raise BadMessage(
                "the trade has since been replaced under another account or id",
                Tag.TradeReportRefID,
                "Refer to the report that replaced it.",
            )

    def _remember(self, report_id: str, effect: Effect) -> None:
        latest = [booking for booking, _ in effect.booked] or effect.cancelled
        # The two sides of a trade may come as two messages under one report id.
        other_sides = [
            booking
            for booking in self._by_report.get(report_id, ())
            if all(map(booking.faces, latest)) and booking not in effect.cancelled
        ]
        self._by_report[report_id] = (*other_sides, *latest)

    def _effect(self, message: Message, action: TradeAction, earlier: Sequence[Booking]) -> Effect:
        if not message.sides and action != "cancel":
            raise BadMessage("is missing", Tag.Side)
        sides = self._our_sides(message, earlier)
        changes = [self._change(message, side, action, earlier) for side in sides]
        before = _told_apart(list(dict.fromkeys(c.before for c in changes if c.before)))
        if action == "amend" and len(sides) == MAX_SIDES:
            # It restates the whole trade, even where both sides resemble one earlier booking.
            before += [booking for booking in earlier if booking not in before]
        self._refuse_moved(message, before)
        if action == "cancel":
            return Effect(before, [])
        after = _told_apart([change.after for change in changes])
        # A replacement under another account or id must not leave the first trade standing.
        kept = {booking.key for booking in after}
        replaced = [booking for booking in before if booking.key not in kept]
        held = {booking.key for booking in before}
        fresh = [b for b in after if before and b.key not in held and b.key not in self._cancelled]
        return Effect(replaced, list(zip(after, sides, strict=True)), fresh)

    def _our_sides(self, message: Message, earlier: Sequence[Booking]) -> list[Block]:
        """Those that name an account or, if none does, those that were booked before."""
        sides = message.sides or [Block()]
        if len(sides) > MAX_SIDES:
            raise BadMessage(f"the report has more than {MAX_SIDES} sides", Tag.NoSides)
        ours = [side for side in sides if _owner(message, side)[1]] or [
            side for side in sides if _counterpart(earlier, "", side.meaning(Tag.Side, SIDES))
        ]
        if not ours:
            raise no_account()
        if len(ours) < len(sides):
            warning = "Left out: sides with no account, as the other party's"
            self._findings.note(message.line, warning)
        return ours

    def _change(
        self, message: Message, side: Block, action: TradeAction, earlier: Sequence[Booking]
    ) -> _Change:
        body = message.body
        member, account = _owner(message, side)
        direction = side.meaning(Tag.Side, SIDES)
        stated_id = side.get(Tag.SideTradeID) or body.get(Tag.TradeID)
        if before := _counterpart(earlier, account, direction):
            owner = member or before.member, account or before.account
            if action == "cancel" and owner != (before.member, before.account):
                cause = "the report that this one cancels has another account or clearing firm"
                raise BadMessage(cause, Tag.Account)
            return _Change(before, Booking(*owner, stated_id or before.trade_id, direction))
        after = Booking(member, account, stated_id or _stand_in_id(body, side, action), direction)
        if action == "new":
            return _Change(None, after)
        first_id = body.get(Tag.OrigTradeID)
        if not (stated_id or first_id):
            self._findings.note(
                message.line,
                f"A cancel or replace has no {Tag.TradeID} and refers to no earlier report in "
                "this file. Check that it met its trade",
            )
        return _Change(after._replace(trade_id=first_id or after.trade_id), after)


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


def _counterpart(earlier: Sequence[Booking], account: str, side: Side | None) -> Booking | None:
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
