"""The books, with the little more that a server needs of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, TypeAlias, Unpack

from backoffice.answers import Query, Receipt
from backoffice.books import Books
from backoffice.files.source import InputFile
from backoffice.files.tables import ReadOptions
from ledger.domain.accounts import AccountId
from ledger.domain.clock import paris_time
from ledger.domain.points import KnownAt
from ledger.store.tokens import Tokens
from projections.queries.emptiness import last_active_day

ImportKind: TypeAlias = Literal[
    "trades", "orders", "contracts", "prices", "dividends", "equalisation"
]


@dataclass(frozen=True, slots=True)
class Bearings:
    """Where a visitor stands in the journal, and the names that they may choose among."""

    sequence: int = 0
    latest: int = 0
    recorded_at: datetime | None = None
    accounts: list[AccountId] = field(default_factory=list)
    contracts: list[str] = field(default_factory=list)


class ServedBooks(Books):
    def import_upload(
        self, kind: ImportKind, files: list[InputFile], options: ReadOptions, dry_run: bool
    ) -> Receipt:
        record: Callable[..., Receipt] = getattr(self, f"import_{kind}")
        return record(*files, options=options, dry_run=dry_run)

    @property
    def tokens(self) -> Tokens:
        return Tokens(self._office.ledger.database)

    def bearings(self, known_at: KnownAt | None = None) -> Bearings:
        with self._office.view({"known_at": known_at}) as (view, scope):
            commit = view.ledger.journal.last_commit(up_to=view.sequence)
            return Bearings(
                view.sequence,
                view.ledger.sequence_at(),
                paris_time(commit.recorded_at) if commit else None,
                sorted(view.accounts(scope).values()),
                sorted(view.rulebook.contracts),
            )

    def end_of_commit(self, sequence: int) -> int:
        """The first state of knowledge that has that event."""
        ledger = self._office.ledger
        with ledger.database.reading():
            return ledger.journal.commit_of(sequence).last_sequence

    def last_active_day(self, **query: Unpack[Query]) -> date | None:
        with self._office.view(query) as (view, scope):
            return last_active_day(view, scope)
