"""Movements and findings: only what a commit touched is folded again, from when it was touched.

The unit is a lane: one expiry in one family of contracts. No notice takes a position out of it.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias

from ledger.domain.clock import Moment
from ledger.domain.entries import ADJUSTMENT, BUY_TO_OPEN, SELL_TO_OPEN, Entry
from ledger.domain.findings import Finding
from ledger.domain.fold import Fold, Movement
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import ChainName, SeriesName, series_named
from projections import tables
from projections.sql import batched, fetch, total, values
from projections.upkeep.draft import Draft
from projections.upkeep.open_interest import OpenInterestUpkeep

Lane: TypeAlias = tuple[ChainName, ...]

_LANES_IN_A_QUERY = 500
_ENTRIES_IN_AN_INSERT = 5000
_CARRIED = 0  # in place of a sequence, on an entry that only brings the balance forward


@dataclass(slots=True)
class _Touch:
    since: Moment
    entries: list[Entry] = field(default_factory=list)


@dataclass(slots=True)
class _Work:
    """One account's fold, and the rows that its result replaces, each with its `known_from`."""

    entries: list[Entry] = field(default_factory=list)
    movements: dict[Movement, int] = field(default_factory=dict)
    findings: dict[Finding, int] = field(default_factory=dict)


class PositionUpkeep:
    def __init__(self, draft: Draft, totals: OpenInterestUpkeep) -> None:
        self._draft = draft
        self._names = draft.names
        self._totals = totals
        self._touched: dict[tuple[int, Lane], _Touch] = {}
        self._lanes: dict[SeriesName, Lane] = {}

    def open_accounts(self, rulebook: Rulebook, entries: dict[int, list[Entry]]) -> None:
        """An account with no past needs nothing read back."""
        work: dict[int, _Work] = {}
        size = 0
        for account_id in sorted(entries):
            work[account_id] = _Work(entries.pop(account_id))
            size += len(work[account_id].entries)
            if size >= _ENTRIES_IN_AN_INSERT or not entries:
                self._fold(rulebook, work)
                work, size = {}, 0

    def touch(self, rulebook: Rulebook, account_id: int, series: SeriesName, at: Moment) -> _Touch:
        if (lane := self._lanes.get(series)) is None:
            contract, expiry, _, _ = series_named(series)
            lane = tuple(f"{code} {expiry}" for code in sorted(rulebook.family(contract)))
            self._lanes[series] = lane
        touch = self._touched.setdefault((account_id, lane), _Touch(at))
        touch.since = min(touch.since, at)
        return touch

    def refold(self, rulebook: Rulebook, dead: set[int]) -> None:
        """Folds the touched lanes again, without the entries that were amended or cancelled."""
        touched, self._touched = self._touched, {}
        self._names.chains.find(name for _, lane in touched for name in lane)
        for batch in batched(sorted(touched), _LANES_IN_A_QUERY):
            work: dict[int, _Work] = defaultdict(_Work)
            chain_ids, keys = self._names.chains.ids, []
            for account_id, lane in batch:
                touch = touched[account_id, lane]
                work[account_id].entries += touch.entries
                keys += [(account_id, chain_ids[c], touch.since) for c in lane if c in chain_ids]
            if keys:
                self._read_back(keys, work, dead)
            self._fold(rulebook, work)

    def _read_back(
        self, keys: list[tuple[int, int, Moment]], work: dict[int, _Work], dead: set[int]
    ) -> None:
        def select(columns: str, table: str, rest: str) -> list[Any]:
            with self._draft.database.reading() as connection:
                return fetch(
                    connection,
                    f"""WITH t (account_id, chain_id, since) AS ({values(keys)})
                    SELECT m.account_id, s.name, {columns}
                    FROM t CROSS JOIN {table} m CROSS JOIN series s
                    WHERE m.account_id = t.account_id AND m.chain_id = t.chain_id
                      AND s.id = m.series_id AND m.known_to IS NULL AND {rest}""",
                )

        for account, series, since, long, short in select(
            f"t.since, {total('m.long')}, {total('m.short')}",
            "movements",
            "m.at < t.since GROUP BY m.account_id, s.name, t.since",
        ):
            work[account].entries += [
                (since - 1, "", _CARRIED, series, effect, quantity)
                for effect, quantity in ((BUY_TO_OPEN, long), (SELL_TO_OPEN, short))
                if quantity
            ]
        for account, series, at, subject, sequence, *change, known_from in select(
            "m.at, m.subject, m.sequence, m.effect, m.quantity, m.long, m.short, m.known_from",
            "movements",
            "m.at >= t.since",
        ):
            movement = (at, subject, sequence, series, *change)
            work[account].movements[movement] = known_from
            if change[0] != ADJUSTMENT and sequence not in dead:
                work[account].entries.append(movement[:6])
        for account, series, kind, at, sequence, detail, known_from in select(
            "m.kind, m.at, m.sequence, m.detail, m.known_from", "findings", "m.at >= t.since"
        ):
            work[account].findings[Finding(kind, series, at, sequence, detail)] = known_from

    def _fold(self, rulebook: Rulebook, work: dict[int, _Work]) -> None:
        moved: dict[int, list[Movement]] = {}
        found: list[tuple[int, Finding]] = []
        for account, w in work.items():
            old_movements, old_findings = w.movements, w.findings
            fold = Fold(rulebook, sorted(w.entries))
            # What is unchanged is taken out of the old, leaving there only what must go.
            moved[account] = [
                movement
                for movement in fold.movements
                if movement[2] != _CARRIED
                and not (old_movements and old_movements.pop(movement, 0))
            ]
            found += [
                (account, finding)
                for finding in fold.findings
                if finding.sequence != _CARRIED and not old_findings.pop(finding, None)
            ]
        self._retire(work)
        self._insert(moved, found)

    def _insert(self, moved: dict[int, list[Movement]], found: list[tuple[int, Finding]]) -> None:
        every = [*chain.from_iterable(moved.values())]
        tracks = iter(self._totals.tracks([*map(itemgetter(3), every)]))
        known_from = self._draft.known_from
        rows: list[tuple[Any, ...]] = []
        for account, movements in moved.items():
            own = []
            for movement, (chain_id, series_id, changes) in zip(movements, tracks, strict=False):
                at, subject, sequence, _, effect, quantity, long, short = movement
                changes.extend((at, long, short))
                own.append((
                    account, chain_id, series_id, at, sequence, known_from,
                    subject, effect, quantity, long, short,
                ))  # fmt: skip
            # Rows near the order of the table's key are appended, not fitted in one by one.
            rows += sorted(own, key=itemgetter(1))
        self._draft.database.insert(tables.movements, rows)
        self._names.ensure_series(finding.series for _, finding in found)
        keys = self._names.keys
        rows = [
            (account, *keys[series], at, sequence, known_from, kind, detail)
            for account, (kind, series, at, sequence, detail) in found
        ]
        self._draft.database.insert(tables.findings, rows)

    def _retire(self, work: dict[int, _Work]) -> None:
        self._names.ensure_series(
            [movement[3] for w in work.values() for movement in w.movements]
            + [finding.series for w in work.values() for finding in w.findings]
        )
        keys, movements = self._names.keys, []
        for account, w in work.items():
            for (at, _, sequence, series, _, _, long, short), known_from in w.movements.items():
                self._totals.tracks([series])[0][2].extend((at, -long, -short))
                movements.append((account, *keys[series], at, sequence, known_from))
        findings = [
            (account, *keys[finding.series], finding.at, finding.sequence, known_from, finding.kind)
            for account, w in work.items()
            for finding, known_from in w.findings.items()
        ]
        self._draft.retire(tables.movements, movements)
        self._draft.retire(tables.findings, findings)
