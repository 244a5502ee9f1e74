"""A dividend future's exchange delivery settlement price."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger.domain import cash as rules
from ledger.domain.calendar import ONE_DAY
from ledger.domain.errors import Refused
from ledger.domain.numbers import EXACT, PRICE_STEP, rounded, trimmed
from ledger.domain.rulebook import Rulebook
from projections import tables
from projections.queries.view import View
from projections.sql import day_number, numbered_day


@dataclass(slots=True)
class Dividend:
    ex_date: date
    isin: str
    amount: Decimal
    ratio: Decimal
    counted: Decimal
    notices: tuple[str, ...]


@dataclass(slots=True)
class Edsp:
    contract: str
    expiry: str
    first_day: date
    last_day: date
    edsp: Decimal
    currency: str
    final: bool
    """False before the expiry, when it is the sum so far."""
    dividends: list[Dividend]
    sequence: int


def edsp(view: View, contract: str, expiry: str) -> Edsp:
    rulebook, listing = view.rulebook, view.rulebook.contract(contract)
    if listing.kind != "dividend_future":
        raise Refused(f"{contract} is listed as {listing.kind}. Name a dividend future.")
    first, last = rules.dividend_period(expiry, listing.expiry_friday)
    through = min(last, view.day)
    columns = tables.dividends.c
    query = select(columns.day, columns.isin, columns.amount).where(
        columns.isin.in_(rulebook.isins(contract)),
        columns.day.between(day_number(first), day_number(through)),
        columns.known_from <= view.sequence,
    )
    merged = _merged_into(rulebook, contract)
    declared: dict[date, dict[str, Decimal]] = {}
    for day, isin, amount in view.connection.execute(query.order_by(columns.known_from)):
        if (ex_date := numbered_day(day)) >= merged.get(isin, date.min):
            declared.setdefault(ex_date, {})[isin] = Decimal(amount)
    notices = [a.notice for a in reversed(rulebook.lineage(f"{contract} {expiry}", through))]
    dividends = []
    for ex_date, amounts in sorted(declared.items()):
        # One dividend may have been sent under both the old ISIN and the new.
        isin = rulebook.isin(contract, ex_date)
        isin = isin if isin in amounts else min(amounts)
        scaling = [notice for notice in notices if rules.scales_dividend(notice, ex_date)]
        ratio = Decimal(1)
        for notice in scaling:
            ratio = EXACT.multiply(ratio, notice.ratio)
        counted = trimmed(EXACT.multiply(amounts[isin], ratio))
        ids = tuple(notice.id for notice in scaling)
        dividends.append(Dividend(ex_date, isin, amounts[isin], trimmed(ratio), counted, ids))
    price = rounded(rules.total(dividend.counted for dividend in dividends), PRICE_STEP)
    final = view.day >= last
    return Edsp(
        contract, expiry, first, last, price, listing.currency, final, dividends, view.sequence
    )


def _merged_into(rulebook: Rulebook, contract: str) -> dict[str, date]:
    """Each acquirer's ISIN, and the day until which its dividends were another company's."""
    notices = [version.notice for version in rulebook.notices_on(rulebook.family(contract))]
    return {
        notice.new_isin: notice.effective_date
        for notice in reversed(notices)
        if notice.kind == "merger"
        and notice.new_isin
        and notice.new_isin != rulebook.isin(contract, notice.effective_date - ONE_DAY)
    }
