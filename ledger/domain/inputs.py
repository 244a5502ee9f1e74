"""What the ledger is given to record: rows whose cells have been read, but not yet judged.

`row` is where the user finds it in their file. Prices in trades and orders are `plain` text.
"""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from ledger.domain.clock import Moment
from ledger.domain.series import SeriesName

Side: TypeAlias = Literal["buy", "sell"]
OpenClose: TypeAlias = Literal["open", "close"]
TradeAction: TypeAlias = Literal["new", "amend", "cancel"]
TradeType: TypeAlias = Literal["trade", "opening", "transfer", "exercise", "assignment"]
ContractKind: TypeAlias = Literal["option", "future", "dividend_future"]
TimeInForce: TypeAlias = Literal["gtc", "day"]

# A bare tuple, because trades come by the million and are spilled to disk with `marshal`.
# On a cancel row, all that follows `report_id` is None, but for the type.
TradeRow: TypeAlias = tuple[
    int,  # row
    str,  # member, or ""
    str,  # account
    TradeAction,
    str,  # trade_id
    str | None,  # report_id
    Moment | None,  # traded_at
    SeriesName | None,
    Side | None,  # None for an exercise or an assignment
    int | None,  # quantity
    str | None,  # price
    TradeType,
    OpenClose | None,
    str | None,  # order_id
    str | None,  # to_member: None means the same member
    str | None,  # to_account: for a transfer, and only then
]


class ContractRow(NamedTuple):
    row: int
    contract: str
    kind: ContractKind
    isin: str
    lot_size: int
    currency: str = "EUR"
    expiry_friday: int = 3
    expiry: str | None = None
    from_date: date | None = None


class OrderRow(NamedTuple):
    """On a cancel row, the series, side, quantity and limit are None."""

    row: int
    member: str
    account: str
    action: Literal["new", "cancel"]
    order_id: str
    at: Moment
    series: SeriesName | None = None
    side: Side | None = None
    quantity: int | None = None
    limit_price: str | None = None
    time_in_force: TimeInForce = "gtc"


class PriceRow(NamedTuple):
    row: int
    day: date
    series: SeriesName
    price: Decimal


class DividendRow(NamedTuple):
    row: int
    isin: str
    ex_date: date
    amount: Decimal


class EqualisationRow(NamedTuple):
    row: int
    notice: str
    series: SeriesName
    amount: Decimal


class StatementRow(NamedTuple):
    """A line of the clearing house's statement. Long and short are None where it gives only net."""

    row: int
    member: str | None  # None when the statement has no member column
    account: str
    series: SeriesName
    long: int | None
    short: int | None
    net: int
    lot_size: int | None = None
    day: date | None = None
