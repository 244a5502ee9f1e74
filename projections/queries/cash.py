"""Cash for a range of days: equalisation and variation margin."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from ledger.domain import cash as rules
from ledger.domain.clock import end_of, start_of
from ledger.domain.series import series_named, series_order
from projections.queries.dues import Cash, CashKind, CashStatus
from projections.queries.equalisation import equalisation
from projections.queries.variation_margin import variation_margin
from projections.queries.view import Scope, View

__all__ = ["Cash", "CashKind", "CashStatus", "CashTotal", "cash", "cash_totals"]


@dataclass(slots=True)
class CashTotal:
    member: str
    account: str
    currency: str
    amount: Decimal | None
    """None if every row is pending."""
    pending: int
    """How many rows the amount leaves out."""


def cash(view: View, scope: Scope, first: dt.date, last: dt.date) -> list[Cash]:
    view = view.at(min(view.as_of, end_of(last)))
    if scope.isin:  # a range may straddle a change of ISIN
        named = view.chains(replace(scope, isin=None)).values()
        isins = view.rulebook.isins
        scope = scope.only(c for c in named if scope.isin in isins(series_named(c).contract))
    accounts, chains = view.accounts(scope), view.chains(scope, open_on=first)
    rows = [*variation_margin(view, accounts, chains, first)]
    for version in view.rulebook.live:
        if start_of(first) <= version.at <= view.as_of and not version.notice.position_multiplier:
            rows += equalisation(view, accounts, chains, version)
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
