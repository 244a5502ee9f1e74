"""Trades in a series that should not exist: a notice abolished it, or only a wrong one made it.

The ledger is not told which strikes the exchange lists. It takes them to be those that the book
held on the eve of a notice, and those in the notice's table.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from ledger.domain.clock import Moment, day_of
from ledger.domain.entries import ADJUSTMENT, trade_id_of
from ledger.domain.findings import Finding, finding
from ledger.domain.rulebook import Rulebook, Version
from ledger.domain.series import ChainName, Series, SeriesName, series_named
from projections.queries.open_interest import totals
from projections.queries.view import Moved, Scope, View


class Stray(NamedTuple):
    trade: Moved
    notice: str
    finding: Finding


class _Window(NamedTuple):
    """Series that are suspect from `start` until `end`."""

    start: Moment
    end: Moment
    series: set[SeriesName]


class Strays:
    def __init__(self, view: View, scope: Scope) -> None:
        self._view = view
        self._rulebook = view.rulebook
        self._accounts = view.accounts(scope)
        self._chains = view.chains(scope)
        self._contracts = {series_named(chain).contract for chain in self._chains.values()}
        self._related: dict[str, list[ChainName]] = defaultdict(list)
        for chain in view.with_families(self._chains.values()):
            if (code := series_named(chain).contract) in view.rulebook.contracts:
                self._related[code].append(chain)
        self._book = Scope(members=scope.members)

    def stranded(self) -> list[Stray]:
        found = {}
        for old in self._rulebook.superseded:
            if not self._bears_on(old):
                continue
            for trade in self._stranded_by(old):
                where = trade.series, trade.at, trade.sequence
                facts = {"id": trade_id_of(trade.subject), "notice": old.notice.id}
                raised = finding("stranded_trade", *where, **facts)
                found[trade.sequence] = Stray(trade, old.notice.id, raised)
        return [*found.values()]

    def in_abolished_strikes(self) -> list[Stray]:
        found, rulebook = {}, self._rulebook
        for version in rulebook.live:
            if not self._bears_on(version):
                continue
            before = self._listed_before(version.at, [version])
            options = {series for series in before if series_named(series).right}
            # After a new code the old one goes on, with strikes of its own.
            options = {
                s for s in options if series_named(s).contract not in version.notice.new_codes
            }
            windows = [
                _Window(start, end, options - _carried(rulebook, options, version.at, start))
                for start, end in self._periods(version, rulebook)
            ]
            for trade in self._trades_in(windows):
                new, _ = rulebook.carried(trade.series, version.at - 1, trade.at)
                where = trade.series, trade.at, trade.sequence
                facts = {"id": trade_id_of(trade.subject), "notice": version.notice.id, "new": new}
                raised = finding("abolished_strike", *where, **facts)
                found[trade.sequence] = Stray(trade, version.notice.id, raised)
        return [*found.values()]

    def _bears_on(self, version: Version) -> bool:
        return version.at <= self._view.as_of and bool(self._codes(version) & self._contracts)

    def _codes(self, version: Version) -> set[str]:
        return {code for named in version.notice.contracts for code in self._rulebook.family(named)}

    def _stranded_by(self, old: Version) -> Iterator[Moved]:
        now = self._rulebook
        then = now.replacing(old.ids[0], old)
        versions = [old, *(version for version in now.live if version.ids == old.ids)]
        since = min(version.at for version in versions)
        listed = self._listed_before(since, versions)
        before = {s for s in listed if series_named(s).contract in old.notice.contracts}
        yield from self._trades_in(
            [
                _Window(
                    start,
                    end,
                    _carried(then, before, since, start) - _carried(now, listed, since, start),
                )
                for start, end in self._periods(old, then, now)
            ]
        )
        in_use = {*now.listed, *(code for v in now.live for code in v.notice.new_codes.values())}
        if gone := {*old.notice.new_codes.values()} - in_use:
            chains = [
                i for i, chain in self._chains.items() if series_named(chain).contract in gone
            ]
            yield from (m for m in self._view.movements(self._accounts, chains) if m.effect)

    def _periods(self, version: Version, *rulebooks: Rulebook) -> Iterator[tuple[Moment, Moment]]:
        """From the notice on, the stretches between the notices on its contracts."""
        later = {v.at for book in rulebooks for v in book.notices_on(self._codes(version))}
        ends = self._view.as_of + 1
        return pairwise([*sorted(at for at in later if version.at <= at < ends), ends])

    def _listed_before(self, moment: Moment, versions: Collection[Version]) -> set[SeriesName]:
        view, named = self._view, {code for v in versions for code in v.notice.contracts}
        wanted = {chain for code in named for chain in self._related.get(code, ())}
        chains = view.chains(Scope().only(wanted), open_on=day_of(moment))
        listed = {*map(series_named, totals(view.at(moment - 1), self._book, chains))}
        listed |= {
            Series(terms.contract, terms.expiry, "C", strike)
            for version in versions
            for terms in version.notice.expiries
            if terms.expiry and f"{terms.contract} {terms.expiry}" in wanted
            for strike in terms.strikes
        }
        # A strike is listed for calls and puts alike.
        return {
            s._replace(right=right if s.right else None).name
            for s in listed
            for right in ("C", "P")
        }

    def _trades_in(self, windows: list[_Window]) -> Iterator[Moved]:
        suspect = {series for window in windows for series in window.series}
        named = {series_named(series).chain for series in suspect}
        chains = [id_ for id_, chain in self._chains.items() if chain in named]
        if not chains:
            return
        ids = [id_ for name, id_ in self._view.series_ids(chains).items() if name in suspect]
        for trade in self._view.movements(self._accounts, chains, windows[0].start, ids):
            if trade.effect != ADJUSTMENT and any(
                start <= trade.at < end and trade.series in series for start, end, series in windows
            ):
                yield trade


def _carried(
    rulebook: Rulebook, series: set[SeriesName], since: Moment, moment: Moment
) -> set[SeriesName]:
    """What the series listed just before `since` have become."""
    return {rulebook.carried(name, since - 1, moment)[0] for name in series}
