"""What one notice does to one contract and expiry. The attachment rules where it speaks."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from ledger.domain.notices import (
    ExpiryTerms,
    Notice,
    lot_by_ratio,
    price_by_ratio,
    strike_by_ratio,
)
from ledger.domain.numbers import CENT
from ledger.domain.series import ChainName, SeriesName, series_named


@dataclass(frozen=True, slots=True)
class Adjustment:
    notice: Notice
    contract: str
    expiry: str
    applies: bool
    """False where the exchange left the expiry alone, or listed it later."""
    terms: ExpiryTerms
    published_lot: int | None
    _after: dict[SeriesName, SeriesName] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, notice: Notice, contract: str, expiry: str, *, is_option: bool) -> Self:
        table = {terms.expiry: terms for terms in notice.expiries if terms.contract == contract}
        terms = table.get(expiry) or table.get(None)
        if terms and terms.unadjusted:
            return cls(notice, contract, expiry, False, terms, terms.lot_size)
        lots = [terms, table.get(None)] + ([] if is_option else [*table.values()])
        published_lot = next(
            (t.lot_size for t in lots if t and t.lot_size and not t.unadjusted), None
        )
        if terms:
            return cls(notice, contract, expiry, True, terms, published_lot)
        listed_later = table and is_option and not notice.position_multiplier
        silent = ExpiryTerms(contract=contract)
        return cls(notice, contract, expiry, not listed_later, silent, published_lot)

    @property
    def chain(self) -> ChainName:
        return f"{self.contract} {self.expiry}"

    @property
    def new_contract(self) -> str:
        moves = self.applies and self.contract in self.notice.new_codes
        return self.notice.new_codes[self.contract] if moves else self.contract

    @property
    def new_chain(self) -> ChainName:
        return f"{self.new_contract} {self.expiry}"

    @property
    def multiplier(self) -> int:
        return (self.applies and self.notice.position_multiplier) or 1

    def strike_after(self, strike: Decimal) -> Decimal:
        """May be zero, which `series_after` never books."""
        if not self.applies:
            return strike
        return self.terms.strikes.get(strike) or strike_by_ratio(strike, self.notice.ratio)

    def series_after(self, name: SeriesName) -> SeriesName:
        if name not in self._after:
            series = series_named(name)._replace(contract=self.new_contract)
            if series.strike is not None:
                series = series._replace(strike=self.strike_after(series.strike) or CENT)
            self._after[name] = series.name
        return self._after[name]

    def computed_lot(self, lot_size: int) -> int:
        """The lot that follows from the terms alone. May be zero."""
        if self.notice.position_multiplier or not self.applies:
            return lot_size
        return lot_by_ratio(lot_size, self.notice.ratio)

    def lot_after(self, lot_size: int) -> int:
        return self.published_lot or self.computed_lot(lot_size) or 1

    def price_after(self, price: Decimal) -> Decimal:
        """A future's reference price, from its last settlement price."""
        if not self.applies:
            return price
        if self.terms.adjusted_price is not None and self.terms.settlement_price == price:
            return self.terms.adjusted_price
        return price_by_ratio(price, self.notice.ratio)
