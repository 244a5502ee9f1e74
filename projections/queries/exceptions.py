"""Exceptions: listed from when they arose, until later facts clear them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ledger.domain.accounts import AccountId
from ledger.domain.clock import paris_time, spoken
from ledger.domain.findings import Finding, FindingKind, finding
from ledger.domain.positions import Holding, holding
from ledger.domain.series import series_order
from projections.queries.orders import lives
from projections.queries.strays import Strays
from projections.queries.view import Scope, View
from projections.sql import among, known


@dataclass(slots=True)
class ExceptionItem(Holding):
    kind: FindingKind
    at: datetime
    sequence: int
    """The event that raised it."""
    detail: str


def exceptions(view: View, scope: Scope) -> list[ExceptionItem]:
    found = sorted(
        _all(view, scope), key=lambda f: (f[1].at, f[0], series_order(f[1].series), f[1].detail)
    )
    return [
        ExceptionItem(*holding(owner, series), kind, paris_time(at), sequence, detail)
        for owner, (kind, series, at, sequence, detail) in found
    ]


def new_exceptions(view: View, scope: Scope, since: int) -> list[ExceptionItem]:
    if not (now := exceptions(view, scope)):
        return []
    earlier = {(*owner, f.series, f.detail) for owner, f in _all(view.known_at(since), scope)}
    return [e for e in now if (e.member, e.account, e.series, e.detail) not in earlier]


def _all(view: View, scope: Scope) -> Iterator[tuple[AccountId, Finding]]:
    accounts = view.accounts(scope)
    # Few enough to scan: a seek for every account and chain would take longer.
    for account_id, *found in view.fetch(
        f"""SELECT f.account_id, f.kind, s.name, f.at, f.sequence, f.detail
        FROM findings f CROSS JOIN series s
        WHERE s.id = f.series_id AND {among("f.account_id", accounts)}
          AND {among("f.chain_id + 0", view.chains(scope))}
          AND f.at <= {view.as_of:d} AND {known("f", view.sequence)}"""
    ):
        yield accounts[account_id], Finding(*found)
    strays = Strays(view, scope)
    # A stranded trade is reported as that alone.
    by_trade = {s.trade.sequence: s for s in strays.in_abolished_strikes() + strays.stranded()}
    yield from ((accounts[stray.trade.account_id], stray.finding) for stray in by_trade.values())
    for owner, order, ending, fills in lives(view, scope):
        for fill in fills:
            if ending.status == "cancelled" and ending.at < fill.at <= view.as_of:
                who = f"notice {ending.notice_id}" if ending.notice_id else "the member"
                facts = {"id": fill.trade_id, "order": order.id, "when": spoken(ending.at)}
                where = order.series, fill.at, fill.sequence
                yield owner, finding("fill_after_cancellation", *where, who=who, **facts)
