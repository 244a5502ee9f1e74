"""An order's state at a moment."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from ledger.domain.clock import Moment, day_of, end_of
from ledger.domain.events import OrderPlaced
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import series_named

OrderStatus: TypeAlias = Literal["working", "filled", "cancelled", "expired"]


class Ending(NamedTuple):
    """How an order leaves the market, unless it is filled."""

    at: Moment
    status: Literal["cancelled", "expired"]
    notice_id: str | None = None


class OrderState(NamedTuple):
    status: OrderStatus
    filled: int
    ending: Ending | None


def ending_of(order: OrderPlaced, cancelled_at: Moment | None, rulebook: Rulebook) -> Ending:
    last_moment = rulebook.last_moment(order.series)
    if order.time_in_force == "day":
        last_moment = min(last_moment, end_of(day_of(order.at)))
    # In a tie the first wins: an order that lapses that evening is not the notice's doing.
    endings = [Ending(last_moment, "expired")]
    if cancelled_at is not None:
        # A cancellation dated without a time may fall before an order of the same day.
        endings.insert(0, Ending(max(cancelled_at, order.at), "cancelled"))
    contract = series_named(order.series).contract
    endings += (
        Ending(end_of(wholesale.day), "cancelled", wholesale.notice_id)
        for wholesale in rulebook.cancellations
        if contract in wholesale.contracts and order.at <= end_of(wholesale.day)
    )
    return min(endings, key=lambda ending: ending.at)


def state_of(
    order: OrderPlaced, ending: Ending, fills: Iterable[tuple[Moment, int]], as_of: Moment
) -> OrderState:
    filled = sum(quantity for at, quantity in fills if at <= as_of)
    if filled >= order.quantity:
        return OrderState("filled", filled, None)
    if ending.at <= as_of:
        return OrderState(ending.status, filled, ending)
    return OrderState("working", filled, None)
