"""Opening balances that come on top of a position, which they most likely include already."""

from typing import NamedTuple

from ledger.domain.accounts import AccountId
from ledger.domain.clock import Moment, day_of
from ledger.domain.entries import ADJUSTMENT
from ledger.domain.series import SeriesName
from projections import tables
from projections.queries.view import Scope, View
from projections.sql import among, known, total

_SHOWN = 5


class _Overlap(NamedTuple):
    owner: AccountId
    series: SeriesName
    at: Moment
    long: int
    """Held just before the balance, as is `short`."""
    short: int


def counted_twice(view: View, scope: Scope, start: Moment, since: int) -> list[str]:
    """Warns of the overlaps made by the commits after `since`, which reach back to `start`."""
    if not (now := _overlaps(view, scope, start)):
        return []
    new = sorted(now - _overlaps(view.known_at(since), scope, start))
    warnings = [
        f"{owner} holds {series} (long {long}, short {short}) before its opening balance of "
        f"{day_of(at)}, which comes on top. If the balance includes those earlier trades, they "
        "count twice: cancel them or the balance, with `posledger import trades` and the action "
        "cancel."
        for owner, series, at, long, short in new[:_SHOWN]
    ]
    if len(new) > _SHOWN:
        warnings.append(f"{len(new):,} opening balances in all come on top of a position.")
    return warnings


def _overlaps(view: View, scope: Scope, start: Moment) -> set[_Overlap]:
    # A notice comes before a balance of the same moment.
    rows = view.fetch(
        f"""SELECT b.account_id, s.name, b.at, {total("m.long")}, {total("m.short")}
        FROM (
            SELECT DISTINCT account_id, chain_id, series_id, at FROM movements o
            WHERE {tables.IS_BALANCE} AND {among("chain_id", view.chains(scope))}
              AND at >= {start:d} AND {known("o", view.sequence)}
        ) b CROSS JOIN movements m CROSS JOIN series s
        WHERE m.account_id = b.account_id AND m.chain_id = b.chain_id
          AND m.series_id = b.series_id AND s.id = b.series_id AND {known("m", view.sequence)}
          AND m.at < b.at + CASE WHEN m.effect = {ADJUSTMENT:d} THEN 1 ELSE 0 END
        GROUP BY b.account_id, s.name, b.at
        HAVING sum(m.long) <> 0 OR sum(m.short) <> 0"""
    )
    accounts = view.accounts(scope)
    return {_Overlap(accounts[id_], *rest) for id_, *rest in rows if id_ in accounts}
