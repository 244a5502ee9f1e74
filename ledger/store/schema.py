"""The journal's tables. They are a stored format: change them only with a migration."""

from sqlalchemy import (
    BigInteger,
    Column,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

FORMAT = 1

# INTEGER is 64 bits wide in SQLite, and only under that name does a key become the row's id.
Int = BigInteger().with_variant(Integer, "sqlite")
# Compared bytewise, so that both databases sort alike and no locale upgrade can harm an index.
Name = Text().with_variant(Text(collation="C"), "postgresql")

metadata = MetaData()

ledger_format = Table("ledger_format", metadata, Column("version", Integer, nullable=False))

events = Table(
    "events",
    metadata,
    Column("sequence", Int, primary_key=True, autoincrement=False),
    Column("originator", Name, nullable=False),
    Column("version", Int, nullable=False),
    Column("topic", Name, nullable=False),
    Column("subject", Name, nullable=False),
    Column("state", Text, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    Index("events_by_version", "originator", "version", unique=True),
    Index("events_by_subject", "originator", "subject"),
)

commits = Table(
    "commits",
    metadata,
    Column("last_sequence", Int, primary_key=True, autoincrement=False),
    Column("first_sequence", Int, nullable=False),
    Column("recorded_at", Int, nullable=False),
    Column("actor", Text, nullable=False),
    Column("source", Text),
    Column("digest", Text),
    Column("hash", LargeBinary, nullable=False),
    Index("commits_by_time", "recorded_at", "last_sequence"),
)

tracking = Table(
    "tracking",
    metadata,
    Column("follower", Name, primary_key=True),
    Column("sequence", Int, nullable=False),
)

# Who may use the server. A revoked token keeps its row, so that the server stays closed.
tokens = Table(
    "tokens",
    metadata,
    Column("digest", Name, primary_key=True),
    Column("name", Name, nullable=False),
    Column("role", Text, nullable=False),
    Column("members", Text),
    Column("seal", Text, nullable=False),
    Column("created_at", Int, nullable=False),
    Column("revoked_at", Int),
)
