"""The projections' tables. They hold nothing that the journal cannot give again.

`at` is business time, in microseconds since 1970 UTC; a day is a number such as 20220616. A row
is known from the commit that begins at `known_from` until the one that begins at `known_to`.
In a table without `known_to`, the row with the greatest `known_from` so far holds.
"""

from typing import Any

from sqlalchemy import Column, Index, MetaData, SmallInteger, Table, Text, text

from ledger.domain.entries import LONG_BALANCE, SHORT_BALANCE
from ledger.store.schema import Int, Name

# Raise it when a table or the way it is filled changes: each ledger then rebuilds its own.
VERSION = 2

metadata = MetaData()


def _table(name: str, key: dict[str, Any], /, *rest: Any, **values: Any) -> Table:
    """Stored in the order of its key, so that what is read together lies together."""
    keys = [Column(n, type_, primary_key=True, autoincrement=False) for n, type_ in key.items()]
    others = [Column(n, type_) for n, type_ in values.items()]
    return Table(name, metadata, *keys, *others, *rest, sqlite_with_rowid=False)


accounts = _table(
    "accounts",
    {"id": Int},
    Index("accounts_by_stream", "stream", unique=True),
    Index("accounts_by_name", "account"),
    stream=Name,
    member=Name,
    account=Name,
)

chains = _table(
    "chains",
    {"id": Int},
    Index("chains_by_name", "name", unique=True),
    Index("chains_by_contract", "contract"),
    name=Name,
    contract=Name,
    expiry=Name,
    first_day=Int,  # nothing in it moved earlier, at any knowledge
)

series = _table(
    "series",
    {"id": Int},
    Index("series_by_name", "name", unique=True),
    Index("series_by_chain", "chain_id", "name"),
    name=Name,
    chain_id=Int,
    option_right=Name,
    strike=Text,
)

# A query must say it in these very words for SQLite to use the index.
IS_BALANCE = f"effect IN ({LONG_BALANCE:d}, {SHORT_BALANCE:d})"

# What each live trade and each notice did to a position. A position is their sum.
movements = _table(
    "movements",
    dict.fromkeys(["account_id", "chain_id", "series_id", "at", "sequence", "known_from"], Int),
    Index(
        "opening_balances",
        "chain_id",
        "at",
        sqlite_where=text(IS_BALANCE),
        postgresql_where=text(IS_BALANCE),
    ),
    subject=Name,
    effect=SmallInteger,
    quantity=Int,
    long=Int,
    short=Int,
    known_to=Int,
)

# The exceptions that the fold of an account raises.
findings = _table(
    "findings",
    {
        **dict.fromkeys(
            ["account_id", "chain_id", "series_id", "at", "sequence", "known_from"], Int
        ),
        "kind": Name,
    },
    detail=Text,
    known_to=Int,
)

# The whole book's totals at the end of each day on which a series moved.
open_interest = _table(
    "open_interest",
    dict.fromkeys(["series_id", "day", "known_from"], Int),
    last_at=Int,
    long=Int,
    short=Int,
)

# Which chains each commit bore on, and from when. It keeps a diff to what could have changed.
touches = _table("touches", dict.fromkeys(["known_from", "chain_id"], Int), since=Int)

# For analysts' SQL, at the latest knowledge only. A chain's last row ends on its expiry day.
terms = _table(
    "terms", dict.fromkeys(["chain_id", "first_day"], Int), last_day=Int, lot_size=Int, isin=Name
)

orders = _table(
    "orders",
    {"account_id": Int, "order_id": Name},
    Index("orders_by_chain", "chain_id"),
    known_from=Int,
    chain_id=Int,
    series_id=Int,
    at=Int,
    side=Name,
    quantity=Int,
    limit_price=Text,
    time_in_force=Name,
)

order_cancels = _table(
    "order_cancels",
    {"account_id": Int, "order_id": Name, "at": Int},
    Index("order_cancels_by_commit", "known_from"),
    known_from=Int,
)

fills = _table(
    "fills",
    {"account_id": Int, "order_id": Name, "sequence": Int},
    known_from=Int,
    trade_id=Name,
    at=Int,
    quantity=Int,
    known_to=Int,
)

prices = _table("prices", dict.fromkeys(["series_id", "day", "known_from"], Int), price=Text)

dividends = _table("dividends", {"isin": Name, "day": Int, "known_from": Int}, amount=Text)

equalisation = _table(
    "equalisation", {"notice_id": Name, "series": Name, "known_from": Int}, amount=Text
)
