"""The facts that the journal holds.

A topic and its fields are a stored format. To change one, add a topic with the next version and
keep reading the old. Fields are plainly typed, so that a stricter check on input never makes an
old event unreadable.
"""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias, cast, dataclass_transform

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass
from pydantic_core import SchemaSerializer, SchemaValidator

from ledger.domain.clock import Moment
from ledger.domain.fields import Frozen
from ledger.domain.inputs import ContractKind, OpenClose, Side, TimeInForce, TradeType
from ledger.domain.notices import Notice
from ledger.domain.series import SeriesName

TOPICS: dict[str, type["Fact"]] = {}


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Fact:
    """Each subclass is a frozen pydantic dataclass: lighter than a model, and as well checked."""

    topic: ClassVar[str]
    __pydantic_validator__: ClassVar[SchemaValidator]
    __pydantic_serializer__: ClassVar[SchemaSerializer]

    def __init_subclass__(cls) -> None:
        dataclass(cls, frozen=True, kw_only=True, config=ConfigDict(extra="forbid"))
        if "topic" in vars(cls):
            TOPICS[cls.topic] = cls


class Event(NamedTuple):
    """A fact in its place in an aggregate's stream, and in the journal."""

    originator_id: str
    originator_version: int
    subject: str
    """What it is about, such as a trade's id. The journal is indexed on it."""
    fact: Fact
    sequence: int = 0
    """Its place in the journal, once it has one."""


# NamedTuple's own constructor is written in Python, which shows when events come by the million.
event_of = cast(Callable[[Iterable[Any]], Event], partial(tuple.__new__, Event))


class Trade(Fact):
    id: str
    at: Moment
    series: SeriesName
    type: TradeType | Literal["transfer_in"]
    side: Side | None = None
    quantity: int
    price: str | None = None
    open_close: OpenClose | None = None
    order_id: str | None = None
    report_id: str | None = None
    other_account: tuple[str, str] | None = None
    """The member and account at the other end of a transfer."""


class TradeBooked(Trade):
    topic = "trade.booked.1"


class TradeAmended(Trade):
    topic = "trade.amended.1"


class TradeCancelled(Fact):
    topic = "trade.cancelled.1"

    id: str
    report_id: str | None = None


class OrderPlaced(Fact):
    topic = "order.placed.1"

    id: str
    at: Moment
    series: SeriesName
    side: Side
    quantity: int
    limit_price: str | None = None
    time_in_force: TimeInForce


class OrderCancelled(Fact):
    topic = "order.cancelled.1"

    id: str
    at: Moment


class ContractListed(Fact):
    topic = "contract.listed.1"

    contract: str
    kind: ContractKind
    isin: str
    lot_size: int
    currency: str
    expiry_friday: int


class LotSizeSet(Fact):
    topic = "contract.lot_set.1"

    contract: str
    expiry: str
    lot_size: int
    from_date: date | None = None


class NoticeAdded(Fact):
    topic = "notice.added.1"

    notice: Notice
    accepted_mismatches: tuple[str, ...] = ()


class NoticeCorrected(NoticeAdded):
    topic = "notice.corrected.1"


class NoticeWithdrawn(Fact):
    topic = "notice.withdrawn.1"

    issue_date: date


class OrdersCancelled(Fact):
    """The exchange removes every working order in these contracts at the end of the day."""

    topic = "notice.orders_cancelled.1"

    notice_id: str
    contracts: tuple[str, ...]
    day: date


class CancellationLifted(Fact):
    """The notice changed in time: the cancellations due on this day do not happen."""

    topic = "notice.cancellation_lifted.1"

    day: date


class PriceSettled(Fact):
    topic = "price.settled.1"

    day: date
    series: SeriesName
    price: Decimal


class DividendDeclared(Fact):
    topic = "dividend.declared.1"

    isin: str
    ex_date: date
    amount: Decimal


class EqualisationPublished(Fact):
    topic = "equalisation.published.1"

    notice_id: str
    series: SeriesName
    amount: Decimal


Cause: TypeAlias = Literal[
    "notice_not_applied",
    "superseded_notice",
    "notice_missing",
    "wrong_account",
    "trade",
    "lot_size",
    "unexplained",
]


class StatementReconciled(Fact):
    """A run. Its number is its version in its stream, and its breaks are in its members' parts."""

    topic = "reconciliation.run.1"

    file: str
    digest: str
    as_of: Moment
    dated: bool
    """False if the date was assumed, or had not yet come."""
    sequence: int
    """The journal's last, in the books that were compared."""
    account: str | None = None
    contract: str | None = None
    totals: dict[str, tuple[int, int]]
    """For each member, the positions that matched and the breaks."""
    warnings: tuple[str, ...] = ()
    access: tuple[str, ...] | None = None
    """The members that its author was limited to."""


class Explanation(Frozen):
    cause: Cause
    detail: str
    other_members: tuple[str, ...] = ()
    """Those that the detail tells of, besides the break's own."""


class BreakFound(Frozen):
    id: str
    first_seen: date
    account: str
    series: SeriesName
    ledger_long: int
    ledger_short: int
    ledger_lot_size: int | None = None
    statement_long: int | None = None
    statement_short: int | None = None
    statement_net: int
    statement_lot_size: int | None = None
    finding: int
    explanation: int
    """Its place among the part's explanations, since one may serve a thousand breaks."""


class MemberReconciled(Fact):
    """One member's part of a run."""

    topic = "reconciliation.member.1"

    run: int
    matched: dict[str, int]
    """For every account that was compared."""
    breaks: tuple[BreakFound, ...]
    explanations: tuple[Explanation, ...]
    closed: tuple[str, ...]
    standing: tuple[int, ...]
    """The runs that now give the member's open breaks, each overruling those before it."""


class BreakCommented(Fact):
    topic = "reconciliation.comment.1"

    text: str
