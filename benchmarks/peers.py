"""What we are measured against. None of them validates, deduplicates, chains or adjusts."""

import csv
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

import duckdb
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from sqlalchemy import make_url

from benchmarks.workload import ACCOUNTS, owner

_SAVED_EVERY = 10_000


class Account(Aggregate):
    """eventsourcing as its tutorial uses it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.nets: dict[str, int] = {}

    @staticmethod
    def create_id(name: str) -> UUID:
        return uuid5(NAMESPACE_OID, name)

    @event("TradeBooked")
    def book(self, trade_id: str, at: str, series: str, side: str, size: int, price: str) -> None:
        self.nets[series] = self.nets.get(series, 0) + (size if side == "buy" else -size)


def stock_application(db: str) -> Application[UUID]:
    if "://" not in db:
        return Application(env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": db})
    url = make_url(db)
    return Application(
        env={
            "PERSISTENCE_MODULE": "eventsourcing.postgres",
            "POSTGRES_DBNAME": url.database or "",
            "POSTGRES_HOST": url.host or str(url.query["host"]),
            "POSTGRES_PORT": str(url.port or 5432),
            "POSTGRES_USER": url.username or "",
            "POSTGRES_PASSWORD": url.password or "",
            # One round trip for a save. Its default, a pipeline, can hang on saves this big.
            "POSTGRES_ENABLE_DB_FUNCTIONS": "y",
        }
    )


def _batches(trades: Path) -> Iterator[list[tuple[Any, ...]]]:
    """Account, id, time, series, side, quantity and price. Reading is not on a peer's clock."""
    with trades.open(newline="") as file:
        rows = islice(csv.reader(file), 1, None)
        while batch := [*islice(rows, _SAVED_EVERY)]:
            yield [
                (r[2], r[0], r[3], " ".join(r[4:8]).strip(), r[8], int(r[9]), r[10]) for r in batch
            ]


def stock_write(trades: Path, db: str) -> float:
    seconds = 0.0
    with closing(stock_application(db)) as application:
        accounts = {name: Account(name) for _, name in map(owner, range(ACCOUNTS))}
        for batch in _batches(trades):
            start = perf_counter()
            for name, *trade in batch:
                accounts[name].book(*trade)
            application.save(*accounts.values())
            seconds += perf_counter() - start
    return seconds


def stock_replay(application: Application[UUID], name: str) -> dict[str, int]:
    account: Account = application.repository.get(Account.create_id(name))
    return account.nets


def stock_replay_all(db: str) -> float:
    with closing(stock_application(db)) as application:
        start = perf_counter()
        for _, name in map(owner, range(ACCOUNTS)):
            stock_replay(application, name)
        return perf_counter() - start


def floor_write(trades: Path, db: str) -> float:
    """A bare indexed `executemany`, in one durable transaction."""
    seconds = 0.0
    with closing(sqlite3.connect(db)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("CREATE TABLE trades (account, id, at, series, side, quantity, price)")
        connection.execute("CREATE UNIQUE INDEX by_id ON trades (account, id)")
        for batch in _batches(trades):
            start = perf_counter()
            connection.executemany("INSERT INTO trades VALUES (?, ?, ?, ?, ?, ?, ?)", batch)
            seconds += perf_counter() - start
        start = perf_counter()
        connection.commit()
        return seconds + perf_counter() - start


class Duck:
    """DuckDB, in memory and on every core, summing the trades from its own table."""

    def __init__(self, trades: Path) -> None:
        self._connection = duckdb.connect()
        self._connection.execute(
            """CREATE TABLE trades AS
            SELECT account, traded_at::TIMESTAMP AS traded_at, contract, expiry, "right",
                strike::DECIMAL(12, 2) AS strike,
                if(side = 'buy', 1, -1) * quantity::INTEGER AS signed
            FROM read_csv(?, all_varchar = true)""",
            [str(trades)],
        )

    def open_interest(self, day: date, first_expiry: str) -> list[tuple[Any, ...]]:
        return self._connection.execute(
            """SELECT contract, expiry, "right", strike,
                sum(greatest(net, 0))::BIGINT, sum(greatest(-net, 0))::BIGINT
            FROM (SELECT contract, expiry, "right", strike, sum(signed) AS net FROM trades
                  WHERE traded_at < ?::DATE + 1 AND expiry >= ?
                  GROUP BY account, contract, expiry, "right", strike)
            WHERE net <> 0 GROUP BY ALL ORDER BY ALL""",
            [day, first_expiry],
        ).fetchall()
