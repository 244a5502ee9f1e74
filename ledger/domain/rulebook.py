"""The contracts and notices as known at one point: all that a position's terms depend on."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from ledger.domain.adjustment import Adjustment
from ledger.domain.calendar import ONE_DAY, expiry_day
from ledger.domain.clock import Moment, end_of, start_of
from ledger.domain.errors import NotFound
from ledger.domain.events import ContractListed, LotSizeSet, OrdersCancelled
from ledger.domain.notices import Notice
from ledger.domain.series import ChainName, SeriesName, chain_of, series_named


class Version(NamedTuple):
    """One reading of a notice."""

    notice: Notice
    sequence: int
    ids: tuple[str, ...]
    """Every id that the notice has had, the first one first."""

    @property
    def at(self) -> Moment:
        return start_of(self.notice.effective_date)


@dataclass(slots=True)
class _Lots:
    """One expiry's lots over time, in every contract of a family."""

    history: dict[str, list[tuple[date, int]]]
    before: dict[tuple[str, str], int] = field(default_factory=dict)  # by notice id and contract


class Rulebook:
    """Immutable. Answers are remembered, since a replay asks the same things many times."""

    def __init__(
        self,
        listed: Mapping[str, ContractListed],
        lots_set: Iterable[LotSizeSet] = (),
        live: Iterable[Version] = (),
        superseded: Iterable[Version] = (),
        cancellations: Iterable[OrdersCancelled] = (),
    ) -> None:
        self.listed = listed
        self.lots_set = tuple(lots_set)
        self.live = sorted(live, key=lambda v: (v.notice.effective_date, v.notice.id))
        """In the order in which they apply."""
        self.superseded = sorted(superseded, key=lambda version: version.sequence)
        self.cancellations = sorted(cancellations, key=lambda c: (c.day, c.notice_id))
        self.contracts = {**listed}
        """Those listed, and the new codes that notices made from them."""
        self._adjustments: dict[tuple[int, ChainName], Adjustment | None] = {}
        self._families: dict[str, frozenset[str]] = {}
        self._notices: dict[str, list[Version]] = defaultdict(list)
        self._lots: dict[tuple[frozenset[str], str], _Lots] = {}
        self._last_moments: dict[ChainName, Moment] = {}
        # A code from a superseded notice keeps its terms, for the trades stranded in it.
        renaming = [v for v in [*self.live, *reversed(self.superseded)] if v.notice.new_codes]
        known = -1
        while known < len(self.contracts):  # a new code may itself be renamed
            known = len(self.contracts)
            for version in renaming:
                self._inherit_codes(version)
        for version in self.live:
            for code in {*version.notice.contracts, *version.notice.new_codes.values()}:
                self._notices[code].append(version)

    def _inherit_codes(self, version: Version) -> None:
        for old, new in version.notice.new_codes.items():
            family = self.family(old) | self.family(new)
            self._families.update(dict.fromkeys(family, family))
            if new not in self.contracts and (origin := self.contracts.get(old)):
                by_ratio = Adjustment.of(version.notice, old, "", is_option=False)
                isin, lot = (
                    version.notice.new_isin or origin.isin,
                    by_ratio.lot_after(origin.lot_size),
                )
                self.contracts[new] = replace(origin, contract=new, isin=isin, lot_size=lot)

    def replacing(self, first_id: str, version: Version | None) -> "Rulebook":
        """What if a notice read as in `version`, or had never been issued?"""
        others = [v for v in self.live if v.ids[0] != first_id]
        dropped = [v for v in self.live if v.ids[0] == first_id]
        live = [*others, version] if version else others
        return Rulebook(self.listed, self.lots_set, live, [*self.superseded, *dropped])

    def contract(self, code: str) -> ContractListed:
        if code not in self.contracts:
            raise NotFound(f"{code} is not a listed contract. Add it with `import contracts`.")
        return self.contracts[code]

    def family(self, contract: str) -> frozenset[str]:
        """The codes between which a notice has ever moved positions, this one included."""
        return self._families.get(contract) or frozenset((contract,))

    def notices_on(self, contracts: Iterable[str]) -> list[Version]:
        found = {v.sequence: v for code in contracts for v in self._notices.get(code, ())}
        return sorted(found.values(), key=lambda v: (v.notice.effective_date, v.notice.id))

    def expiry_day(self, series: SeriesName) -> date:
        contract, expiry, _, _ = series_named(series)
        return expiry_day(expiry, self.contract(contract).expiry_friday)

    def last_moment(self, series: SeriesName) -> Moment:
        """A position is open through its expiry day, and gone the day after."""
        chain = chain_of(series)
        if (moment := self._last_moments.get(chain)) is None:
            moment = self._last_moments[chain] = end_of(self.expiry_day(chain))
        return moment

    def adjustment(self, version: Version, series: SeriesName) -> Adjustment | None:
        """None if the notice does not name the contract, or comes after the expiry."""
        key = version.sequence, chain_of(series)
        if key not in self._adjustments:
            self._adjustments[key] = self._adjustment(version, key[1])
        return self._adjustments[key]

    def _adjustment(self, version: Version, chain: ChainName) -> Adjustment | None:
        contract, expiry, _, _ = series_named(chain)
        if contract not in version.notice.contracts or contract not in self.contracts:
            return None
        if self.last_moment(chain) < version.at:
            return None
        is_option = self.contracts[contract].kind == "option"
        return Adjustment.of(version.notice, contract, expiry, is_option=is_option)

    def carried(self, series: SeriesName, start: Moment, end: Moment) -> tuple[SeriesName, int]:
        """What one contract held at `start` has become by `end`: its series, and how many."""
        count = 1
        for version in self.notices_on(self.family(series_named(series).contract)):
            if start < version.at <= end and (adjustment := self.adjustment(version, series)):
                series, count = adjustment.series_after(series), count * adjustment.multiplier
        return series, count

    def restating(self, chain: ChainName, start: Moment, end: Moment) -> int:
        """Like the count of `carried`, but an expired chain goes on with its contract."""
        contract, expiry, _, _ = series_named(chain)
        count = 1
        for version in self.notices_on(self.family(contract)):
            if start < version.at <= end and contract in version.notice.contracts:
                adjustment = self.adjustment(version, f"{contract} {expiry}") or Adjustment.of(
                    version.notice, contract, expiry, is_option=False
                )
                contract, count = adjustment.new_contract, count * adjustment.multiplier
        return count

    def lineage(self, series: SeriesName, day: date) -> list[Adjustment]:
        """The adjustments that led to this contract and expiry by `day`, the latest first."""
        contract, expiry, _, _ = series_named(series)
        found = []
        for version in reversed(self.notices_on(self.family(contract))):
            if version.notice.effective_date <= day:
                origin = _origin(version.notice, contract) or contract
                adjustment = self.adjustment(version, f"{origin} {expiry}")
                if adjustment and adjustment.applies:
                    found.append(adjustment)
                    contract = origin
        return found

    def isin(self, contract: str, day: date) -> str:
        return self._isin_before(contract, (day + ONE_DAY, ""))

    def _isin_before(self, contract: str, place: tuple[date, str]) -> str:
        """`place` is in the order of the notices: an effective date, then an id."""
        isin = self.contract(contract).isin
        for notice, _, _ in self._notices.get(contract, ()):
            if (own := (notice.effective_date, notice.id)) >= place:
                break
            origin = _origin(notice, contract)
            if notice.new_isin:
                isin = notice.new_isin
            elif origin and origin in self.contracts:
                isin = self._isin_before(origin, own)
        return isin

    def isins(self, contract: str) -> set[str]:
        """Every ISIN that the contract's underlying has had, or is due to have."""
        family = self.family(contract)
        isins = {self.contracts[code].isin for code in family if code in self.contracts}
        notices = [version.notice for version in self.notices_on(family)]
        return isins | {isin for n in notices for isin in (n.old_isin, n.new_isin) if isin}

    def lot_size(self, series: SeriesName, day: date) -> int:
        history = self.lot_history(series)
        return history[bisect_right(history, day, key=lambda step: step[0]) - 1][1]

    def lot_history(self, series: SeriesName) -> list[tuple[date, int]]:
        """Each lot with its first day. Of two for one day, the later one holds."""
        contract, expiry, _, _ = series_named(series)
        return self._lots_of(self.contract(contract).contract, expiry).history[contract]

    def lot_before(self, adjustment: Adjustment) -> int:
        lots = self._lots_of(adjustment.contract, adjustment.expiry)
        return lots.before[adjustment.notice.id, adjustment.contract]

    def _lots_of(self, contract: str, expiry: str) -> _Lots:
        key = self.family(contract), expiry
        if key not in self._lots:
            self._lots[key] = self._replay_lots(*key)
        return self._lots[key]

    def _replay_lots(self, family: frozenset[str], expiry: str) -> _Lots:
        codes = sorted(family & self.contracts.keys())
        lots = _Lots({code: [(date.min, self.contracts[code].lot_size)] for code in codes})
        steps: list[tuple[date, Version | LotSizeSet]] = [
            *((version.notice.effective_date, version) for version in self.notices_on(family)),
            *(
                (row.from_date or date.min, row)
                for row in self.lots_set
                if row.expiry == expiry and row.contract in family
            ),
        ]
        # The sort is stable, so a dated lot comes after that day's adjustments.
        for day, step in sorted(steps, key=lambda step: step[0]):
            if isinstance(step, LotSizeSet):
                lots.history[step.contract].append((day, step.lot_size))
                continue
            for code in codes:
                if adjustment := self.adjustment(step, f"{code} {expiry}"):
                    old = lots.before[step.notice.id, code] = lots.history[code][-1][1]
                    if adjustment.new_contract != code:
                        lots.history[code].append((day, self.contracts[code].lot_size))
                    lots.history[adjustment.new_contract].append((day, adjustment.lot_after(old)))
        return lots


def _origin(notice: Notice, new_code: str) -> str | None:
    return next((old for old, new in notice.new_codes.items() if new == new_code), None)
