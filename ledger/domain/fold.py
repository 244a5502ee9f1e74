"""The fold of an account: its entries, merged with the notices in business time."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from ledger.domain.adjustment import Adjustment
from ledger.domain.clock import Moment
from ledger.domain.entries import ADJUSTMENT, RULES, Entry, trade_id_of
from ledger.domain.findings import Finding, finding
from ledger.domain.numbers import plain
from ledger.domain.rulebook import Rulebook, Version
from ledger.domain.series import SeriesName, series_named, series_order

# An entry, then the changes that it made to long and to short. A notice's has the effect
# ADJUSTMENT, and the notice's id in place of a trade's.
Movement: TypeAlias = tuple[Moment, str, int, SeriesName, int, int, int, int]

_END_OF_TIME: Moment = 1 << 62


class Fold:
    """Runs once, on construction. `entries` must be in business order, which is sorted order."""

    def __init__(
        self,
        rulebook: Rulebook,
        entries: Sequence[Entry],
        until: Moment = _END_OF_TIME,
        *,
        keep_movements: bool = True,
    ) -> None:
        self.movements: list[Movement] = []
        self.findings: list[Finding] = []
        self._rulebook = rulebook
        self._until = until
        self._keep_movements = keep_movements
        self._held: dict[SeriesName, list[int]] = {}  # long, short, and the series' last moment
        self._series_of: dict[str, list[SeriesName]] = defaultdict(list)
        done = 0
        for version in rulebook.live:
            at = version.at
            if at > until:
                break
            # A notice takes effect before anything else of its day.
            reached = bisect_left(entries, (at,), done)
            if reached > done:
                self._book(entries[done:reached])
                done = reached
            named = *version.notice.contracts, *version.notice.new_codes.values()
            if not self._series_of.keys().isdisjoint(named):
                self._adjust(version)
        self._book(entries[done : bisect_left(entries, (until + 1,), done)])

    def positions(self) -> dict[SeriesName, tuple[int, int]]:
        """Long and short at `until`, without flat or expired positions."""
        return {
            series: (long, short)
            for series, (long, short, last_moment) in self._held.items()
            if (long or short) and self._until <= last_moment
        }

    def _position(self, series: SeriesName) -> list[int]:
        if (position := self._held.get(series)) is None:
            position = self._held[series] = [0, 0, self._rulebook.last_moment(series)]
            self._series_of[series.partition(" ")[0]].append(series)
        return position

    def _book(self, entries: Iterable[Entry]) -> None:
        held, keep, move = self._held, self._keep_movements, self.movements.append
        for at, subject, sequence, series, effect, quantity in entries:
            position = held.get(series) or self._position(series)
            buys, closes, opens, excess = RULES[effect]
            opposite = (position[1] if buys else position[0]) if closes else 0
            closed = opposite if opposite < quantity else quantity
            opened = quantity - closed if opens else 0
            long, short = (opened, -closed) if buys else (-closed, opened)
            position[0] += long
            position[1] += short
            if keep:
                move((at, subject, sequence, series, effect, quantity, long, short))
            if at > position[2]:
                facts = {"id": trade_id_of(subject), "expiry": self._rulebook.expiry_day(series)}
                self.findings.append(finding("trade_after_expiry", series, at, sequence, **facts))
            elif excess and closed < quantity:
                facts = {"id": subject, "quantity": quantity, "excess": quantity - closed}
                self.findings.append(finding(excess, series, at, sequence, **facts))

    def _adjust(self, version: Version) -> None:
        # All of a contract's strikes move at once: one's new value may be another's old one.
        changes: dict[SeriesName, list[int]] = defaultdict(lambda: [0, 0])
        sources: dict[SeriesName, list[SeriesName]] = defaultdict(list)
        for series, long, short in self._open_in(version.notice.contracts):
            if adjustment := self._rulebook.adjustment(version, series):
                self.findings += self._doubts(version, adjustment, series)
                new = adjustment.series_after(series)
                sources[new].append(series)
                changes[series][0] -= long
                changes[series][1] -= short
                changes[new][0] += long * adjustment.multiplier
                changes[new][1] += short * adjustment.multiplier
        self.findings += self._collisions(version, sources)
        for series, (long, short) in changes.items():
            if long or short:
                position = self._position(series)
                position[0] += long
                position[1] += short
                cause = version.at, version.notice.id, version.sequence
                self.movements.append((*cause, series, ADJUSTMENT, 0, long, short))

    def _open_in(self, contracts: Iterable[str]) -> Iterator[tuple[SeriesName, int, int]]:
        for contract in contracts:
            for series in self._series_of.get(contract, ()):
                long, short, _ = self._held[series]
                if long or short:
                    yield series, long, short

    def _doubts(
        self, version: Version, adjustment: Adjustment, series: SeriesName
    ) -> Iterator[Finding]:
        where = series, version.at, version.sequence
        notice = version.notice.id
        if not adjustment.applies:
            yield finding("no_open_interest", *where, notice=notice)
        strike = series_named(series).strike
        if strike is not None and not adjustment.strike_after(strike):
            yield finding("strike_rounds_to_zero", *where, notice=notice, strike=plain(strike))
        old = self._rulebook.lot_before(adjustment)
        published, computed = adjustment.published_lot, adjustment.computed_lot(old)
        if published and published != computed:
            lots = {"old": old, "published": published, "computed": computed}
            yield finding("lot_mismatch", *where, notice=notice, **lots)
        elif not computed:
            yield finding("lot_rounds_to_zero", *where, notice=notice, old=old)

    def _collisions(
        self, version: Version, sources: dict[SeriesName, list[SeriesName]]
    ) -> Iterator[Finding]:
        when, notice = (version.at, version.sequence), version.notice.id
        for new, olds in sources.items():
            if len(olds) > 1:
                strikes = [old.rpartition(" ")[2] for old in sorted(olds, key=series_order)]
                merged = " and ".join(strikes)
                yield finding("strikes_merged", new, *when, notice=notice, strikes=merged)
        for old_code, code in version.notice.new_codes.items():
            for series, _, _ in self._open_in([code]):
                moved = self._rulebook.adjustment(
                    version, f"{old_code} {series_named(series).expiry}"
                )
                if moved and moved.applies:
                    yield finding("code_in_use", series, *when, notice=notice, contract=code)
