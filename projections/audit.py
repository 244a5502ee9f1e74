"""Whether the projections are what the journal gives."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any

from sqlalchemy import Column, Select, Table, inspect, select

from ledger.aggregates.account import ACCOUNTS, Account, account_of
from ledger.application import Ledger
from ledger.domain.entries import Entry
from ledger.domain.findings import Finding
from ledger.domain.fold import Fold, Movement
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import series_named
from ledger.progress import Progress
from ledger.store.audit import Flaw
from ledger.store.database import Database
from projections import shape, tables, views
from projections.projector import Projector

_CURE = "Run `posledger rebuild`."


def check_projections(ledger: Ledger, progress: Progress) -> list[Flaw]:
    """Only reads the ledger, from one snapshot. Its chain must be sound."""
    with ledger.database.reading():
        faults = [*_shape_faults(ledger)] or [*_row_faults(ledger, progress)]
        if faults:
            return [Flaw("projection_differs", f"{fault} {_CURE}") for fault in faults]
        # The rows are those that the projector makes, so what follows would be a fault in it.
        return [
            Flaw("replay_differs", f"{fault} This is a defect in position-ledger: report it.")
            for fault in _replay_faults(ledger, progress)
        ]


def _shape_faults(ledger: Ledger) -> Iterator[str]:
    with ledger.database.reading() as connection:
        position, head = Projector(ledger).position(), ledger.sequence_at()
        if position is None and not head:
            return
        if position is None:
            yield "This release has not made its projections yet, or their position is lost."
            return
        if position != head:
            yield f"The projections stand at event {position}, and the journal ends at {head}."
        for table in shape.misshapen(connection):
            yield f"Table {table.name} is missing, or its columns or indexes were changed."
        for name in sorted(views.VIEWS.keys() - inspect(connection).get_view_names()):
            yield f"View {name} is missing."


def _row_faults(ledger: Ledger, progress: Progress) -> Iterator[str]:
    """Projects the journal again into a scratch file, and compares every row of every table."""
    if Projector(ledger).position() is None:
        return
    with (
        tempfile.TemporaryDirectory(prefix="posledger-") as folder,
        closing(Database(Path(folder, "scratch.db"))) as scratch,
        scratch.writing(dry_run=True),
    ):
        Projector(ledger, scratch).catch_up(progress)
        for done, table in enumerate(tables.metadata.sorted_tables):
            progress("Comparing tables", done, len(tables.metadata.tables))
            query = select(table).order_by(*table.primary_key)
            with ledger.database.streaming(query) as stored, scratch.streaming(query) as rebuilt:
                if difference := _first_difference(stored, rebuilt):
                    yield f"Table {table.name} {difference}."


def _replay_faults(ledger: Ledger, progress: Progress) -> Iterator[str]:
    streams = ledger.journal.streams(ACCOUNTS)
    for done, stream in enumerate(streams):
        progress("Replaying accounts", done, len(streams))
        if difference := _differs_from_replay(ledger, stream):
            yield f"The projection of account {account_of(stream)} {difference}."


def _differs_from_replay(ledger: Ledger, stream: str) -> str | None:
    """An account is folded from its start, where the projector folds what each commit touches."""
    entries = ledger.load(Account(stream)).entries()
    findings: list[Finding] = []

    def movements() -> Iterator[Movement]:
        for fold in _folds_by_expiry(ledger.rules().rulebook, entries):
            findings.extend(fold.findings)
            yield from sorted(fold.movements)

    m, f, series = tables.movements.c, tables.findings.c, tables.series.c.name
    moved = m.at, m.subject, m.sequence, series, m.effect, m.quantity, m.long, m.short
    query = _live(tables.movements, stream, moved).order_by(tables.chains.c.expiry, *moved[:4])
    with ledger.database.streaming(query) as stored:
        if difference := _first_difference(stored, movements()):
            return difference
    found = f.kind, series, f.at, f.sequence, f.detail
    query = _live(tables.findings, stream, found).order_by(*found[:4])
    with ledger.database.streaming(query) as stored:
        return _first_difference(stored, sorted(findings))


def _folds_by_expiry(rulebook: Rulebook, entries: Iterable[Entry]) -> Iterator[Fold]:
    """No notice moves a position to another expiry, so only one need be in memory at a time."""
    by_expiry: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_expiry[series_named(entry[3]).expiry].append(entry)
    for expiry in sorted(by_expiry):
        yield Fold(rulebook, by_expiry[expiry])


def _live(table: Table, stream: str, columns: tuple[Column[Any], ...]) -> Select[Any]:
    """An account's rows at the latest knowledge. Their first four columns tell them apart."""
    accounts, series, chains = tables.accounts.c, tables.series, tables.chains
    account_id = select(accounts.id).where(accounts.stream == stream).scalar_subquery()
    return (
        select(*columns)
        .join_from(table, series, series.c.id == table.c.series_id)
        .join(chains, chains.c.id == table.c.chain_id)
        .where(table.c.account_id == account_id, table.c.known_to.is_(None))
    )


def _first_difference(stored: Iterable[Any], expected: Iterable[Any]) -> str | None:
    for has, should_have in zip_longest(stored, expected):
        if has != should_have:
            return f"has {has or 'no row'} where the journal gives {should_have or 'no row'}"
    return None
