"""eventsourcing's own suites for a recorder, without those that only time it."""

from contextlib import closing
from uuid import uuid4

import pytest
from eventsourcing.tests import persistence as suites

from ledger.store.database import Database
from ledger.store.recorder import Journal
from ledger.store.tracking import Tracker


class SilentJournal(Journal):
    """The suite for aggregates wants no sequence numbers back."""

    def insert_events(self, stored_events, **options):
        super().insert_events(stored_events, **options)


class OnADatabase:
    test_performance = None
    test_concurrent_throughput = None

    @pytest.fixture(autouse=True)
    def _database(self, request):
        with closing(Database(request.getfixturevalue(self.db))) as self.database:
            with self.database.writing():
                pass
            yield

    def new_originator_id(self):
        return str(uuid4())

    def create_recorder(self):
        return self.recorder_class(self.database)


class TestAggregatesOnSQLite(OnADatabase, suites.AggregateRecorderTestCase):
    db, recorder_class = "sqlite_db", SilentJournal


class TestAggregatesOnPostgreSQL(TestAggregatesOnSQLite):
    db = "postgres_db"


class TestApplicationOnSQLite(OnADatabase, suites.ApplicationRecorderTestCase):
    db, recorder_class = "sqlite_db", Journal


class TestApplicationOnPostgreSQL(TestApplicationOnSQLite):
    db = "postgres_db"


class TestOrderOnSQLite(OnADatabase, suites.NonInterleavingNotificationIDsBaseCase):
    db, recorder_class = "sqlite_db", Journal


class TestOrderOnPostgreSQL(TestOrderOnSQLite):
    db = "postgres_db"


class TestTrackingOnSQLite(OnADatabase, suites.TrackingRecorderTestCase):
    db, recorder_class = "sqlite_db", Tracker


class TestTrackingOnPostgreSQL(TestTrackingOnSQLite):
    db = "postgres_db"
