"""Cash for a range of days: equalisation and variation margin."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from sqlalchemy import select

from ledger.domain import cash as rules
from ledger.domain.accounts import AccountId
from ledger.domain.adjustment import Adjustment
from ledger.domain.calendar import business_day_before, business_days
from ledger.domain.clock import day_of, end_of, start_of
from ledger.domain.entries import ADJUSTMENT
from ledger.domain.events import Trade
from ledger.domain.numbers import EXACT
from ledger.domain.positions import Holding, holding
from ledger.domain.rulebook import Version
from ledger.domain.series import ChainName, SeriesName, series_named, series_order
from projections import tables
from projections.queries.prices import Prices
from projections.queries.view import Moved, Scope, View

CashKind: TypeAlias = Literal["equalisation", "variation_margin"]
CashStatus: TypeAlias = Literal["pending", "estimated", "computed", "published"]


@dataclass(slots=True)
class Cash(Holding):
    """A positive amount is received. A pending row has none, and says what is missing."""

    date: dt.date
    kind: CashKind
    amount: Decimal | None
    currency: str
    status: CashStatus
    reference_price: Decimal | None
    price: Decimal | None
    notice: str | None
    detail: str


@dataclass(slots=True)
class CashTotal:
    member: str
    account: str
    currency: str
    amount: Decimal | None
    """None if every row is pending."""
    pending: int
    """How many rows the amount leaves out."""


class _Sum(NamedTuple):
    amount: Decimal | None
    status: CashStatus
    detail: str
    price: Decimal | None = None
    reference_price: Decimal | None = None


def cash(view: View, scope: Scope, first: dt.date, last: dt.date) -> list[Cash]:
    view = view.at(min(view.as_of, end_of(last)))
    if scope.isin:  # a range may straddle a change of ISIN
        named = view.chains(replace(scope, isin=None)).values()
        isins = view.rulebook.isins
        scope = scope.only(c for c in named if scope.isin in isins(series_named(c).contract))
    accounts, chains = view.accounts(scope), view.chains(scope, open_on=first)
    rows = [*_variation_margin(view, accounts, chains, first)]
    for version in view.rulebook.live:
        if start_of(first) <= version.at <= view.as_of and not version.notice.position_multiplier:
            rows += _equalisation(view, accounts, chains, version)
    return sorted(rows, key=lambda r: (r.date, r.member, r.account, series_order(r.series), r.kind))


def cash_totals(rows: Iterable[Cash]) -> list[CashTotal]:
    amounts: dict[tuple[str, str, str], list[Decimal | None]] = defaultdict(list)
    for row in rows:
        amounts[row.member, row.account, row.currency].append(row.amount)
    totals = []
    for key, group in sorted(amounts.items()):
        settled = [amount for amount in group if amount is not None]
        amount = rules.total(settled) if settled else None
        totals.append(CashTotal(*key, amount, pending=len(group) - len(settled)))
    return totals


def _row(
    view: View, owner: AccountId, series: SeriesName, day: dt.date, due: _Sum, notice: str | None
) -> Cash:
    named = series_named(series)
    return Cash(
        *holding(owner, series),
        date=day,
        kind="equalisation" if notice else "variation_margin",
        amount=due.amount,
        currency=view.rulebook.contract(named.contract).currency,
        status=due.status,
        reference_price=due.reference_price,
        price=due.price,
        notice=notice,
        detail=due.detail,
    )


def _equalisation(
    view: View, accounts: dict[int, AccountId], chains: dict[int, ChainName], version: Version
) -> Iterator[Cash]:
    rulebook, notice = view.rulebook, version.notice
    wanted = {name for name in chains.values() if series_named(name).contract in notice.contracts}
    held_in = view.chains(Scope().only(view.with_families(wanted)), open_on=notice.effective_date)
    if not held_in:
        return
    eve = business_day_before(notice.effective_date)
    prices = Prices(view.at(end_of(eve)), held_in, eve)
    published = _published(view, version)
    same_day = [v for v in rulebook.live if v.at == version.at and v.notice.id < notice.id]
    nets: dict[tuple[int, SeriesName], int] = defaultdict(int)
    for account_id, series, long, short in view.at(version.at - 1).balances(accounts, held_in):
        net = long - short
        for earlier in same_day:
            if moved := rulebook.adjustment(earlier, series):
                series, net = moved.series_after(series), net * moved.multiplier
        nets[account_id, series] += net
    for (account_id, series), net in nets.items():
        named, adjustment = series_named(series), rulebook.adjustment(version, series)
        if not (adjustment and named.right and named.chain in wanted):
            continue
        if series in published:
            due = _Sum(published[series], "published", "the exchange's amount")
        elif adjustment.applies:
            price = prices.on(series, eve)
            due = _estimate(adjustment, rulebook.lot_before(adjustment), price, eve)
        else:
            continue
        if due.amount is not None:
            detail = f"{net} × {due.amount:f} a contract: {due.detail}"
            due = due._replace(amount=rules.money(EXACT.multiply(due.amount, net)), detail=detail)
        yield _row(view, accounts[account_id], series, notice.effective_date, due, notice.id)


def _published(view: View, version: Version) -> dict[SeriesName, Decimal]:
    columns = tables.equalisation.c
    query = select(columns.series, columns.amount).order_by(columns.known_from)
    query = query.where(columns.notice_id.in_(version.ids), columns.known_from <= view.sequence)
    return {series: Decimal(amount) for series, amount in view.connection.execute(query)}


def _estimate(adjustment: Adjustment, old_lot: int, price: Decimal | None, eve: dt.date) -> _Sum:
    new_lot, ratio = adjustment.lot_after(old_lot), adjustment.notice.ratio
    if rules.equalisation(adjustment, old_lot, Decimal(1)) is None:
        cause = f"The lot of {new_lot} is not {old_lot} ÷ {ratio:f}, so it cannot be estimated."
        return _Sum(None, "pending", f"{cause} Import the exchange's amount.", price)
    if price is None:
        return _Sum(None, "pending", f"Import the settlement price of {eve}.")
    amount = rules.equalisation(adjustment, old_lot, price)
    return _Sum(amount, "estimated", f"{price:f} × ({old_lot} − {new_lot} × {ratio:f})", price)


def _variation_margin(
    view: View, accounts: dict[int, AccountId], chains: dict[int, ChainName], first: dt.date
) -> Iterator[Cash]:
    kinds = view.rulebook.contracts
    futures = {i: c for i, c in chains.items() if kinds[series_named(c).contract].kind != "option"}
    if not futures:
        return
    prices = Prices(view, view.chains(Scope().only(view.with_families(futures.values()))), first)
    # From each future's last price, to see whether anything was traded since.
    references = [prices.reference(future, first) for future in futures.values()]
    start = min([first, *(reference.settled_on for reference in references if reference)])
    opening = {
        (account_id, future): (long, short)
        for account_id, future, long, short in view.at(start_of(start) - 1).balances(
            accounts, futures
        )
    }
    moved: dict[tuple[int, ChainName], list[Moved]] = defaultdict(list)
    for movement in view.movements(accounts, futures, start_of(start)):
        moved[movement.account_id, movement.series].append(movement)
    booked = [m for ms in moved.values() for m in ms if m.effect and m.at >= start_of(first)]
    trade_prices = {
        event.sequence: Decimal(event.fact.price)
        for event in view.ledger.numbered([movement.sequence for movement in booked])
        if isinstance(event.fact, Trade) and event.fact.price is not None
    }
    for key in opening.keys() | moved.keys():
        account_id, future = key
        margin = _Margin(view, future, prices, trade_prices, *opening.get(key, (0, 0)))
        for day, due in margin.days(first, moved[key]):
            yield _row(view, accounts[account_id], future, day, due, None)


@dataclass(slots=True)
class _Margin:
    """One account's position in one future, walked day by day."""

    view: View
    future: ChainName
    prices: Prices
    trade_prices: dict[int, Decimal]
    long: int
    short: int
    last_traded: dt.date = dt.date.min

    def days(self, first: dt.date, moved: list[Moved]) -> Iterator[tuple[dt.date, _Sum]]:
        by_day = {day: [*run] for day, run in groupby(moved, lambda m: day_of(m.at))}
        last = min(self.view.day, self.view.rulebook.expiry_day(self.future))
        start = first if self.long or self.short else max(first, min(by_day))
        settled = {*business_days(start, last), *self.prices.days(self.future)}
        for day in sorted(settled | by_day.keys()):
            movements = by_day.get(day, [])
            trades = [m for m in movements if m.effect != ADJUSTMENT]
            self._move(m for m in movements if m.effect == ADJUSTMENT)
            # A balance or a transfer without a price comes in at the day's settlement price.
            legs = [
                (m.long - m.short, self.trade_prices[m.sequence])
                for m in trades
                if m.sequence in self.trade_prices
            ]
            if first <= day <= last and (legs or (day in settled and (self.long or self.short))):
                yield day, self._due(day, legs)
            self._move(trades)
            if trades:
                self.last_traded = day

    def _move(self, movements: Iterable[Moved]) -> None:
        for movement in movements:
            self.long += movement.long
            self.short += movement.short

    def _due(self, day: dt.date, legs: list[tuple[int, Decimal]]) -> _Sum:
        carried, price = self.long - self.short, self.prices.on(self.future, day)
        reference = self.prices.reference(self.future, day)
        start = reference.price if reference else None
        if price is None:
            return _Sum(None, "pending", f"Import the settlement price of {day}.", None, start)
        lot = self.view.rulebook.lot_size(self.future, day)
        status: CashStatus = "computed"
        note = ""
        if carried:
            eve = business_day_before(day)
            if not reference or self.last_traded > reference.settled_on:
                missing = max(eve, self.last_traded)
                return _Sum(None, "pending", f"Import the settlement price of {missing}.", price)
            if reference.settled_on < eve:
                status, note = "estimated", f", since the last price, of {reference.settled_on}"
            legs = [(carried, reference.price), *legs]
        terms = [f"{quantity} × {lot} × ({price:f} − {since:f})" for quantity, since in legs[:3]]
        terms += [f"{len(legs) - 3} more trades"] if len(legs) > 3 else []
        amount = rules.variation_margin(price, lot, legs)
        return _Sum(amount, status, (" + ".join(terms) or "flat, net") + note, price, start)
