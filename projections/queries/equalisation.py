"""What a notice pays an option's holders, to make up for rounding the lot."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger.domain import cash as rules
from ledger.domain.accounts import AccountId
from ledger.domain.adjustment import Adjustment
from ledger.domain.calendar import business_day_before
from ledger.domain.clock import end_of
from ledger.domain.numbers import EXACT
from ledger.domain.rulebook import Rulebook, Version
from ledger.domain.series import ChainName, SeriesName, series_named
from projections import tables
from projections.queries.dues import Cash, Due, cash_row
from projections.queries.prices import Prices
from projections.queries.view import Scope, View


def equalisation(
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
    each: dict[SeriesName, Due] = {}
    for series in {series for _, series in nets}:
        named, adjustment = series_named(series), rulebook.adjustment(version, series)
        if not (adjustment and named.right and named.chain in wanted):
            continue
        if series in published:
            each[series] = Due(published[series], "published", "the exchange's amount")
        elif adjustment.applies:
            each[series] = _estimate(rulebook, adjustment, prices.on(series, eve), eve)
    for (account_id, series), net in nets.items():
        if due := each.get(series):
            owner, day = accounts[account_id], notice.effective_date
            yield cash_row(view, owner, series, day, _times(due, net), notice.id)


def _times(due: Due, net: int) -> Due:
    if due.amount is None:
        return due
    detail = f"{net} × {due.amount:f} a contract: {due.detail}"
    return due._replace(amount=rules.money(EXACT.multiply(due.amount, net)), detail=detail)


def _published(view: View, version: Version) -> dict[SeriesName, Decimal]:
    """An amount under the live id wins over one under an earlier id, whichever came last."""
    columns = tables.equalisation.c
    query = select(columns.series, columns.amount).order_by(columns.known_from)
    query = query.where(columns.known_from <= view.sequence)
    return {
        series: Decimal(amount)
        for id_ in sorted(version.ids, key=lambda id_: id_ == version.notice.id)
        for series, amount in view.connection.execute(query.where(columns.notice_id == id_))
    }


def _estimate(rulebook: Rulebook, adjustment: Adjustment, price: Decimal | None, eve: date) -> Due:
    old_lot, ratio = rulebook.lot_before(adjustment), adjustment.notice.ratio
    new_lot, cure = adjustment.lot_after(old_lot), "Import the exchange's amount."
    if rules.equalisation(adjustment, old_lot, Decimal(1)) is None:
        cause = f"The lot of {new_lot} is not {old_lot} ÷ {ratio:f}, so it cannot be estimated."
        return Due(None, "pending", f"{cause} {cure}", price)
    if earlier := _adjusted_since(eve, rulebook, adjustment):
        # On the eve this name was another series', or none's.
        cause = f"The series has no settlement price since notice {earlier} adjusted it."
        return Due(None, "pending", f"{cause} {cure}")
    if price is None:
        return Due(None, "pending", f"Import the settlement price of {eve}.")
    amount = rules.equalisation(adjustment, old_lot, price)
    return Due(amount, "estimated", f"{price:f} × ({old_lot} − {new_lot} × {ratio:f})", price)


def _adjusted_since(eve: date, rulebook: Rulebook, adjustment: Adjustment) -> str | None:
    """The id of a notice that made this chain what it is between the eve and this adjustment."""
    family = rulebook.family(adjustment.contract)
    for version in rulebook.notices_on(family):
        if version.notice is adjustment.notice:
            break
        if version.notice.effective_date > eve:
            for code in family:
                earlier = rulebook.adjustment(version, f"{code} {adjustment.expiry}")
                if earlier and earlier.applies and earlier.new_chain == adjustment.chain:
                    return version.notice.id
    return None
