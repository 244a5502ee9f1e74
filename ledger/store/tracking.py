"""How far each follower has read the journal."""

from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder
from sqlalchemy import bindparam, select

from ledger.store.database import Database
from ledger.store.schema import tracking as positions

_POSITION = select(positions.c.sequence).where(positions.c.follower == bindparam("name"))


class Tracker(TrackingRecorder):
    """Joins the transaction under way, so a follower's tables and position move together."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def insert_tracking(self, tracking: Tracking) -> None:
        name, sequence = tracking.application_name, tracking.notification_id
        with self._database.writing() as connection:
            if self.has_tracking_id(name, sequence):
                raise IntegrityError(f"{name} has already followed event {sequence}")
            connection.execute(positions.delete().where(positions.c.follower == name))
            connection.execute(positions.insert(), {"follower": name, "sequence": sequence})

    def max_tracking_id(self, application_name: str) -> int | None:
        with self._database.reading() as connection:
            position: int | None = connection.scalar(_POSITION, {"name": application_name})
        return position

    def forget(self, prefix: str) -> None:
        with self._database.writing() as connection:
            connection.execute(positions.delete().where(positions.c.follower.startswith(prefix)))
