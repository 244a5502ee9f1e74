import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.exc import DBAPIError

from backoffice import Books, Refused
from ledger.store import schema
from tests.store.sql import connected, execute, fetch, is_postgres, journal_of


def test_the_migrations_make_the_tables_that_the_code_expects(clerk, db):
    def is_journal(name, kind, _parents):
        return kind != "table" or name in schema.metadata.tables

    with connected(db) as connection:
        context = MigrationContext.configure(connection, opts={"include_name": is_journal})
        assert compare_metadata(context, schema.metadata) == []
    assert fetch(db, "SELECT version FROM ledger_format") == [(schema.FORMAT,)]


def test_the_database_itself_refuses_to_change_the_journal(clerk, db):
    changes = [
        "UPDATE events SET state = '{}'",
        "DELETE FROM events WHERE sequence = 5",
        "DELETE FROM events",
        "UPDATE commits SET actor = 'another'",
        "DELETE FROM commits",
    ]
    if is_postgres(db):
        changes += ["TRUNCATE events", "TRUNCATE commits"]
    else:
        rest = "topic, subject, '{}', hash FROM events WHERE sequence = 1"
        changes += [
            f"REPLACE INTO events SELECT sequence, 'another', version, {rest}",
            f"REPLACE INTO events SELECT 99, originator, version, {rest}",
            "REPLACE INTO commits SELECT * FROM commits",
        ]
    before = journal_of(db)
    for change in changes:
        with pytest.raises(DBAPIError, match="append-only"):
            execute(db, change)
    assert journal_of(db) == before


def test_a_newer_format_is_refused_even_by_books_that_were_open(clerk, db):
    execute(db, "UPDATE ledger_format SET version = version + 1")
    with Books(db) as fresh:
        for act in (fresh.positions, fresh.rebuild, clerk.books.verify, clerk.split):
            with pytest.raises(Refused, match="Upgrade position-ledger"):
                act()
