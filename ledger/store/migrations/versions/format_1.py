"""Format 1: events, commits, tracking and tokens."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_INT = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_REFUSAL = "the journal is append-only"


def upgrade() -> None:
    op.create_table("ledger_format", sa.Column("version", sa.Integer, nullable=False))
    op.execute("INSERT INTO ledger_format VALUES (1)")
    op.create_table(
        "events",
        sa.Column("sequence", _INT, primary_key=True, autoincrement=False),
        sa.Column("originator", _NAME, nullable=False),
        sa.Column("version", _INT, nullable=False),
        sa.Column("topic", _NAME, nullable=False),
        sa.Column("subject", _NAME, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("hash", sa.LargeBinary, nullable=False),
    )
    op.create_index("events_by_version", "events", ["originator", "version"], unique=True)
    op.create_index("events_by_subject", "events", ["originator", "subject"])
    op.create_table(
        "commits",
        sa.Column("last_sequence", _INT, primary_key=True, autoincrement=False),
        sa.Column("first_sequence", _INT, nullable=False),
        sa.Column("recorded_at", _INT, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("source", sa.Text),
        sa.Column("digest", sa.Text),
        sa.Column("hash", sa.LargeBinary, nullable=False),
    )
    op.create_index("commits_by_time", "commits", ["recorded_at", "last_sequence"])
    op.create_table(
        "tracking",
        sa.Column("follower", _NAME, primary_key=True),
        sa.Column("sequence", _INT, nullable=False),
    )
    op.create_table(
        "tokens",
        sa.Column("digest", _NAME, primary_key=True),
        sa.Column("name", _NAME, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("members", sa.Text),
        sa.Column("seal", sa.Text, nullable=False),
        sa.Column("created_at", _INT, nullable=False),
        sa.Column("revoked_at", _INT),
    )
    if op.get_bind().dialect.name == "postgresql":
        _guard_postgresql()
    else:
        _guard_sqlite()


def _guard_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION refuse_journal_change() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in ("events", "commits"):
        op.execute(
            f"CREATE TRIGGER {table}_stay BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_journal_change()"
        )


def _guard_sqlite() -> None:
    for table in ("events", "commits"):
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_refuse_{change} BEFORE {change} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
    # INSERT OR REPLACE deletes the row in its way without firing a delete trigger.
    unique_keys = {
        "events": [
            "sequence = NEW.sequence",
            "(originator, version) = (NEW.originator, NEW.version)",
        ],
        "commits": ["last_sequence = NEW.last_sequence"],
    }
    for table, keys in unique_keys.items():
        taken = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {key})" for key in keys)
        op.execute(
            f"CREATE TRIGGER {table}_refuse_replace BEFORE INSERT ON {table} WHEN {taken} "
            f"BEGIN SELECT RAISE(FAIL, '{_REFUSAL}'); END"
        )
