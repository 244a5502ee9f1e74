"""The facts that the journal holds.

A topic and its fields are a stored format. To change one, add a topic with the next version and
keep reading the old. Fields are plainly typed, so that a stricter check on input never makes an
old event unreadable.
"""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from ledger.domain.clock import Moment
from ledger.domain.fields import Frozen
from ledger.domain.inputs import ContractKind, OpenClose, Side, TimeInForce, TradeType
from ledger.domain.notices import Notice
from ledger.domain.series import SeriesName

TOPICS: dict[str, type["Fact"]] = {}


class Fact(Frozen):
    topic: ClassVar[str]

    @classmethod
    def __pydantic_init_subclass__(cls, **_: object) -> None:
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
