"""A row of cash, of either kind."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from ledger.domain.accounts import AccountId
from ledger.domain.positions import Holding, holding
from ledger.domain.series import SeriesName, series_named
from projections.queries.view import View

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


class Due(NamedTuple):
    amount: Decimal | None
    status: CashStatus
    detail: str
    price: Decimal | None = None
    reference_price: Decimal | None = None


def cash_row(
    view: View, owner: AccountId, series: SeriesName, day: dt.date, due: Due, notice: str | None
) -> Cash:
    return Cash(
        *holding(owner, series),
        date=day,
        kind="equalisation" if notice else "variation_margin",
        amount=due.amount,
        currency=view.rulebook.contract(series_named(series).contract).currency,
        status=due.status,
        reference_price=due.reference_price,
        price=due.price,
        notice=notice,
        detail=due.detail,
    )
