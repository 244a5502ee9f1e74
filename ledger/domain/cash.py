"""The cash rules. A positive amount is one that the account receives."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal, localcontext

from ledger.domain.adjustment import Adjustment
from ledger.domain.calendar import ONE_DAY, expiry_day
from ledger.domain.notices import Notice
from ledger.domain.numbers import CENT, EXACT, rounded, trimmed


def money(amount: Decimal) -> Decimal:
    """In cents, or with as many places as it needs. Never rounded, so that sums stay exact."""
    cents = rounded(amount, CENT)
    return cents if cents == amount else trimmed(amount)


def total(amounts: Iterable[Decimal]) -> Decimal:
    with localcontext(EXACT):
        return money(sum(amounts, Decimal(0)))


def equalisation(adjustment: Adjustment, old_lot: int, price: Decimal) -> Decimal | None:
    """What one long contract receives; None if the new lot is not the old one over the ratio."""
    new_lot = adjustment.lot_after(old_lot)
    if new_lot != adjustment.computed_lot(old_lot):
        return None
    with localcontext(EXACT):
        return rounded(price * (old_lot - new_lot * adjustment.notice.ratio), CENT)


def variation_margin(price: Decimal, lot_size: int, legs: Iterable[tuple[int, Decimal]]) -> Decimal:
    """Each leg is a signed quantity and its starting price: the reference's, or a trade's."""
    return total(quantity * lot_size * (price - start) for quantity, start in legs)


def dividend_period(expiry: str, friday: int) -> tuple[date, date]:
    """The first and last ex-dates that count towards a dividend future's EDSP."""
    last = expiry_day(expiry, friday)
    december = expiry_day(f"{last.year}12", friday)
    if december >= last:
        december = expiry_day(f"{last.year - 1}12", friday)
    return december + ONE_DAY, last


def scales_dividend(notice: Notice, ex_date: date) -> bool:
    return ex_date <= (notice.dividend_cutoff or notice.effective_date)
