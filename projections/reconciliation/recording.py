"""A comparison and its findings, as the events of a run."""

from base64 import b32encode
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple, cast

from sqlalchemy import select

from ledger.aggregates.reconciliation import (
    RECONCILIATION,
    RUNS,
    Log,
    Part,
    Standing,
    stream_of_member,
)
from ledger.application import Ledger, Source
from ledger.domain.accounts import AccountId
from ledger.domain.clock import day_of, paris_time, spoken
from ledger.domain.events import (
    BreakFound,
    Explanation,
    Fact,
    MemberReconciled,
    StatementReconciled,
)
from ledger.store.schema import events
from projections.queries.view import View
from projections.reconciliation.comparison import Comparison, Place
from projections.reconciliation.inquiry import Finding
from projections.reconciliation.record import Record
from projections.reconciliation.results import Reconciliation


class _Explained(NamedTuple):
    place: Place
    finding: int
    why: Explanation


class Outcome:
    """What a run found. It gets its number, and its breaks their ids, when it meets the record."""

    def __init__(
        self,
        comparison: Comparison,
        findings: Iterable[Finding],
        source: Source,
        warnings: Iterable[str],
        *,
        dated: bool,
    ) -> None:
        self._comparison = comparison
        self._source = source
        self._breaks: dict[str, list[_Explained]] = {m: [] for m in sorted(comparison.members)}
        for number, (places, why) in enumerate(findings, 1):
            for place in filter(comparison.is_asked, places):
                self._breaks[place.owner.member].append(_Explained(place, number, why))
        self._matched: dict[str, dict[str, int]] = defaultdict(dict)
        for (member, account), count in comparison.matched.items():
            self._matched[member][account] = count
        view, scope = comparison.view, comparison.scope
        self._run = StatementReconciled(
            file=source.name or "",
            digest=source.digest or "",
            as_of=view.as_of,
            dated=dated,
            sequence=view.sequence,
            account=scope.account,
            contract=scope.contract,
            totals={m: (sum(self._matched[m].values()), len(b)) for m, b in self._breaks.items()},
            warnings=tuple(warnings),
            access=None if scope.members is None else tuple(sorted(scope.members)),
        )

    def previewed(self, view: View) -> Reconciliation:
        """What `recorded` would give, without a write. `view` is of the latest knowledge."""
        record = Record(view, self._comparison.scope.members)
        standings = {member: record.standing(member) for member in self._breaks}
        number = view.ledger.journal.version(RUNS) + 1
        shown = record.shown(*self._events(number, standings))
        shown.run = None
        for row in shown.breaks:
            row.run = None
            if row.id and row.id.startswith(f"{number}-"):
                row.id = None
        return shown

    def recorded(self, view: View) -> Reconciliation:
        """Call it within a write, with a view of the latest knowledge."""
        ledger, record = view.ledger, Record(view, self._comparison.scope.members)
        standings = {member: record.standing(member) for member in self._breaks}
        fingerprint = self._fingerprint()
        for twin in ledger.about(RUNS, [fingerprint])[-1:]:
            number, earlier = twin.originator_version, cast(StatementReconciled, twin.fact)
            if not _books_changed(view, earlier.sequence, self._run.sequence) and all(
                standing.is_unmoved_by_repeating(number, earlier) for standing in standings.values()
            ):
                shown = record.run(number)
                shown.repeated = True
                # A later run may have come since this one was first made.
                shown.warnings = [*dict.fromkeys([*shown.warnings, *self._overruled(standings)])]
                return shown
        number = ledger.journal.version(RUNS) + 1
        run, parts = self._events(number, standings)
        with ledger.commit(self._source):
            append(ledger, RUNS, fingerprint, run)
            for member, part in parts.items():
                append(ledger, stream_of_member(member), str(number), part.found)
        shown = record.shown(run, parts)
        shown.recorded_at = paris_time(ledger.journal.commit_of(ledger.sequence_at()).recorded_at)
        shown.actor = self._source.actor
        return shown

    def _fingerprint(self) -> str:
        """It includes what was found, since the same bytes can be read in more than one way."""
        run = self._run
        when = run.as_of if run.dated else day_of(run.as_of)
        asked = run.digest, when, run.account, run.contract, run.access, run.totals
        found = [self._comparison.stated(b.place) for each in self._breaks.values() for b in each]
        return sha256(repr((asked, found)).encode()).hexdigest()

    def _events(
        self, number: int, standings: dict[str, Standing]
    ) -> tuple[StatementReconciled, dict[str, Part]]:
        run = replace(self._run, warnings=(*self._run.warnings, *self._overruled(standings)))
        ids: set[str] = set()
        return run, {m: self._part(number, run, m, standings[m], ids) for m in self._breaks}

    def _overruled(self, standings: dict[str, Standing]) -> list[str]:
        """The warning, if a later run keeps this one's breaks out of the open ones."""
        later = [part for each in standings.values() for part in each.overruling(self._run)]
        if not later:
            return []
        run, found = max(later, key=lambda part: (part.run.as_of, part.found.run))
        effect = "so `posledger breaks` shows what that run found, and not what this one finds"
        if run.as_of == self._run.as_of:
            cure = "To bring them up to date, reconcile without --known-at."
            return [f"Run {found.run} is of later books, {effect}. {cure}"]
        return [
            f"Run {found.run} is of a later statement, dated {spoken(run.as_of)}, {effect}. If "
            f"that date was mistyped, reconcile run {found.run}'s file again with the right "
            "--as-of, and then this one."
        ]

    def _part(
        self, number: int, run: StatementReconciled, member: str, standing: Standing, ids: set[str]
    ) -> Part:
        comparison, day, were_open = self._comparison, day_of(run.as_of), standing.open_breaks()
        earlier = self._earlier(member, were_open)
        explanations: dict[Explanation, int] = {}
        breaks = []
        for place, finding, why in self._breaks[member]:
            past, line = earlier.get(place), comparison.stated(place)
            long, short = comparison.held(place)
            breaks.append(
                BreakFound(
                    id=past.id if past else _new_id(number, place, ids),
                    first_seen=min(past.first_seen, day) if past else day,
                    account=place.owner.account,
                    series=place.series,
                    ledger_long=long,
                    ledger_short=short,
                    ledger_lot_size=comparison.lot_size(place.series),
                    statement_long=line.long,
                    statement_short=line.short,
                    statement_net=line.net,
                    statement_lot_size=line.lot_size,
                    finding=finding,
                    explanation=explanations.setdefault(why, len(explanations)),
                )
            )
        found = MemberReconciled(
            run=number,
            matched=self._matched[member],
            breaks=tuple(breaks),
            explanations=tuple(explanations),
            closed=(),
            standing=(),
        )
        after = standing.after(Part(run, found))
        still_open = {each.id for _, each in after.open_breaks()}
        closed = tuple(each.id for _, each in were_open if each.id not in still_open)
        runs = tuple(part.found.run for part in after.parts)
        return Part(run, replace(found, closed=closed, standing=runs))

    def _earlier(
        self, member: str, were_open: list[tuple[Part, BreakFound]]
    ) -> dict[Place, BreakFound]:
        """The open break that each of today's continues. A notice may have renamed its series."""
        view, today = self._comparison.view, {each.place for each in self._breaks[member]}
        earlier: dict[Place, BreakFound] = {}
        for part, found in were_open:
            renamed, _ = view.rulebook.carried(found.series, part.run.as_of, view.as_of)
            for series in (renamed, found.series):
                place = Place(AccountId(member, found.account), series)
                if place in today and place not in earlier:
                    earlier[place] = found
                    break
        return earlier


def append(ledger: Ledger, stream: str, subject: str, fact: Fact) -> None:
    log = Log(stream, ledger.journal.version(stream))
    log.trigger(subject, fact)
    ledger.store(log)


def _new_id(run: int, place: Place, taken: set[str]) -> str:
    """Not a serial number, whose gaps would count the breaks of other members."""
    digest = repr(tuple(map(str, place))).encode()
    while True:
        digest = sha256(digest).digest()
        if (id_ := f"{run}-{b32encode(digest[:5]).decode()[:5]}") not in taken:
            taken.add(id_)
            return id_


def _books_changed(view: View, one: int, other: int) -> bool:
    """Whether anything but runs and comments was recorded between two sequences."""
    between = events.c.sequence.between(min(one, other) + 1, max(one, other))
    query = select(events.c.sequence).where(
        between, ~events.c.originator.startswith(RECONCILIATION)
    )
    return view.connection.scalar(query.limit(1)) is not None
