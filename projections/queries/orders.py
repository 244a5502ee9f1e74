"""Orders at a point in time, and the adjusted equivalents of those that a notice cancelled."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.accounts import AccountId
from ledger.domain.clock import Moment, day_of, paris_time
from ledger.domain.events import OrderPlaced
from ledger.domain.inputs import Side, TimeInForce
from ledger.domain.numbers import CENT, EXACT, PRICE_STEP, rounded, trimmed
from ledger.domain.orders import Ending, OrderState, OrderStatus, ending_of, state_of
from ledger.domain.positions import Holding, holding
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import SeriesName, series_named
from projections.queries.view import Scope, View
from projections.sql import among, known


@dataclass(slots=True)
class Order(Holding):
    order_id: str
    at: datetime
    side: Side
    quantity: int
    limit_price: Decimal | None
    time_in_force: TimeInForce
    status: OrderStatus
    filled: int
    cancelled_by: str | None
    """The notice that cancelled it, if one did."""


@dataclass(slots=True)
class AdjustedOrder(Holding):
    """What remained of a cancelled order, in the new terms. These are an orders file's columns."""

    order_id: str
    at: datetime
    side: Side
    quantity: int
    limit_price: Decimal | None
    time_in_force: TimeInForce
    replaces: str


class Fill(NamedTuple):
    at: Moment
    quantity: int
    trade_id: str
    sequence: int


class Life(NamedTuple):
    owner: AccountId
    order: OrderPlaced
    ending: Ending
    fills: list[Fill]

    def state(self, as_of: Moment) -> OrderState:
        return state_of(self.order, self.ending, (fill[:2] for fill in self.fills), as_of)


_TERMS = [field.name for field in fields(OrderPlaced)]


def lives(view: View, scope: Scope) -> Iterator[Life]:
    """Each order placed by the view's moment, with all that is known of it, by account and id."""
    accounts = view.accounts(scope)
    placed = f"""{among("o.chain_id", view.chains(scope))} AND {among("o.account_id + 0", accounts)}
        AND o.known_from <= {view.sequence:d} AND o.at <= {view.as_of:d}"""
    same_order = "x.account_id = o.account_id AND x.order_id = o.order_id"
    rows = view.fetch(
        f"""SELECT o.account_id, o.order_id, o.at, s.name, o.side, o.quantity, o.limit_price,
            o.time_in_force, (SELECT min(at) FROM order_cancels x
                              WHERE {same_order} AND x.known_from <= {view.sequence:d})
        FROM orders o CROSS JOIN series s WHERE s.id = o.series_id AND {placed}"""
    )
    if not rows:
        return
    fills: dict[tuple[int, str], list[Fill]] = defaultdict(list)
    for account_id, order_id, *fill in view.fetch(
        f"""SELECT o.account_id, o.order_id, x.at, x.quantity, x.trade_id, x.sequence
        FROM orders o CROSS JOIN fills x
        WHERE {same_order} AND {placed} AND {known("x", view.sequence)}"""
    ):
        fills[account_id, order_id].append(Fill(*fill))
    for account_id, *terms, cancelled_at in sorted(rows, key=lambda r: (accounts[r[0]], r[1])):
        order = OrderPlaced(**dict(zip(_TERMS, terms, strict=True)))
        ending = ending_of(order, cancelled_at, view.rulebook)
        yield Life(accounts[account_id], order, ending, fills[account_id, order.id])


def orders(view: View, scope: Scope) -> list[Order]:
    rows = []
    for life in lives(view, scope):
        order, (status, filled, ending) = life.order, life.state(view.as_of)
        rows.append(
            Order(
                *holding(life.owner, order.series),
                order_id=order.id,
                at=paris_time(order.at),
                side=order.side,
                quantity=order.quantity,
                limit_price=None if order.limit_price is None else Decimal(order.limit_price),
                time_in_force=order.time_in_force,
                status=status,
                filled=filled,
                cancelled_by=ending.notice_id if ending else None,
            )
        )
    return rows


def adjusted_orders(view: View, scope: Scope, notice_id: str) -> list[AdjustedOrder]:
    """After a withdrawal that came too late to save them, they are in their old terms."""
    history, rows = view.rules.notice(notice_id), []
    live, eves = history.live, [version.at for version in history.versions]
    view = view.at(max(view.as_of, *eves))
    for life in lives(view, scope):
        order, (_, filled, ending) = life.order, life.state(view.as_of)
        if not ending or ending.notice_id not in history.ids:
            continue
        at = max(live.at if live else 0, ending.at + 1)
        if view.rulebook.last_moment(order.series) < at:
            continue
        series, times = view.rulebook.carried(order.series, order.at, at)
        rows.append(
            AdjustedOrder(
                *holding(life.owner, series),
                order_id=f"{order.id}-{ending.notice_id}",
                at=paris_time(at),
                side=order.side,
                quantity=(order.quantity - filled) * times,
                limit_price=_adjusted_limit(view.rulebook, order, series, at),
                time_in_force=order.time_in_force,
                replaces=order.id,
            )
        )
    return rows


def _adjusted_limit(
    rulebook: Rulebook, order: OrderPlaced, series: SeriesName, at: Moment
) -> Decimal | None:
    if order.limit_price is None:
        return None
    price, step = Decimal(order.limit_price), CENT if series_named(series).right else PRICE_STEP
    for adjustment in reversed(rulebook.lineage(series, day_of(at))):
        if adjustment.notice.effective_date > day_of(order.at):
            exact = EXACT.multiply(price, adjustment.notice.ratio)
            price = rounded(exact, step) or exact
    return trimmed(price)
