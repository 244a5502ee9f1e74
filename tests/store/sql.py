"""What a database's administrator can do to a ledger, past its own code."""

from contextlib import closing, contextmanager

from sqlalchemy import text

from ledger.store.backends import backend_for


@contextmanager
def connected(db):
    backend = backend_for(db)
    try:
        with closing(backend.connect(create=True)) as connection:
            yield connection
            connection.commit()
    finally:
        backend.engine.dispose()


def execute(db, *statements):
    with connected(db) as connection:
        for statement in statements:
            connection.execute(text(statement))


def fetch(db, query):
    with connected(db) as connection:
        return [tuple(row) for row in connection.execute(text(query))]


def journal_of(db):
    return [fetch(db, f"SELECT * FROM {table} ORDER BY 1") for table in ("events", "commits")]


def is_postgres(db):
    return db.startswith("postgres")


@contextmanager
def unguarded(db):
    """Takes the append-only triggers off, and puts them back."""
    if is_postgres(db):
        off = [f"ALTER TABLE {table} DISABLE TRIGGER USER" for table in ("events", "commits")]
        on = [statement.replace("DISABLE", "ENABLE") for statement in off]
    else:
        triggers = dict(fetch(db, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"))
        off, on = [f"DROP TRIGGER {name}" for name in triggers], triggers.values()
    execute(db, *off)
    yield
    execute(db, *on)


def tamper(db, *statements):
    with unguarded(db):
        execute(db, *statements)
