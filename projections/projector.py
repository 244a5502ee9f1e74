"""The projections as a follower of the journal."""

from collections.abc import Iterator
from contextlib import contextmanager

from eventsourcing.persistence import Tracking

from ledger.application import Follow, Ledger
from ledger.domain.errors import Unavailable
from ledger.progress import Progress, quietly
from ledger.store.audit import require_unbroken
from ledger.store.database import Database
from ledger.store.tracking import Tracker
from projections import shape, tables, views
from projections.upkeep.commit import CommitUpkeep

_FAMILY = "projections/"
_NAME = f"{_FAMILY}{tables.VERSION}"


class Projector:
    """Advances in the writer's own transaction, so a query sees every finished write.

    Given another `database`, it builds the same tables there.
    """

    def __init__(self, ledger: Ledger, database: Database | None = None) -> None:
        self._ledger = ledger
        self._database = database or ledger.database
        self._tracker = Tracker(self._database)

    def position(self) -> int | None:
        """The last event projected; None if this release has not made its tables yet."""
        return self._tracker.max_tracking_id(_NAME)

    @contextmanager
    def following(self, first_sequence: int) -> Iterator[Follow]:
        if self.position() != first_sequence - 1:
            self.catch_up()
        with self._projecting(first_sequence) as follow:
            yield follow

    def catch_up(self, progress: Progress = quietly) -> None:
        with self._database.writing() as connection, self._ledger.database.reading():
            head, position = self._ledger.sequence_at(), self.position()
            if position is None:
                views.drop(connection)
                tables.metadata.drop_all(connection)
                self._empty()
                position = 0
            elif position > head:
                # Projecting again would wipe out the evidence.
                raise Unavailable(
                    f"The projections have seen event {position}, but the journal ends at {head}: "
                    "it may have been cut short. Run `posledger verify --head HASH`, and "
                    "`posledger rebuild` if the journal is whole."
                )
            while commits := self._ledger.journal.commits_from(position + 1):
                for commit in commits:
                    with self._projecting(commit.first_sequence) as follow:
                        for page in self._ledger.pages(commit.first_sequence, commit.last_sequence):
                            follow(page)
                            progress("Projecting events", page[-1].sequence if page else 0, head)
                position = commits[-1].last_sequence

    def rebuild(self, progress: Progress = quietly) -> None:
        with self._database.writing(create=False) as connection:
            require_unbroken(self._ledger.database, progress)
            shape.mend(connection)
            if self.position() is not None:
                self._empty()
            self.catch_up(progress)

    def _empty(self) -> None:
        with self._database.writing() as connection:
            tables.metadata.create_all(connection)
            views.create(connection)
            # Not DROP or TRUNCATE, which would shut readers out until the rebuild ends.
            for table in tables.metadata.sorted_tables:
                connection.execute(table.delete())
            self._tracker.forget(_FAMILY)
            self._tracker.insert_tracking(Tracking(_NAME, 0))

    @contextmanager
    def _projecting(self, first_sequence: int) -> Iterator[Follow]:
        upkeep = CommitUpkeep(self._ledger, self._database, first_sequence)
        yield upkeep.follow
        if upkeep.last_sequence >= first_sequence:
            upkeep.finish()
            self._tracker.insert_tracking(Tracking(_NAME, upkeep.last_sequence))
