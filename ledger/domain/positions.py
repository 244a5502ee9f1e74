"""A position, as it is reported."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ledger.domain.accounts import AccountId
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import ChainName, Right, Series, SeriesName, chain_of, series_named


@dataclass(slots=True)
class Holding:
    """The columns that name an account and a series. Futures have no right or strike."""

    member: str
    account: str
    contract: str
    expiry: str
    right: Right | None
    strike: Decimal | None

    @property
    def series(self) -> SeriesName:
        """Such as 'ML1 202209 C 30'."""
        return Series(self.contract, self.expiry, self.right, self.strike).name


def holding(
    owner: AccountId | Holding, series: SeriesName
) -> tuple[str, str, str, str, Right | None, Decimal | None]:
    """The values of a Holding's columns."""
    return owner.member, owner.account, *series_named(series)


@dataclass(slots=True)
class Position(Holding):
    lot_size: int
    isin: str
    long: int
    short: int
    net: int


class PositionMaker:
    """Gives positions their terms on one day."""

    def __init__(self, rulebook: Rulebook, day: date) -> None:
        self._rulebook = rulebook
        self._day = day
        self._terms: dict[ChainName, tuple[int, str]] = {}

    def terms(self, series: SeriesName) -> tuple[int, str]:
        """The lot size and the ISIN."""
        chain = chain_of(series)
        if (terms := self._terms.get(chain)) is None:
            isin = self._rulebook.isin(series_named(chain).contract, self._day)
            terms = self._terms[chain] = self._rulebook.lot_size(chain, self._day), isin
        return terms

    def __call__(
        self, member: str, account: str, series: SeriesName, long: int, short: int
    ) -> Position:
        contract, expiry, right, strike = series_named(series)
        lot, isin = self.terms(series)
        return Position(
            member, account, contract, expiry, right, strike, lot, isin, long, short, long - short
        )
