"""Orders, their cancellations and their fills."""

from ledger.domain.events import (
    Event,
    OrderCancelled,
    OrderPlaced,
    Trade,
)
from projections import tables
from projections.sql import fetch
from projections.upkeep.draft import Draft


def write_orders(draft: Draft, events: list[Event], replaced: list[Event]) -> None:
    draft.names.ensure_series(e.fact.series for e in events if isinstance(e.fact, OrderPlaced))
    accounts, known_from = draft.names.accounts.ids, draft.known_from
    orders, cancels, fills = [], [], []
    for stream, _, _, fact, sequence in events:
        if isinstance(fact, Trade):
            if order_id := _order_filled_by(fact):
                fill = fact.id, fact.at, fact.quantity
                fills.append((accounts[stream], order_id, sequence, known_from, *fill))
        elif isinstance(fact, OrderPlaced):
            key = accounts[stream], fact.id, known_from, *draft.names.keys[fact.series]
            size = fact.side, fact.quantity, fact.limit_price
            orders.append((*key, fact.at, *size, fact.time_in_force))
            draft.touch(fact.series, fact.at)
        elif isinstance(fact, OrderCancelled):
            cancels.append((accounts[stream], fact.id, fact.at, known_from))
    draft.database.insert(tables.orders, orders)
    draft.database.insert(tables.order_cancels, cancels)
    draft.database.insert(tables.fills, fills)
    if cancels:
        _touch_cancelled_orders(draft)
    undone = [
        (accounts[stream], order_id, sequence)
        for stream, _, _, fact, sequence in replaced
        if isinstance(fact, Trade) and (order_id := _order_filled_by(fact))
    ]
    draft.retire(tables.fills, undone)


def _touch_cancelled_orders(draft: Draft) -> None:
    """A cancellation does not name its series, yet may make an exception of a fill."""
    with draft.database.reading() as connection:
        for chain, at in fetch(
            connection,
            f"""SELECT c.name, min(x.at) FROM order_cancels x CROSS JOIN orders o
            CROSS JOIN chains c
            WHERE x.known_from = {draft.known_from:d} AND c.id = o.chain_id
              AND o.account_id = x.account_id AND o.order_id = x.order_id GROUP BY c.name""",
        ):
            draft.touch(chain, at)


def _order_filled_by(trade: Trade) -> str | None:
    return trade.order_id if trade.type == "trade" else None
