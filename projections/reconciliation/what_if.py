"""Would the statement match, if the notices were otherwise?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ledger.domain.clock import Moment, day_of, start_of
from ledger.domain.entries import Entry
from ledger.domain.events import Cause
from ledger.domain.fold import Fold
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import SeriesName
from projections.reconciliation.comparison import FLAT, Held, Place
from projections.reconciliation.evidence import Lane
from projections.reconciliation.inquiry import Inquiry


class Fit(NamedTuple):
    """Differences that are one position under two names, or under two sets of terms."""

    places: list[Place]
    left_over: str
    """What would still differ. Blank if the fit is exact."""

    def conclude(self, inquiry: Inquiry, cause: Cause, detail: str) -> None:
        if inquiry.is_open(*self.places):
            inquiry.conclude(self.places, cause, detail + self.left_over)


@dataclass(frozen=True, slots=True)
class WhatIf:
    rulebook: Rulebook
    until: Moment
    """The notices up to here apply. Trades after the statement's date never do."""
    is_estimate: bool = False
    """Its ratio was worked back from rounded strikes, so its lots may be a little out."""

    def positions(self, entries: list[Entry]) -> dict[SeriesName, Held]:
        return Fold(self.rulebook, entries, self.until, keep_movements=False).positions()

    def fits(self, inquiry: Inquiry, lane: Lane) -> Iterator[Fit]:
        comparison, owner = inquiry.comparison, lane[0].owner
        entries = inquiry.evidence.entries_in(lane)
        held = self.positions(entries)
        for names in self._namesakes(inquiry, entries):
            group = {Place(owner, name): held.get(name, FLAT) for name in sorted(names)}
            if not (places := [place for place in group if inquiry.is_open(place)]):
                continue
            wrong = [p for p in group if not self._agrees(inquiry, p, group[p])]
            if not wrong:
                yield Fit(places, "")
                continue
            # The names alone can tell, where a second fault hides behind the first.
            changed = [p for p in group if (group[p] == FLAT) != (comparison.held(p) == FLAT)]
            if all(comparison.is_stated(p) == (group[p] != FLAT) for p in changed) and any(
                map(comparison.is_stated, changed)
            ):
                yield Fit(places, self._left_over(inquiry, wrong[0], group[wrong[0]]))

    def _namesakes(self, inquiry: Inquiry, entries: list[Entry]) -> list[set[SeriesName]]:
        """The series, grouped so that a trade stays in its group under either set of notices."""
        view = inquiry.view
        groups: dict[SeriesName, set[SeriesName]] = {}
        for series, day_start in {(entry[3], start_of(day_of(entry[0]))) for entry in entries}:
            actual, _ = view.rulebook.carried(series, day_start, view.as_of)
            supposed, _ = self.rulebook.carried(series, day_start, self.until)
            one, other = (groups.setdefault(name, {name}) for name in (actual, supposed))
            if one is not other:
                smaller, larger = sorted((one, other), key=len)
                larger |= smaller
                groups.update(dict.fromkeys(smaller, larger))
        return sorted({id(group): group for group in groups.values()}.values(), key=min)

    def _agrees(self, inquiry: Inquiry, place: Place, held: Held) -> bool:
        comparison = inquiry.comparison
        stated_lot = comparison.stated(place).lot_size
        if not comparison.agrees(place, held):
            return False
        if not stated_lot or not comparison.is_stated(place):
            return True
        slack = 1 + stated_lot // 200 if self.is_estimate else 0
        return abs(self._lot(place) - stated_lot) <= slack

    def _lot(self, place: Place) -> int:
        return self.rulebook.lot_size(place.series, day_of(self.until))

    def _left_over(self, inquiry: Inquiry, place: Place, held: Held) -> str:
        if inquiry.comparison.agrees(place, held):
            ours = f"a lot of {self._lot(place)}"
        else:
            ours = f"long {held[0]:,} and short {held[1]:,}"
        return f" That is not all: {place.series} would still differ, with {ours} in the ledger."
